"""Finding a few rows that cannot hold together, and the least relaxation that gives a plan.

SCIP's own search stalls at about 10,000 rows. So a Farkas proof of the relaxation narrows the
model first; then whole statements, and lastly rows, are left out while the rest stays infeasible.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.diagnostics import SpecError
from spec_compiler.matrix import views
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.problem import Problem
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.solution import Solution

# Gives infeasible rows among those given (all of them, or fewer), or None if it finds none.
Oracle = Callable[[Ints], Ints | None]
_MOST_RELAXATIONS = 3


@dataclass(frozen=True)
class Conflict:
    """An infeasible set of rows. It is `irreducible` if dropping any row makes it feasible."""

    rows: Ints
    irreducible: bool
    needs_integers: bool = False


@dataclass(frozen=True)
class Relaxation:
    """Moving the limit of each of `rows` by its amount gives a plan."""

    rows: Ints
    amounts: Floats
    least: bool


class ConflictFinder:
    """`matrix` has its bounds as rows, so that they are found and relaxed like constraints."""

    def __init__(self, matrix: Matrix, engine: Engine) -> None:
        self.matrix = views.bounds_as_rows(views.without_objective(matrix))
        self._engine = engine
        self._deadline = engine.deadline
        self._inconclusive = False

    def _left(self) -> float:
        return self._deadline.left

    def _only(self, rows: Ints) -> Problem:
        kept = np.zeros(self.matrix.height, dtype=bool)
        kept[rows] = True
        return self.matrix.problem.with_rows(kept)

    def _solve(self, problem: Problem, seconds: float) -> Solution:
        try:
            return solve_milp(problem, self._engine.aside(self._deadline.within(seconds)))
        except SpecError:  # the solver gave up on this part, which then proves nothing
            return Solution("no_solution")

    def conflict(self) -> Conflict | None:
        """Searches for an irreducible infeasible subsystem in two thirds of the time left."""
        for block, first in zip(self.matrix.rows, self.matrix.row_starts, strict=False):
            if len(empty := np.flatnonzero(np.diff(block.terms.starts) == 0)):
                return Conflict(first + empty, irreducible=True)
        self._deadline = self._engine.deadline.sparing(1 / 3, math.inf)
        try:
            return self._narrowed()
        finally:
            self._deadline = self._engine.deadline

    def _narrowed(self) -> Conflict | None:
        everything = np.arange(self.matrix.height)
        if (rows := self._by_simplex(everything)) is not None:
            rows = self._fewest_statements(self._by_simplex, everything, rows)
            # A Farkas proof has few redundant rows, so reducing it gets little time.
            rows = self._fewest_rows(self._by_simplex, rows, self._left() / 4)
            return Conflict(rows, not self._inconclusive)
        rows = self._fewest_statements(self._by_solver, everything, everything)
        rows = self._fewest_rows(self._by_solver, rows, self._left())
        if self._inconclusive and len(rows) == len(everything):
            return None
        # The simplex also misses a conflict that lies within its tolerance.
        part = self._only(rows)
        whole = bool(part.integer[part.columns].any())
        whole = whole and self._solve(part.relaxed(), self._left()).status != "infeasible"
        return Conflict(rows, not self._inconclusive, needs_integers=whole)

    def _by_simplex(self, rows: Ints) -> Ints | None:
        part = self._only(rows)
        answer = self._engine.aside(self._deadline).simplex(part, scaling_of(part))
        self._inconclusive |= answer.status not in ("optimal", "infeasible")
        if answer.status != "infeasible" or answer.duals is None:
            return None
        return rows[answer.duals != 0] if answer.duals.any() else rows

    def _by_solver(self, rows: Ints) -> Ints | None:
        status = self._solve(self._only(rows), self._left() / 4).status
        self._inconclusive |= status == "no_solution"
        return rows if status == "infeasible" else None

    def _blocks(self, rows: Ints) -> Ints:
        return np.searchsorted(self.matrix.row_starts, rows, side="right") - 1

    def _fewest_statements(self, oracle: Oracle, among: Ints, known: Ints) -> Ints:
        """A deletion filter on blocks. Hidden rows, then bounds, are tried before the user's."""
        blocks = self.matrix.rows
        for block in sorted(
            range(len(blocks)), key=lambda at: (not blocks[at].constraint.hidden, -at)
        ):
            others = among[self._blocks(among) != block]
            if block not in self._blocks(known):
                among = others
            elif (smaller := oracle(others)) is not None:
                among = others
                known = smaller
        return known

    def _fewest_rows(self, oracle: Oracle, rows: Ints, seconds: float) -> Ints:
        """A deletion filter on rows: tries ever smaller runs of them, down to single rows."""
        pending = [rows]
        spare = max(self._left() - seconds, 0)
        while pending:
            if self._left() <= spare:
                self._inconclusive = True
                break
            run = np.intersect1d(pending.pop(), rows)
            if (
                0 < len(run) < len(rows)
                and (smaller := oracle(np.setdiff1d(rows, run))) is not None
            ):
                rows = smaller
            elif len(run) > 1:
                pending += np.array_split(run, 2)
        return rows

    def relaxations(self, conflict: Conflict | None) -> Iterator[Relaxation]:
        """Relaxes single statements of the conflict or, if none suffices, all rows together."""
        blocks = np.unique(self._blocks(conflict.rows)).tolist() if conflict else []
        # Equalities with several rows in the conflict come last; otherwise, fewest rows first.
        sizes = np.bincount(self._blocks(conflict.rows)) if conflict else np.zeros(0)
        blocks.sort(
            key=lambda at: (self.matrix.rows[at].constraint.op == "==" and sizes[at] > 1, sizes[at])
        )
        count = 0
        for block in blocks:
            if count < _MOST_RELAXATIONS and (
                relaxation := self._relaxed({block}, self._left() / 2)
            ):
                count += 1
                yield relaxation
        if not count and (
            relaxation := self._relaxed(set(range(len(self.matrix.rows))), self._left())
        ):
            yield relaxation

    def _relaxed(self, blocks: set[int], seconds: float) -> Relaxation | None:
        elastic, slacks = views.elastic(self.matrix, blocks)
        outcome = self._solve(elastic.problem, seconds)
        if outcome.plan is None:
            return None
        amounts = np.bincount(slacks, outcome.plan[self.matrix.width :], self.matrix.height)
        rows = np.flatnonzero(amounts > 1e-9 * amounts.max(initial=0))
        return (
            Relaxation(rows, amounts[rows].astype(float), outcome.status == "optimal")
            if len(rows)
            else None
        )


def runaway_columns(problem: Problem, engine: Engine) -> tuple[Ints, Floats]:
    """An unbounded ray of the relaxation, as its non-zero columns and their values."""
    scaled = scaling_of(problem).applied(problem).relaxed()
    lower = -1.0 * np.isinf(problem.lower)
    upper = 1.0 * np.isinf(problem.upper)
    cone = replace(scaled, lower=lower, upper=upper, rhs=np.zeros(problem.height))
    steps = solve_milp(cone, engine).plan
    steps = np.zeros(problem.width) if steps is None else steps
    columns = np.flatnonzero(np.abs(steps) > 1e-9)
    return columns, steps[columns]
