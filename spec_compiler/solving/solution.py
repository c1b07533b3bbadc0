"""What a strategy gives for one matrix."""

from dataclasses import dataclass, replace

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.results.result import Status
from spec_compiler.solvers.protocol import relative_gap
from spec_compiler.solving.search.statistics import Statistics, added_up
from spec_compiler.solving.verification import Violation

_SAME = 1e-7  # two values of an earlier objective that differ by less than this share are equal


@dataclass(frozen=True, eq=False)
class Solution:
    """How a solve ended. Any plan here holds, and any bound is valid for the whole matrix."""

    status: Status
    plan: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    # The one that it ended on, with the bounds and rows that the modes gave it.
    matrix: Matrix | None = None
    # What spoiled the solver's own plan, if that could not be mended.
    violation: Violation | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    # A part of the matrix that has no plan, with its status.
    stuck: tuple[Matrix, Status] | None = None
    # The solver that settled what the chosen one could not.
    second_solver: str | None = None
    # Those of the objectives that rank before this one.
    earlier: tuple["Solution", ...] = ()
    # Whether some amounts were decided without the whole horizon in view.
    is_myopic: bool = False
    # What each step of the search cost and gained, over all the solves that led here.
    statistics: Statistics = ()

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    def after(self, attempt: "Solution") -> "Solution":
        """Add the statistics of an earlier attempt, which this solution replaces."""
        return replace(self, statistics=added_up(attempt.statistics, self.statistics))


def planned(matrix: Matrix, plan: Floats | None, bound: float | None = None) -> Solution:
    """The solution of a plan that is known to hold, and that no solver has called optimal."""
    if plan is None:
        return Solution("no_solution", bound=bound)
    earlier = tuple(
        Solution("feasible", plan, float(rank.costs @ plan) + rank.constant)
        for rank in matrix.earlier
    )
    return Solution("feasible", plan, matrix.problem.value(plan), bound, earlier=earlier)


def better(matrix: Matrix, old: Solution, new: Solution) -> Solution:
    """Combine two solutions of one matrix: the better plan, with the better bound."""
    for solution in (old, new):
        if solution.status in ("optimal", "unbounded"):
            return solution
    sign = matrix.problem.sign
    bounds = [solution.bound for solution in (old, new) if solution.bound is not None]
    bound = max(bounds, key=lambda value: sign * value, default=None)
    if old.plan is None and new.plan is None:
        return old if old.status == "infeasible" else replace(old, status=new.status, bound=bound)
    is_new_better = old.plan is None or (
        new.plan is not None and _beats(matrix, new.plan, old.plan)
    )
    best = new if is_new_better else old
    if matrix.earlier:
        return best  # a bound holds only under its own limits on the earlier objectives
    if bound is not None and best.objective is not None:
        bound = sign * min(sign * bound, sign * best.objective)
    return replace(old, status="feasible", plan=best.plan, objective=best.objective, bound=bound)


def _beats(matrix: Matrix, plan: Floats, other: Floats) -> bool:
    """Whether a plan is the better one in the first objective in which the two differ."""
    for rank in matrix.earlier:
        value = float(rank.costs @ plan)
        other_value = float(rank.costs @ other)
        if abs(value - other_value) > _SAME * max(abs(value), abs(other_value)):
            return (value > other_value) == (rank.let.as_objective().sense == "maximize")
    problem = matrix.problem
    return problem.sign * problem.value(plan) < problem.sign * problem.value(other)
