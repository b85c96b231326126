"""Where the nodes of a plan go."""
