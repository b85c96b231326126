"""A network as arrays, for judging many of its states at once."""
