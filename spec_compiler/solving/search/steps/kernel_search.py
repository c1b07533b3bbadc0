"""A first plan from the whole model within a kernel, with the integers near the LP's values."""

import numpy as np

from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.state import SearchState, Solve
from spec_compiler.solving.search.structure.model import narrowed


class SolveKernel:
    """Solves ever wider kernels. It takes more than its share only while there is no plan."""

    name = "the kernel"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.kernel
        budget = state.budget(seconds)
        best = state.best
        model = state.model
        relaxation = state.relaxation
        if relaxation is None:
            return
        share = params.first_share if best.plan is None else params.later_share
        for width, margin in params.widths:
            free = np.flatnonzero(relaxation.kernel(width))
            plan = relaxation.point.copy()
            subproblem = narrowed(model.valued_subproblem(free, plan), plan[free], margin)
            with state.core(self.name):
                state.tell("solving a kernel")
                patience = share * budget.left
                request = Request(patience, params.gap, patience=patience)
                if best.plan is None:
                    most = params.most_share * budget.left
                    request = Request(most, params.gap, patience=patience, cancel=best.has_plan)
                answer = solve(subproblem, request)
            if answer.plan is not None:
                plan[free] = answer.plan
                best.offer(self.name, plan)
            if best.plan is not None:
                return
