"""Makes the solver take, on small models, the methods that it keeps for large ones."""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest.mock import patch

from blastnet.solve.certified import plan
from blastnet.solve.circuit import reduce
from blastnet.solve.frontier import automaton, choice, dense, order, passes, reach, replay, solver, space

METHODS = (
    "default",
    "moves",
    "joins",
    "diagram",
    "carried",
    "buckets",
    "unreduced moves",
    "unreduced joins",
    "unreduced vectors",
)


def _joins_first(sweep_task, tree_task, budget):
    tree = tree_task and tree_task.near and order.elimination(tree_task, 99, budget)
    return [replace(tree, exact_cost=1, pruned_cost=1)] if tree else order.orders(sweep_task, tree_task, budget)


class _WideReach(reach.Reach):
    """Its masks start at the end of one word, and go on in the next."""

    def __init__(self, program):
        super().__init__(program)
        self.shift, self.live, self.packing = 62, 1 << 62, space.Packing(128)


@contextmanager
def solving_by(method, dropping=False):
    """With `dropping`, no exact pass counts as cheap, and states are dropped from the smallest tables too."""
    with ExitStack() as stack:

        def set_to(owner, name, value):
            stack.enter_context(patch.object(owner, name, value))

        if method.startswith("unreduced") or method == "buckets":
            # Small networks are mostly reduced away before they reach a boundary solver.
            set_to(reduce._Wiring, "simplify", lambda *_: None)
            set_to(replay, "_KEPT_SHARE", 0)
            set_to(passes, "_FULL_TAPE_SHARE", 0)
        dense_too, sparse_too = not (method.endswith("moves") or dropping), not method.endswith("moves")

        def chosen(measures, *rest):
            allowed = measures._replace(dense=measures.dense and dense_too, sparse=measures.sparse and sparse_too)
            return choice.attempts(allowed, *rest)

        set_to(solver, "attempts", chosen)
        if method.endswith("vectors"):
            set_to(dense, "_NARROW", -1)
        if method.endswith("joins"):
            set_to(solver, "orders", _joins_first)
        if "wide" in method:
            set_to(automaton, "Reach", _WideReach)
        if method == "diagram":
            set_to(plan, "_MOST_CONDITIONED", 0)
        if method == "buckets":
            set_to(choice, "_MANY", 0)
        if method == "carried":
            set_to(plan, "_FEW_CONDITIONED", 0)
        if dropping:
            set_to(choice, "EXACT_WORK", 0)
            set_to(passes, "_FEW_STATES", 0)
        yield
