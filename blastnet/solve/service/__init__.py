"""Systems with cut-offs or air: their networks wired for evaluating, and the whole as one evaluator of states."""
