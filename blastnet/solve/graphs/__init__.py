"""Networks of independent links, solved as a Markov chain over the states of a moving boundary."""
