"""The problem that the search works on, and the subproblems that are cut from it."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.matrix.problem import EQUAL, Problem
from spec_compiler.solving.search.structure.axes import Axis, Structure

_LARGE = 50_000  # terms


def by_row(problem: Problem) -> sparse.csr_array:
    shape = (problem.height, problem.width)
    return sparse.csr_array((problem.values, problem.columns, problem.starts), shape=shape)


def matrix_of(
    values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]
) -> sparse.csr_array:
    """With the 32-bit indices that SciPy's graph routines take."""
    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((values, places), shape=shape)


def with_terms(problem: Problem, terms: sparse.csr_array, senses: Ints, rhs: Floats) -> Problem:
    """The same columns under other rows."""
    rows = {"starts": terms.indptr, "columns": terms.indices, "values": terms.data}
    return replace(problem, **rows, senses=senses, rhs=rhs)


def with_columns(problem: Problem, costs: Floats, upper: Floats | float = np.inf) -> Problem:
    """With more continuous columns, from 0 up, which are in no row yet."""
    return replace(
        problem,
        costs=np.append(problem.costs, costs),
        lower=np.append(problem.lower, np.zeros(len(costs))),
        upper=np.append(problem.upper, np.broadcast_to(upper, len(costs))),
        integer=np.append(problem.integer, np.zeros(len(costs), dtype=bool)),
    )


class SearchModel:
    """`problem` is scaled and minimised. Any rows after the spec's own are valid inequalities."""

    def __init__(self, problem: Problem, structure: Structure) -> None:
        self.problem, self.structure = problem, structure
        self.axes, self.decisions = structure.axes, structure.decisions
        self.rows = by_row(problem)

    @cached_property
    def columns(self) -> sparse.csc_array:
        return self.rows.tocsc()

    @property
    def size(self) -> int:
        return len(self.problem.values)

    @cached_property
    def time(self) -> Axis | None:
        """The periods that most of the decisions are taken in."""
        found = [(np.mean(a.members[self.decisions] >= 0), a) for a in self.axes if a.time]
        share, axis = max(found, key=lambda pair: pair[0], default=(0, None))
        return axis if share > 0.5 else None

    @property
    def is_large(self) -> bool:
        """Whether solving its whole LP again and again would take too long."""
        return self.size > _LARGE

    def valued(self, subproblem: Problem, free: Ints, point: Floats) -> Problem:
        """With the constant that makes its objective the whole's, so that its gap is too."""
        return replace(
            subproblem, constant=self.problem.value(point) - subproblem.value(point[free])
        )

    def with_cuts(self, terms: sparse.csr_array, senses: Ints, rhs: Floats) -> "SearchModel":
        problem, stacked = self.problem, sparse.vstack([self.rows, terms], format="csr")
        sides = np.append(problem.senses, senses), np.append(problem.rhs, rhs)
        return SearchModel(with_terms(problem, stacked, *sides), self.structure)

    def rows_of(self, columns: Ints) -> Ints:
        touched = np.zeros(self.problem.height, dtype=bool)
        touched[self.columns[:, columns].indices] = True
        return np.flatnonzero(touched)

    def columns_of(self, rows: Ints) -> Mask:
        touched = np.zeros(self.problem.width, dtype=bool)
        touched[self.rows[rows].indices] = True
        return touched

    def subproblem(
        self, free: Ints, point: Floats | None, rows: Ints | None = None, whole: bool = False
    ) -> Problem:
        """The columns `free`, with the others at `point`. By default it has every row they are in.

        Its objective is their own part of the whole's. Rows that cannot bind are dropped, unless it
        is to be `whole`.
        """
        problem, rows = self.problem, self.rows_of(free) if rows is None else rows
        rhs = problem.rhs[rows]
        if point is not None:
            others = point.copy()
            others[free] = 0
            rhs = rhs - self.rows[rows] @ others
        terms = self.columns[:, free].tocsr()[rows]
        bounds = problem.lower[free], problem.upper[free], problem.integer[free]
        matrix = terms.indptr, terms.indices, terms.data
        subproblem = Problem(
            problem.costs[free], 0.0, False, *bounds, *matrix, problem.senses[rows], rhs
        )
        return subproblem if whole else _without_idle_rows(subproblem)


def narrowed(subproblem: Problem, around: Floats, margin: float) -> Problem:
    """With each integer near its value in `around`. HiGHS's time grows with integers' ranges."""
    reach = np.where(subproblem.integer, margin + np.abs(around), np.inf)
    lower = np.maximum(subproblem.lower, np.floor(around - reach))
    return replace(
        subproblem, lower=lower, upper=np.minimum(subproblem.upper, np.ceil(around + reach))
    )


def _without_idle_rows(problem: Problem) -> Problem:
    """Drops the inequalities that hold anywhere within the bounds."""
    values = problem.values * problem.senses[problem.rows]
    ends = np.where(values > 0, problem.upper[problem.columns], problem.lower[problem.columns])
    most = problem.sums(values * np.where(values == 0, 0, ends))
    needed = (problem.senses == EQUAL) | ~(most <= problem.senses * problem.rhs)
    return problem if needed.all() else problem.with_rows(needed)
