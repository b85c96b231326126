"""Compressed air: the pressure that arrives, in each state of a network."""
