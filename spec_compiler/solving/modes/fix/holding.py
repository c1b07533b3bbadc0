"""Solving one matrix with some columns held, or saying why that has no plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix import views, windows
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.plans.matching import MatchedPlan
from spec_compiler.solving.analysis.explanation import explain
from spec_compiler.solving.context import Context, Strategy
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.modes.fix import violations
from spec_compiler.solving.modes.fix.rounding import least_moved, leeway_of, noise
from spec_compiler.solving.search.statistics import added_up
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.verification import Verifier

_PASSED_ON = 4  # an instruction may add up several of an earlier centre's moves


class Holding:
    """The mode that holds some columns of one matrix at a plan's values.

    A held value may be off by its rounding, but moves only if there is no plan otherwise.
    `inherited` is how far the values of earlier centres have moved, and so its instructions too.
    """

    def __init__(
        self, matrix: Matrix, store: Store, held: MatchedPlan, inherited: float = 0.0
    ) -> None:
        self.matrix = matrix
        self.store = store
        columns = held.columns
        problem = matrix.problem
        whole = np.round(held.values)
        values = np.where(
            matrix.integer & (np.abs(held.values - whole) <= 1e-5), whole, held.values
        )
        self.held = replace(held, values=values)
        self._leeway = leeway_of(matrix, self.held)
        self._leeway += _PASSED_ON * inherited * (held.listed & ~matrix.integer)
        reach = np.maximum(self._leeway, 1e-9)  # a solver's noise around 0 may lie beyond a bound
        bounds = violations.broken_bounds(matrix, values, reach, columns)

        inside = np.clip(values, matrix.lower, matrix.upper)
        fits = np.abs(inside - values) <= reach
        self._values = np.where(fits, inside, values)
        exact = problem.fixed(columns, self._values)
        self._lower, self._upper = (
            np.where(columns & fits, np.clip(moved, matrix.lower, matrix.upper), otherwise)
            for moved, otherwise in (
                (values - self._leeway, exact.lower),
                (values + self._leeway, exact.upper),
            )
        )

        tolerance = Verifier(problem, scaling_of(problem)).tolerance(problem.terms_at(self._values))
        self._excess = violations.least_excess(problem, exact.lower, exact.upper)
        self._inexact = self._excess > tolerance
        # A row that no plan can keep is not the fault of this one.
        self._hopeless = violations.least_excess(problem, problem.lower, problem.upper) > tolerance
        self._broken_rows = violations.least_excess(problem, self._lower, self._upper) > tolerance
        self._broken_rows &= ~self._hopeless
        self.broken = violations.in_order([*bounds, *self._named_rows()])

    def _named_rows(self) -> Iterator[violations.RuleViolation]:
        return violations.broken_rows(
            self.matrix,
            self.store,
            self._broken_rows,
            self._excess,
            self._values,
            self.held.columns,
        )

    def __call__(self, strategy: Strategy) -> Strategy:
        """Make a strategy solve this matrix with the columns held."""

        def holding(matrix: Matrix, context: Context) -> Solution:
            attempts: list[Solution] = []

            def attempt(held: Matrix, context: Context) -> Solution:
                attempts.append(strategy(held, context))
                return attempts[-1]

            solution = self._solve(attempt, context)
            return replace(solution, statistics=added_up(*(each.statistics for each in attempts)))

        return holding

    def _solve(self, strategy: Strategy, context: Context) -> Solution:
        solution = Solution("infeasible", matrix=self.matrix)
        if self.broken or self._hopeless.any():
            return solution
        may_be_exact = not self._inexact.any()
        if may_be_exact:
            solution = strategy(self._at(self._values), context)
            if not _has_failed(solution) or not self._leeway.any():
                return solution
        aside = context.engine.aside(context.engine.deadline)
        moved = least_moved(self.matrix.problem, self.held, self._lower, self._upper, aside)
        if moved.plan is None:
            if moved.status == "infeasible" and not _is_infeasible(self._free_part(), aside):
                # Rounding could account for each of these rows, but not for all of them at once.
                self._broken_rows = self._inexact
                self.broken = violations.in_order([*self._named_rows()])
            return Solution(moved.status, matrix=self.matrix)
        if not may_be_exact or (moved.plan != self._values)[self.held.columns].any():
            solution = strategy(self._at(moved.plan), context)
        if _has_failed(solution):  # the free integers may need other moves than the LP does
            solution = strategy(views.with_bounds(self.matrix, self._lower, self._upper), context)
        return solution

    def _at(self, values: Floats) -> Matrix:
        return views.held_at(self.matrix, self.held.columns, values)

    def moves(self, plan: Floats) -> Floats:
        """By how much each held value has moved, where that is more than noise."""
        apart = np.abs(plan - self.held.values)
        return apart[self.held.columns & (apart > noise(self.held.values) + 1e-9)]

    def conflicts(self, engine: Engine) -> list[Diagnostic]:
        """The rules that fail only through the free decisions, apart from those that are broken."""
        if self._hopeless.any():
            return [*explain(self.store, self.matrix, "infeasible", engine)]
        loose = views.with_bounds(self._unbroken(), self._lower, self._upper)
        free = self._free_part()
        if not free.height or (
            self.broken and not all(_is_infeasible(m, engine) for m in (loose, free))
        ):
            return []
        conflict, *ways_out = explain(self.store, free, "infeasible", engine)
        return [replace(conflict, message=f"with the fixed plan, {conflict.message}"), *ways_out]

    def _unbroken(self) -> Matrix:
        rows = [
            views.some_rows(block, ~self._broken_rows[first : first + len(block)])
            for block, first in zip(self.matrix.rows, self.matrix.row_starts, strict=False)
        ]
        return replace(self.matrix, rows=rows)

    def _free_part(self) -> Matrix:
        """The rows that have a free column, with the held values in their limits."""
        none = np.zeros(self.matrix.width, dtype=bool)
        return windows.window(self._unbroken(), self._values, self.held.columns, none, none)


def _is_infeasible(matrix: Matrix, engine: Engine) -> bool:
    """Even with its integers relaxed."""
    return solve_milp(matrix.problem.relaxed().without_objective(), engine).status == "infeasible"


def _has_failed(solution: Solution) -> bool:
    return solution.plan is None and (
        solution.status == "infeasible" or solution.violation is not None
    )
