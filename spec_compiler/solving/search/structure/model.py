"""The problem that the search works on, and the subproblems that are cut from it."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.matrix.problem import EQUAL, Problem
from spec_compiler.solving.search.params import ScheduleParams
from spec_compiler.solving.search.structure.axes import Axis, Structure
from spec_compiler.solving.sparse import by_row, with_terms

WHOLE = 1e-6  # a value this near to a whole number is that number


class SearchModel:
    """A scaled and minimised problem, with its structure.

    Any rows after the spec's own are valid inequalities.
    """

    def __init__(self, problem: Problem, structure: Structure, params: ScheduleParams) -> None:
        self.problem = problem
        self.structure = structure
        self.axes = structure.axes
        self.decisions = structure.decisions
        self.rows = by_row(problem)
        self._params = params

    @cached_property
    def columns(self) -> sparse.csc_array:
        return self.rows.tocsc()

    @property
    def size(self) -> int:
        return len(self.problem.values)

    @property
    def is_large(self) -> bool:
        """Whether solving its whole LP again and again would take too long."""
        return self.size > self._params.large_terms

    @cached_property
    def time(self) -> Axis | None:
        """The periods that most of the decisions are taken in."""
        timed = [axis for axis in self.axes if axis.time]
        axis = max(timed, key=self.share_indexed_by, default=None)
        if axis is None or self.share_indexed_by(axis) <= self._params.timed_share:
            return None
        return axis

    def share_indexed_by(self, axis: Axis) -> float:
        """The share of the decisions that have a member of that set."""
        return float(np.mean(axis.members[self.decisions] >= 0))

    def with_problem(self, problem: Problem) -> "SearchModel":
        """Give the same structure to a problem with tighter rows."""
        return SearchModel(problem, self.structure, self._params)

    def with_cuts(self, terms: sparse.csr_array, senses: Ints, rhs: Floats) -> "SearchModel":
        """Add valid inequalities."""
        problem = self.problem
        all_terms = sparse.vstack([self.rows, terms], format="csr")
        all_senses = np.append(problem.senses, senses)
        all_rhs = np.append(problem.rhs, rhs)
        return self.with_problem(with_terms(problem, all_terms, all_senses, all_rhs))

    def rows_of(self, columns: Ints) -> Ints:
        """Find the rows that any of the columns is in."""
        touched = np.zeros(self.problem.height, dtype=bool)
        touched[self.columns[:, columns].indices] = True
        return np.flatnonzero(touched)

    def columns_of(self, rows: Ints) -> Mask:
        """Find the columns that are in any of the rows."""
        touched = np.zeros(self.problem.width, dtype=bool)
        touched[self.rows[rows].indices] = True
        return touched

    def subproblem(
        self, free: Ints, point: Floats | None, rows: Ints | None = None, all_rows: bool = False
    ) -> Problem:
        """Cut out the columns `free`, with the others at `point`, and by default all their rows.

        Its objective is their part of the whole's. Rows that cannot bind are dropped, unless it is
        to have `all_rows`.
        """
        problem = self.problem
        if rows is None:
            rows = self.rows_of(free)
        rhs = problem.rhs[rows]
        if point is not None:
            others = point.copy()
            others[free] = 0
            rhs = rhs - self.rows[rows] @ others
        terms = self.columns[:, free].tocsr()[rows]
        subproblem = Problem(
            costs=problem.costs[free],
            constant=0.0,
            maximize=False,
            lower=problem.lower[free],
            upper=problem.upper[free],
            integer=problem.integer[free],
            starts=terms.indptr,
            columns=terms.indices,
            values=terms.data,
            senses=problem.senses[rows],
            rhs=rhs,
        )
        return subproblem if all_rows else _without_idle_rows(subproblem)

    def valued_subproblem(self, free: Ints, point: Floats) -> Problem:
        """Cut out a subproblem whose objective is the whole's, so that its gap is too."""
        subproblem = self.subproblem(free, point)
        constant = self.problem.value(point) - subproblem.value(point[free])
        return replace(subproblem, constant=constant)


def narrowed(problem: Problem, around: Floats, margin: float) -> Problem:
    """Keep each integer near its value in `around`, as a solver's time grows with their ranges."""
    reach = np.where(problem.integer, margin + np.abs(around), np.inf)
    lower = np.maximum(problem.lower, np.floor(around - reach))
    upper = np.minimum(problem.upper, np.ceil(around + reach))
    return replace(problem, lower=lower, upper=upper)


def _without_idle_rows(problem: Problem) -> Problem:
    """Drop the inequalities that hold anywhere within the bounds."""
    values = problem.values * problem.senses[problem.rows]
    ends = np.where(values > 0, problem.upper[problem.columns], problem.lower[problem.columns])
    most = problem.sums(values * np.where(values == 0, 0, ends))
    needed = (problem.senses == EQUAL) | ~(most <= problem.senses * problem.rhs)
    return problem if needed.all() else problem.with_rows(needed)
