"""A first plan from the LP's optimum: round the decisions, and solve for the rest."""

import numpy as np

from spec_compiler.data.arrays import Floats, Mask
from spec_compiler.matrix.problem import EQUAL, Problem
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.state import SearchState, Solve
from spec_compiler.solving.search.structure.model import WHOLE


class RoundRelaxation:
    """Rounds setups and trucks up, as that breaks the fewest rows.

    Other decisions go to the nearest whole number, or else down, or else up.
    """

    name = "rounding"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.rounding
        budget = state.budget(seconds)
        model = state.model
        relaxation = state.relaxation
        if relaxation is None:
            return
        point = relaxation.point
        rest = np.flatnonzero(~model.decisions)
        up = np.ceil(point - WHOLE)
        down = np.floor(point + WHOLE)
        enabling = _enabling(model.problem)
        most_seconds = params.lp_factor * relaxation.seconds + params.extra_seconds
        tried: list[Floats] = []
        for others in (np.round(point), down, up):
            rounded = np.where(model.decisions, np.where(enabling, up, others), point)
            if any(np.array_equal(rounded, earlier) for earlier in tried):
                continue
            tried.append(rounded.copy())
            with state.core(self.name):
                state.tell("rounding the LP")
                request = Request(min(most_seconds, params.share * budget.left))
                answer = solve(model.subproblem(rest, rounded).relaxed(), request)
            if answer.plan is not None:
                rounded[rest] = answer.plan
                if state.best.offer(self.name, rounded):
                    return


def _enabling(problem: Problem) -> Mask:
    """Find the columns that only ease rows as they grow, and the binaries that mostly do."""
    senses = problem.senses[problem.rows]
    eases = senses * problem.values < 0
    tightens = (senses * problem.values > 0) | (senses == EQUAL)
    eased = np.bincount(problem.columns, eases, problem.width)
    tightened = np.bincount(problem.columns, tightens, problem.width)
    safe = (tightened == 0) | (problem.binary & (eased >= tightened))
    return np.asarray((eased > 0) & safe)
