"""A first plan from the whole model within a kernel, with the integers near the LP's values."""

import numpy as np

from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.cores import Priority
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.structure.model import narrowed

# A kernel's width, and how far an integer may move. Each is tried if the one before has no plan.
STEPS = ((0.0, 6), (0.15, 30), (1.0, 300))


def solve_kernel(search: SearchState, share: float) -> None:
    """It takes that share of the time, and more only while there is no plan at all."""
    model, relaxation = search.model, search.relaxation
    assert relaxation is not None
    for width, margin in STEPS:
        free, plan = np.flatnonzero(relaxation.kernel(width)), relaxation.point.copy()
        subproblem = narrowed(
            model.valued(model.subproblem(free, plan), free, plan), plan[free], margin
        )
        with search.cores.taken(Priority.FIRST) as core:
            search.tell("solving a kernel")
            patience = share * search.seconds_left
            seconds, until = 0.6 * search.seconds_left, search.best.has_plan
            request = Request(patience if until.is_set() else seconds, 2e-3, patience=patience)
            answer = search.cores.solve(
                core, subproblem, request, None if until.is_set() else until
            )
        if answer.plan is not None:
            plan[free] = answer.plan
            search.best.offer(plan)
        if search.best.plan is not None:
            return
