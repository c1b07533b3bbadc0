"""What a strategy gives for one matrix."""

from dataclasses import dataclass, replace

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.results.result import Status
from spec_compiler.solvers.protocol import relative_gap
from spec_compiler.solving.verification import Violation


@dataclass(frozen=True, eq=False)
class Solution:
    """Any plan here holds, and any bound is valid for the whole matrix.

    `violation` spoiled the solver's own plan, if that could not be mended. `stuck` is a part
    of the matrix that has no plan, with its status. `second_solver` settled what the chosen solver
    could not.
    """

    status: Status
    plan: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    violation: Violation | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    stuck: tuple[Matrix, Status] | None = None
    second_solver: str | None = None
    earlier: tuple["Solution", ...] = ()  # of the objectives that rank before this one
    matrix: Matrix | None = None  # the one that an earlier objective was optimised on
    is_myopic: bool = False  # whether some amounts were decided without the whole horizon in view

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


def planned(matrix: Matrix, plan: Floats | None, bound: float | None = None) -> Solution:
    """Of a plan that is known to hold, if there is one, and that no solver has called optimal."""
    if plan is None:
        return Solution("no_solution", bound=bound)
    return Solution("feasible", plan, matrix.problem.value(plan), bound)


def better(matrix: Matrix, old: Solution, new: Solution) -> Solution:
    """Of two outcomes of one matrix: the better plan, with the better bound."""
    for outcome in (old, new):
        if outcome.status in ("optimal", "unbounded"):
            return outcome
    sign, plans = matrix.problem.sign, [one for one in (old, new) if one.objective is not None]
    bounds = [one.bound for one in (old, new) if one.bound is not None]
    bound = max(bounds, key=lambda value: sign * value, default=None)
    if not plans:
        return old if old.status == "infeasible" else replace(old, status=new.status, bound=bound)
    best = min(plans, key=lambda one: sign * (one.objective or 0))
    if bound is not None and best.objective is not None:
        bound = sign * min(sign * bound, sign * best.objective)
    return replace(old, status="feasible", plan=best.plan, objective=best.objective, bound=bound)
