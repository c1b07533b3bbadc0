"""One MILP as arrays, in blocks that still know their declarations."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spec_compiler.data.arrays import Array, Floats, Ints, Mask
from spec_compiler.evaluation.keys import Keys
from spec_compiler.ir import declarations as d
from spec_compiler.matrix.linear import Sparse
from spec_compiler.matrix.problem import SENSES, Problem


@dataclass(frozen=True)
class Columns:
    """A var's entries, from the column `first` on. An array may be one value for all."""

    var: d.Var
    keys: Keys
    first: int
    lower: Array
    upper: Array
    integer: Array

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def places(self) -> slice:
        return slice(self.first, self.first + len(self))


@dataclass(frozen=True)
class Rows:
    """A constraint's rows. `entries` says which of `keys` they are, where some were dropped.

    A row with no terms is one that cannot hold.
    """

    constraint: d.Constraint
    keys: Keys
    entries: Ints | None
    terms: Sparse
    rhs: Floats

    def __len__(self) -> int:
        return len(self.rhs)

    def sums(self, weights: Array) -> Floats:
        """Each row's total of something that is given for every term."""
        rows = np.repeat(np.arange(len(self)), np.diff(self.terms.starts))
        return np.bincount(rows, weights, len(self)).astype(float, copy=False)

    def entry(self, row: int) -> int:
        return row if self.entries is None else int(self.entries[row])


@dataclass(frozen=True)
class Ranked:
    """An objective that is optimised before the matrix's own."""

    let: d.Let
    costs: Floats
    constant: float


@dataclass(frozen=True)
class Matrix:
    name: str
    columns: list[Columns]
    rows: list[Rows]
    objective: d.Objective | None
    costs: Floats
    constant: float
    earlier: tuple[Ranked, ...] = ()

    def ranks(self) -> list["Matrix"]:
        """The same columns and rows under each objective, in turn."""
        plain = replace(self, earlier=())
        return [
            *(
                replace(
                    plain, objective=one.let.as_objective(), costs=one.costs, constant=one.constant
                )
                for one in self.earlier
            ),
            plain,
        ]

    @property
    def maximize(self) -> bool:
        return self.objective is not None and self.objective.sense == "maximize"

    @property
    def width(self) -> int:
        return len(self.costs)

    @cached_property
    def row_starts(self) -> list[int]:
        """Each block's first row, and lastly the number of rows."""
        return [0, *np.cumsum([len(block) for block in self.rows], dtype=np.int64).tolist()]

    @property
    def height(self) -> int:
        return self.row_starts[-1]

    @property
    def non_zeros(self) -> int:
        return sum(len(block.terms.columns) for block in self.rows)

    @cached_property
    def lower(self) -> Floats:
        return joined([np.broadcast_to(block.lower, len(block)) for block in self.columns], float)

    @cached_property
    def upper(self) -> Floats:
        return joined([np.broadcast_to(block.upper, len(block)) for block in self.columns], float)

    @cached_property
    def integer(self) -> Mask:
        return joined([np.broadcast_to(b.integer, len(b)) for b in self.columns], bool)

    @cached_property
    def problem(self) -> Problem:
        """The same MILP without its names."""
        counts = joined([np.diff(block.terms.starts) for block in self.rows], np.int64)
        senses = [np.full(len(block), SENSES[block.constraint.op]) for block in self.rows]
        return Problem(
            self.costs,
            self.constant,
            self.maximize,
            self.lower,
            self.upper,
            self.integer,
            np.append(0, np.cumsum(counts)),
            joined([block.terms.columns for block in self.rows], np.int32),
            joined([block.terms.coefficients for block in self.rows], float),
            joined(senses, np.int8),
            joined([block.rhs for block in self.rows], float),
        )

    def column_block(self, column: int) -> tuple[Columns, int]:
        block = self.columns[bisect_right([b.first for b in self.columns], column) - 1]
        return block, column - block.first

    def row_block(self, row: int) -> tuple[Rows, int]:
        at = bisect_right(self.row_starts, row) - 1
        return self.rows[at], row - self.row_starts[at]


def joined(parts: Sequence[Array], kind: type) -> Array:
    return np.concatenate([np.empty(0, kind), *parts], dtype=kind, casting="unsafe")
