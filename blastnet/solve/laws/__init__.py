"""The probability laws of single things: lifetimes, spares, counts and small Markov chains."""
