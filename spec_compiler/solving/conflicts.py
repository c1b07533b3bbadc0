"""Finding a few rows that cannot hold together, and the least relaxation that gives a plan.

SCIP's own search stalls at about 10,000 rows. So a Farkas proof of the relaxation narrows the
model first; then whole statements, and lastly rows, are left out while the rest stays infeasible.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.matrix import views
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.solvers.scip import Effort
from spec_compiler.solving.milp import Outcome, solve_matrix
from spec_compiler.solving.simplex import Simplex

# Gives infeasible rows among those given (all of them, or fewer), or None if it finds none.
Oracle = Callable[[Ints], Ints | None]
_MOST_RELAXATIONS = 3


@dataclass(frozen=True)
class Conflict:
    """`rows` are infeasible; if `smallest`, no longer so without any one of them."""

    rows: Ints
    smallest: bool
    needs_integers: bool = False


@dataclass(frozen=True)
class Relaxation:
    """Moving the limit of each of `rows` by its amount gives a plan."""

    rows: Ints
    amounts: Floats
    least: bool


class Search:
    """`matrix` has its bounds as rows, so that they are found and relaxed like constraints."""

    def __init__(self, matrix: Matrix, seconds: float, folder: Path) -> None:
        self.matrix = views.bounds_as_rows(views.without_objective(matrix))
        self._folder, self._deadline = folder, time.monotonic() + seconds
        self._unsure = False

    def _left(self) -> float:
        return self._deadline - time.monotonic()

    def _mask(self, rows: Ints) -> Mask:
        mask = np.zeros(self.matrix.height, dtype=bool)
        mask[rows] = True
        return mask

    def _solve(self, matrix: Matrix, seconds: float) -> Outcome:
        if seconds <= 0:
            return Outcome("no_solution")
        effort = Effort(seconds)
        outcome = solve_matrix(matrix, effort, self._folder)
        if effort.interrupted:
            self._deadline = 0
        return outcome

    def conflict(self) -> Conflict | None:
        """Takes up to two thirds of the time."""
        for block, first in zip(self.matrix.rows, self.matrix.row_starts, strict=False):
            if len(empty := np.flatnonzero(np.diff(block.terms.starts) == 0)):
                return Conflict(first + empty, smallest=True)
        spare = self._left() / 3
        self._deadline -= spare
        try:
            return self._narrowed()
        finally:
            self._deadline += spare

    def _narrowed(self) -> Conflict | None:
        everything = np.arange(self.matrix.height)
        if (rows := self._by_simplex(everything)) is not None:
            rows = self._fewest_statements(self._by_simplex, everything, rows)
            # A proof has few rows to spare, if any, so a long one is not worth much more time.
            rows = self._fewest_rows(self._by_simplex, rows, self._left() / 4)
            return Conflict(rows, not self._unsure)
        rows = self._fewest_statements(self._by_scip, everything, everything)
        rows = self._fewest_rows(self._by_scip, rows, self._left())
        if self._unsure and len(rows) == len(everything):
            return None
        return Conflict(rows, not self._unsure, needs_integers=True)

    def _by_simplex(self, rows: Ints) -> Ints | None:
        simplex = Simplex(views.with_rows(self.matrix, self._mask(rows)))
        status = simplex.solve(self._left())
        self._unsure |= status == "unknown"
        return rows[simplex.proof()] if status == "infeasible" else None

    def _by_scip(self, rows: Ints) -> Ints | None:
        status = self._solve(
            views.with_rows(self.matrix, self._mask(rows)), self._left() / 4
        ).status
        self._unsure |= status == "no_solution"
        return rows if status == "infeasible" else None

    def _blocks(self, rows: Ints) -> Ints:
        return np.searchsorted(self.matrix.row_starts, rows, side="right") - 1

    def _fewest_statements(self, oracle: Oracle, among: Ints, known: Ints) -> Ints:
        """Generated rows go first and then bounds, so that what is left reads as the spec does."""
        blocks = self.matrix.rows
        for block in sorted(
            range(len(blocks)), key=lambda at: (not blocks[at].constraint.hidden, -at)
        ):
            others = among[self._blocks(among) != block]
            if block not in self._blocks(known):
                among = others
            elif (found := oracle(others)) is not None:
                among, known = others, found
        return known

    def _fewest_rows(self, oracle: Oracle, rows: Ints, seconds: float) -> Ints:
        """Leaves out ever smaller runs of rows, down to single ones."""
        pending, spare = [rows], max(self._left() - seconds, 0)
        while pending:
            if self._left() <= spare:
                self._unsure = True
                break
            run = np.intersect1d(pending.pop(), rows)
            if 0 < len(run) < len(rows) and (found := oracle(np.setdiff1d(rows, run))) is not None:
                rows = found
            elif len(run) > 1:
                pending += np.array_split(run, 2)
        return rows

    def relaxations(self, conflict: Conflict | None) -> Iterator[Relaxation]:
        """Of single statements in the conflict; failing that, one of all the rows together."""
        blocks = np.unique(self._blocks(conflict.rows)).tolist() if conflict else []
        # What the user wrote as a limit comes before a balance, and a small part before a large.
        sizes = np.bincount(self._blocks(conflict.rows)) if conflict else np.zeros(0)
        blocks.sort(
            key=lambda at: (self.matrix.rows[at].constraint.op == "==" and sizes[at] > 1, sizes[at])
        )
        found = 0
        for block in blocks:
            if found < _MOST_RELAXATIONS and (one := self._relaxed({block}, self._left() / 2)):
                found += 1
                yield one
        if not found and (one := self._relaxed(set(range(len(self.matrix.rows))), self._left())):
            yield one

    def _relaxed(self, blocks: set[int], seconds: float) -> Relaxation | None:
        elastic, slacks = views.elastic(self.matrix, blocks)
        outcome = self._solve(elastic, seconds)
        if outcome.plan is None:
            return None
        amounts = np.bincount(slacks, outcome.plan[self.matrix.width :], self.matrix.height)
        rows = np.flatnonzero(amounts > 1e-9)
        return (
            Relaxation(rows, amounts[rows].astype(float), outcome.status == "optimal")
            if len(rows)
            else None
        )


def runaway_columns(matrix: Matrix, seconds: float, folder: Path) -> tuple[Ints, Floats]:
    """A direction in which an unbounded objective improves for ever: its vars and their steps."""
    lower, upper = (
        np.where(np.isinf(matrix.lower), -1.0, 0.0),
        np.where(np.isinf(matrix.upper), 1.0, 0.0),
    )
    cone = views.relaxed(views.with_bounds(matrix, lower, upper))
    cone = replace(cone, rows=[replace(block, rhs=np.zeros(len(block))) for block in cone.rows])
    steps = solve_matrix(cone, Effort(seconds), folder).plan
    steps = np.zeros(matrix.width) if steps is None else steps
    columns = np.flatnonzero(np.abs(steps) > 1e-9)
    return columns, steps[columns]
