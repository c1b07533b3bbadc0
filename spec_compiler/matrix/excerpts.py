"""Some rows and columns of a matrix as a small matrix, at a cost that follows its own size."""

from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import Ints
from spec_compiler.evaluation.keys import Keys, runs
from spec_compiler.matrix.linear import Sparse
from spec_compiler.matrix.matrix import Columns, Matrix, Rows
from spec_compiler.matrix.views import some_rows


def excerpt(matrix: Matrix, rows: Ints, columns: Ints) -> Matrix:
    """Take those rows and columns, with their names. Both are sorted.

    The columns must include all that the rows have.
    """
    column_blocks = []
    for block in matrix.columns:
        first, end = np.searchsorted(columns, [block.first, block.first + len(block)])
        if first < end:
            column_blocks.append(_column_block(matrix, block, columns[first:end], int(first)))
    row_blocks = []
    cuts = np.searchsorted(rows, matrix.row_starts)
    for at, rule in enumerate(matrix.rows):
        if len(taken := rows[cuts[at] : cuts[at + 1]]):
            row_blocks.append(_row_block(rule, taken - matrix.row_starts[at], columns))
    costs = matrix.costs[columns]
    return Matrix(matrix.name, column_blocks, row_blocks, matrix.objective, costs, matrix.constant)


def _column_block(matrix: Matrix, block: Columns, taken: Ints, first: int) -> Columns:
    keys = Keys(block.keys.sizes, block.keys.at(taken - block.first), len(taken))
    lower = matrix.lower[taken]
    upper = matrix.upper[taken]
    return Columns(block.var, keys, first, lower, upper, matrix.integer[taken])


def _row_block(block: Rows, taken: Ints, columns: Ints) -> Rows:
    starts, old_columns, coefficients = block.terms
    counts = starts[taken + 1] - starts[taken]
    places = runs(starts[taken], counts)
    new_columns = np.searchsorted(columns, old_columns[places]).astype(np.int32)
    terms = Sparse(np.append(0, np.cumsum(counts)), new_columns, coefficients[places])
    entries = taken if block.entries is None else block.entries[taken]
    return replace(block, entries=entries, terms=terms, rhs=block.rhs[taken])


def without_weaker_bounds(block: Rows) -> Rows:
    """Of the inequalities that only bound one column from one side, keep the tightest."""
    starts, columns, coefficients = block.terms
    single = np.flatnonzero(np.diff(starts) == 1)
    if block.constraint.op == "==" or len(single) < 2:
        return block
    factors = coefficients[starts[single]]
    sides = 2 * columns[starts[single]].astype(np.int64) + (factors > 0)
    slack = block.rhs[single] / np.abs(factors) * (1 if block.constraint.op == "<=" else -1)
    order = np.lexsort((slack, sides))
    is_weaker = np.append(False, np.diff(sides[order]) == 0)
    kept = np.ones(len(block), dtype=bool)
    kept[single[order[is_weaker]]] = False
    return some_rows(block, kept)
