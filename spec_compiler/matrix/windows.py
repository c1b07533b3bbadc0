"""The part of a matrix that one window of a rolling horizon sees."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.evaluation.keys import Keys, runs
from spec_compiler.ir.declarations import Declaration
from spec_compiler.matrix.linear import Sparse
from spec_compiler.matrix.matrix import Matrix, Rows, joined
from spec_compiler.matrix.views import some_rows

TIMELESS = -1


def column_periods(matrix: Matrix, root: str) -> Ints:
    """Each column's period, by position.

    A var with two period indices is decided in the earlier period. The var that stands for a
    product waits for the later one, when both of its factors are decided.
    """
    parts = [
        _periods(b.var, b.keys, np.arange(len(b)), root, np.max if b.var.product else np.min)
        for b in matrix.columns
    ]
    return joined(parts, np.int64)


def row_periods(block: Rows, root: str) -> Ints:
    """Each row's period, by position. A row with two period indices belongs to the later."""
    entries = np.arange(len(block)) if block.entries is None else block.entries
    return _periods(block.constraint, block.keys, entries, root, np.max)


def _periods(
    declaration: Declaration, keys: Keys, entries: Ints, root: str, pick: Callable[..., Ints]
) -> Ints:
    places = [at for at, index in enumerate(declaration.domain.indices) if index.root == root]
    if not places:
        return np.full(len(entries), TIMELESS)
    members = keys.at(entries)
    return pick([members[at] for at in places], axis=0)


class Timeline:
    """A matrix's columns in the order of their periods, so that a window finds its own at once."""

    def __init__(self, matrix: Matrix, root: str) -> None:
        self.root = root
        self.periods = column_periods(matrix, root)
        self._problem = matrix.problem
        self._order = np.argsort(self.periods, kind="stable")
        self._sorted = self.periods[self._order]

    def between(self, start: int, end: int) -> Ints:
        """The columns of the periods from `start` up to, but without, `end`."""
        first, last = np.searchsorted(self._sorted, [start, end])
        return self._order[first:last]

    def around(self, start: int, end: int) -> tuple[Ints, Ints]:
        """The rows that a window's columns are in, and all the columns of both, each sorted.

        A window's columns are those of its periods, and those that have none.
        """
        inside = np.append(self.between(TIMELESS, 0), self.between(start, end))
        starts, rows_by_column = self._by_column
        terms = runs(starts[inside], starts[inside + 1] - starts[inside])
        rows = np.unique(rows_by_column[terms])
        return rows, np.union1d(inside, self._problem.take_rows(rows).columns)

    @cached_property
    def _by_column(self) -> tuple[Ints, Ints]:
        """Where each column's terms start, and each term's row, in the order of the columns."""
        problem = self._problem
        counts = np.bincount(problem.columns, minlength=problem.width)
        rows = problem.rows[np.argsort(problem.columns, kind="stable")]
        return np.append(0, np.cumsum(counts)), rows


def up_to(matrix: Matrix, root: str, end: int, unseen: Mask) -> Matrix:
    """Drops the rows of the periods from `end` on, except those with no `unseen` column.

    No later window can change such a row, so it has to hold now.
    """
    rows = []
    for block in matrix.rows:
        early = row_periods(block, root) < end
        rows.append(some_rows(block, early | (block.sums(unseen[block.terms.columns]) == 0)))
    return replace(matrix, rows=rows)


def window(matrix: Matrix, plan: Floats, settled: Mask, unseen: Mask, relaxed: Mask) -> Matrix:
    """`settled` columns take their values from `plan`, and `relaxed` ones are continuous.

    A row that has `unseen` columns must leave them some way to meet it within their bounds. So a
    budget for the whole horizon binds in each window, and a total may be put off only so far.
    """
    absent = settled | unseen
    lower = np.where(absent, 0.0, matrix.lower)
    upper = np.where(absent, np.inf, matrix.upper)
    integer = matrix.integer & ~absent & ~relaxed
    columns = [
        replace(b, lower=lower[b.places], upper=upper[b.places], integer=integer[b.places])
        for b in matrix.columns
    ]
    known = np.where(settled, plan, 0.0)
    rows = [part for block in matrix.rows for part in _seen(matrix, block, known, absent, unseen)]
    constant = matrix.constant + float(np.sum(matrix.costs * known))
    costs = np.where(absent, 0.0, matrix.costs)
    return replace(matrix, columns=columns, rows=rows, costs=costs, constant=constant)


def _seen(matrix: Matrix, block: Rows, known: Floats, absent: Mask, unseen: Mask) -> list[Rows]:
    _, columns, coefficients = block.terms
    present = ~absent[columns]
    ahead = unseen[columns]
    counts = block.sums(present).astype(np.int64)
    terms = Sparse(
        np.concatenate([[0], np.cumsum(counts)]), columns[present], coefficients[present]
    )
    past = coefficients * known[columns]
    rhs = block.rhs - block.sums(past)
    open_ended = block.sums(ahead) > 0
    parts = [some_rows(replace(block, terms=terms, rhs=rhs), ~open_ended & (counts > 0))]
    ends = coefficients * matrix.lower[columns], coefficients * matrix.upper[columns]
    for op, loosest, sign in (("<=", np.minimum(*ends), 1), (">=", np.maximum(*ends), -1)):
        if block.constraint.op in (op, "==") and open_ended.any():
            limit = rhs - block.sums(np.where(ahead, loosest, 0.0))
            # With nothing left to decide, a row stays only to show that it cannot hold.
            matters = np.isfinite(limit) & (
                (counts > 0) | (sign * limit < -1e-6 * np.maximum(1, block.sums(np.abs(past))))
            )
            eased = replace(block, constraint=block.constraint.but(op=op), terms=terms, rhs=limit)
            parts.append(some_rows(eased, open_ended & matters))
    return parts
