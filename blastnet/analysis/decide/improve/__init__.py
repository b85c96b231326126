"""The cheapest of a file's `choices` that pass."""
