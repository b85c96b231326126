"""Systems with cut-offs or air: their networks wired for judging, and the whole as one judge of states."""
