"""Big-Ms from the rows.

Takes: a row that a binary turns off with room to spare, such as x <= M * y.
Gives: the same row with the least M that the other rows allow. No plan is cut off.
"""

from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import Array, Floats
from spec_compiler.matrix.problem import EQUAL, Problem
from spec_compiler.solving.search.params import BigMParams
from spec_compiler.solving.search.state import SearchState, Solve
from spec_compiler.solving.search.structure.model import WHOLE

_MARGIN = 1e-9  # of the numbers that a bound is made from, for their rounding


class TightenBigMs:
    """Gives the later steps a model with smaller big-Ms. It solves nothing."""

    name = "tighter big-Ms"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        with state.recorder.timing(self.name):
            problem = with_tight_big_ms(state.model.problem, state.params.big_m)
            state.uncut_model = state.model.with_problem(problem)
            state.model = state.uncut_model


def with_tight_big_ms(problem: Problem, params: BigMParams) -> Problem:
    """Cut the largest binary's coefficient in each row to what the row needs."""
    sign = problem.senses[problem.rows]
    binary = (problem.binary & (problem.lower < problem.upper))[problem.columns] & (sign != EQUAL)
    if not binary.any():
        return problem
    rounds = min(int(params.work / len(sign)), params.most_rounds)
    if not rounds:
        return problem
    lower, upper = _implied_bounds(problem, rounds, params.settled)
    if (lower > upper).any():
        return problem
    # Every row is read as `terms <= limit`.
    values = problem.values * sign
    limits = problem.rhs * problem.senses
    sizes = np.where(binary, np.abs(values), 0)
    is_largest = sizes == problem.extremes(np.maximum, sizes, 0)[problem.rows]
    largest = np.flatnonzero(binary & is_largest)
    rows, firsts = np.unique(problem.rows[largest], return_index=True)
    terms = largest[firsts]
    with np.errstate(invalid="ignore"):
        most = np.where(values > 0, upper[problem.columns], lower[problem.columns]) * values
    most[terms] = 0
    most[sign == EQUAL] = 0
    rest = problem.sums(most)[rows] + _MARGIN * problem.sums(np.abs(most))[rows]
    spare = limits[rows] - rest - np.minimum(values[terms], 0)  # where the row is off
    gains = (spare > params.least_cut * sizes[terms]) & (spare < (1 - _MARGIN) * sizes[terms])
    rows = rows[gains]
    terms = terms[gains]
    rest = rest[gains]
    rising = values[terms] > 0
    needed = np.where(rising, values[terms] - spare[gains], limits[rows] - rest)
    changed = problem.values.copy()
    changed[terms] = sign[terms] * needed
    rhs = problem.rhs.copy()
    rhs[rows[rising]] = (sign[terms] * rest)[rising]
    return replace(problem, values=changed, rhs=rhs)


def _implied_bounds(problem: Problem, rounds: int, settled: float) -> tuple[Floats, Floats]:
    """Find bounds that every plan keeps, by propagating each row's."""
    lower = problem.lower.copy()
    upper = problem.upper.copy()
    for _ in range(rounds):
        before = (lower.copy(), upper.copy())
        for sign in (1, -1):
            _propagate(problem, sign, lower, upper)
        lower = np.where(problem.integer, np.ceil(lower - WHOLE), lower)
        upper = np.where(problem.integer, np.floor(upper + WHOLE), upper)
        if np.allclose(before, (lower, upper), rtol=settled) or (lower > upper).any():
            break
    return lower, upper


def _propagate(problem: Problem, sign: int, lower: Floats, upper: Floats) -> None:
    """Narrow the bounds in place, by the rows that say `sign * terms <= sign * rhs`."""
    rows = problem.rows
    columns = problem.columns
    values = sign * problem.values
    least = values * np.where(values > 0, lower[columns], upper[columns])
    endless: Array = np.isinf(least)
    least[endless] = 0
    room = sign * problem.rhs - problem.sums(least) + _MARGIN * problem.sums(np.abs(least))
    known = (problem.senses != -sign)[rows] & (problem.sums(endless)[rows] == endless)
    limits = (room[rows] + least) / values
    np.minimum.at(upper, columns[known & (values > 0)], limits[known & (values > 0)])
    np.maximum.at(lower, columns[known & (values < 0)], limits[known & (values < 0)])
