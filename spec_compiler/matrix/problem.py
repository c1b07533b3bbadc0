"""A MILP as plain arrays, with no names. It is what solvers take, and needs only NumPy."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spec_compiler.data.arrays import Array, Floats, Ints, Mask

AT_MOST, EQUAL, AT_LEAST = 1, 0, -1
SENSES = {"<=": AT_MOST, "==": EQUAL, ">=": AT_LEAST}


@dataclass(frozen=True, eq=False)
class Problem:
    """Row r's terms lie from `starts[r]` to `starts[r + 1]` in `columns` and `values`."""

    costs: Floats
    constant: float
    maximize: bool
    lower: Floats
    upper: Floats
    integer: Mask
    starts: Ints
    columns: Ints
    values: Floats
    senses: Ints
    rhs: Floats

    def __getstate__(self) -> dict[str, object]:
        """What is cached does not travel to another process."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def width(self) -> int:
        return len(self.costs)

    @property
    def height(self) -> int:
        return len(self.rhs)

    @property
    def sign(self) -> int:
        """Times the objective, it gives something to minimise."""
        return -1 if self.maximize else 1

    @cached_property
    def rows(self) -> Ints:
        """The row of each term."""
        return np.repeat(np.arange(self.height, dtype=np.int32), np.diff(self.starts))

    @cached_property
    def binary(self) -> Mask:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    @property
    def sides(self) -> tuple[Floats, Floats]:
        """The least and the most that each row's terms may add up to."""
        return (
            np.where(self.senses == AT_MOST, -np.inf, self.rhs),
            np.where(self.senses == AT_LEAST, np.inf, self.rhs),
        )

    def sums(self, weights: Array) -> Floats:
        """Each row's total of something that is given for every term."""
        return np.bincount(self.rows, weights, self.height).astype(float, copy=False)

    def extremes(self, pick: np.ufunc, weights: Array, empty: float) -> Floats:
        """Each row's least or greatest of something that is given for every term."""
        found, filled = (
            np.full(self.height, empty, dtype=float),
            np.flatnonzero(np.diff(self.starts)),
        )
        if len(filled):
            found[filled] = pick.reduceat(weights, self.starts[filled])
        return found

    def terms_at(self, plan: Floats) -> Floats:
        return self.values * plan[self.columns]

    def excess(self, terms: Floats) -> Floats:
        """By how much each row is broken when its terms have those values; negative for slack."""
        over = self.sums(terms) - self.rhs
        return np.where(self.senses == EQUAL, np.abs(over), self.senses * over)

    def value(self, plan: Floats) -> float:
        return float(np.sum(self.costs * plan)) + self.constant

    def with_rows(self, kept: Mask) -> "Problem":
        return self.take_rows(np.flatnonzero(kept))

    def take_rows(self, rows: Ints) -> "Problem":
        counts = self.starts[rows + 1] - self.starts[rows]
        starts = np.append(0, np.cumsum(counts))
        terms = np.repeat(self.starts[rows] - starts[:-1], counts) + np.arange(starts[-1])
        return replace(
            self,
            starts=starts,
            columns=self.columns[terms],
            values=self.values[terms],
            senses=self.senses[rows],
            rhs=self.rhs[rows],
        )

    def fixed(self, columns: Mask, plan: Floats) -> "Problem":
        lower, upper = (np.where(columns, plan, ends) for ends in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper)

    def relaxed(self) -> "Problem":
        return replace(self, integer=np.zeros(self.width, dtype=bool))

    def without_objective(self) -> "Problem":
        return replace(self, costs=np.zeros(self.width), constant=0.0)

    def shifted(self, origin: Floats) -> "Problem":
        """In terms of the distance from `origin`, which must be whole where the columns are."""
        terms = self.terms_at(origin)
        rhs = self.rhs - self.sums(terms)
        rhs[np.abs(rhs) <= 4e-15 * self.sums(np.abs(terms))] = 0  # only our own rounding
        lower, upper = self.lower - origin, self.upper - origin
        return replace(self, constant=self.value(origin), lower=lower, upper=upper, rhs=rhs)

    def big_ms(self, ratio: float) -> dict[int, int]:
        """Each row where a binary's coefficient is `ratio` times the least, and that term."""
        sizes = np.abs(self.values)
        if not len(sizes) or sizes.max() < ratio * sizes.min():
            return {}
        least = self.extremes(np.minimum, sizes, np.inf)
        large = np.flatnonzero(self.binary[self.columns] & (sizes >= ratio * least[self.rows]))
        large = large[np.argsort(sizes[large])]
        return dict(zip(self.rows[large].tolist(), large.tolist(), strict=True))
