"""Rough bounds that are certain and cost next to nothing. Every other method is held inside them."""
