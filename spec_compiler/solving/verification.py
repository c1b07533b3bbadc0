"""Checking a solver's plan: integers rounded, then every bound and row evaluated again."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.matrix.problem import Problem
from spec_compiler.matrix.scaling import Scaling

_RELATIVE = 1e-9  # of a row's continuous terms
_NEAR_ZERO = 1e-8  # in the solver's own scale, for a row whose terms are all about 0
_UNSEEN = 1e-4  # neither of those may pass this, in the model's units
_FLOAT_NOISE = 1e-12  # of the continuous terms, which no arithmetic can do without
_ZERO = 1e-10  # a scaled value that is smaller is the solver's noise
_ALL = slice(None)


class Violation(NamedTuple):
    """A `row` of -1 stands for the objective, which was not what the solver said."""

    row: int
    by: float


class Verifier:
    """`units` are what the problem's rows have been multiplied by, if it is already scaled."""

    def __init__(self, problem: Problem, scaling: Scaling, units: Floats | None = None) -> None:
        self.problem = problem
        self.scaling = scaling
        self._units = np.ones(problem.height) if units is None else units

    def of_rows(self, rows: Ints) -> "Verifier":
        """For those of the rows that the problem has."""
        rows = rows[rows < self.problem.height]
        scaling = replace(self.scaling, rows=self.scaling.rows[rows])
        return Verifier(self.problem.take_rows(rows), scaling, self._units[rows])

    def tidied(self, plan: Floats, columns: Ints | slice = _ALL) -> Floats:
        """With whole integers and within the bounds. Any harm that this does shows in the rows."""
        plan = np.where(np.abs(plan) < _ZERO * self.scaling.columns[columns], 0, plan)
        problem = self.problem
        near = np.round(plan)
        whole = problem.integer[columns] | (np.abs(plan - near) < 1e-13 * np.abs(plan))
        plan = np.clip(np.where(whole, near, plan), problem.lower[columns], problem.upper[columns])
        return plan + 0.0

    def tolerance(self, terms: Floats) -> Floats:
        """By how much each row may be broken.

        That follows the continuous terms alone. Were a big-M counted in, it would forgive the very
        flow that leaks through it.
        """
        problem = self.problem
        sizes = np.abs(terms)
        flow = problem.sums(np.where(problem.integer[problem.columns], 0, sizes))
        rounding = _FLOAT_NOISE * flow + 1e-14 * (problem.sums(sizes) + np.abs(problem.rhs))
        return np.asarray(
            np.minimum(_RELATIVE * flow + self._near_zero, _UNSEEN * self._units) + rounding
        )

    @cached_property
    def _near_zero(self) -> Floats:
        problem = self.problem
        units = np.where(problem.integer[problem.columns], 0, self.scaling.columns[problem.columns])
        largest = problem.extremes(np.maximum, np.abs(problem.values) * units, 0)
        return np.asarray(_NEAR_ZERO * np.minimum(largest, 1 / self.scaling.rows))

    def violation(self, plan: Floats) -> Violation | None:
        """The row that is broken the most, if any is."""
        terms = self.problem.terms_at(plan)
        broken = self.problem.excess(terms)
        if not (wrong := np.flatnonzero(~(broken <= self.tolerance(terms)))).size:
            return None
        row = int(wrong[np.argmax(broken[wrong])])
        return Violation(row, float(broken[row]))

    def same_value(self, a: float, b: float, plan: Floats) -> bool:
        """Whether two objective values differ only by what a solver's tolerances allow."""
        size = float(np.abs(self.problem.costs * plan).sum())
        varying = max(abs(a - self.problem.constant), abs(b - self.problem.constant))
        slack = 1e-7 * varying + 1e-9 * size + 1e-14 * abs(a) + 1e-7 / self.scaling.objective
        return abs(a - b) <= slack
