"""A network as arrays, for evaluating many of its states at once."""
