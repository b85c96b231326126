"""The cheapest `choices` that meet every requirement."""
