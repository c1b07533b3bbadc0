"""The LP: a bound, prices for the rows, and a point to start from."""

import numpy as np

from spec_compiler.matrix.problem import EQUAL
from spec_compiler.solvers.protocol import Answer, Request
from spec_compiler.solving.search.state import Relaxation, SearchState, Solve
from spec_compiler.solving.search.structure.kernel import Kernel
from spec_compiler.solving.search.structure.model import SearchModel


class SolveRelaxation:
    """Solves the LP. Nothing is recorded if it has no optimum, or takes too long."""

    name = "the LP"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.relaxation
        budget = state.budget(seconds)
        model = state.model
        problem = model.problem
        pairs = (np.diff(problem.starts) == 2) & (problem.senses != EQUAL)
        with state.core(self.name):
            state.tell("solving the LP")
            if model.is_large and pairs.mean() > params.mostly_pairs:
                lazy = np.where(pairs, np.arange(problem.height), -1)
                request = Request(params.lazy_share * budget.left, lazy=lazy)
                solve_relaxation(self.name, state, solve, model, request)
            if state.relaxation is None:
                # On a large LP the interior-point method is mostly the quicker.
                request = Request(
                    params.share * budget.left, lp_method="interior" if model.is_large else None
                )
                solve_relaxation(self.name, state, solve, model, request)


def solve_relaxation(
    step: str, state: SearchState, solve: Solve, model: SearchModel, request: Request
) -> Answer:
    """Solve a model's LP, and make its optimum the state's relaxation."""
    started = state.clock.now()
    problem = model.problem
    answer = solve(problem.relaxed(), request)
    if answer.plan is not None and answer.duals is not None:
        reduced_costs = problem.costs - answer.duals @ model.rows
        prices = answer.duals[: len(model.structure.statements)]
        kernel = Kernel(state.model, answer.plan, reduced_costs)
        seconds = state.clock.now() - started
        state.relaxation = Relaxation(answer.plan, prices, reduced_costs, kernel, seconds)
        state.best.raise_bound(step, answer.objective)
        state.best.offer(step, answer.plan)
    return answer
