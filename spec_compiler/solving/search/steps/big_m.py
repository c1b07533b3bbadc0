"""Big-Ms from the rows.

Takes: a row that a binary turns off with room to spare, such as x <= M * y.
Gives: the same row with the least M that the other rows allow. No plan is cut off.
"""

from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import Array, Floats
from spec_compiler.matrix.problem import EQUAL, Problem

_WORK = 2e7  # terms to visit in all the rounds
_MARGIN = 1e-9  # of the numbers that a bound is made from, for their rounding


def with_tight_big_ms(problem: Problem) -> Problem:
    sign = problem.senses[problem.rows]
    binary = (problem.binary & (problem.lower < problem.upper))[problem.columns] & (sign != EQUAL)
    if not binary.any() or not (rounds := min(int(_WORK / len(sign)), 30)):
        return problem
    lower, upper = _implied_bounds(problem, rounds)
    if (lower > upper).any():
        return problem
    # Every row is read as `terms <= limit`, and changed at its largest binary.
    values, limits = problem.values * sign, problem.rhs * problem.senses
    sizes = np.where(binary, np.abs(values), 0)
    largest = np.flatnonzero(
        binary & (sizes == problem.extremes(np.maximum, sizes, 0)[problem.rows])
    )
    rows, firsts = np.unique(problem.rows[largest], return_index=True)
    terms = largest[firsts]
    with np.errstate(invalid="ignore"):
        most = np.where(values > 0, upper[problem.columns], lower[problem.columns]) * values
    most[terms], most[sign == EQUAL] = 0, 0
    rest = problem.sums(most)[rows] + _MARGIN * problem.sums(np.abs(most))[rows]
    spare = limits[rows] - rest - np.minimum(values[terms], 0)  # where the row is off
    gains = (spare > 0.05 * sizes[terms]) & (spare < (1 - 1e-9) * sizes[terms])
    rows, terms, spare, rest = rows[gains], terms[gains], spare[gains], rest[gains]
    rising = values[terms] > 0
    changed, rhs = problem.values.copy(), problem.rhs.copy()
    needed = np.where(rising, values[terms] - spare, limits[rows] - rest)
    changed[terms] = sign[terms] * needed
    rhs[rows[rising]] = (sign[terms] * rest)[rising]
    return replace(problem, values=changed, rhs=rhs)


def _implied_bounds(problem: Problem, rounds: int) -> tuple[Floats, Floats]:
    """Bounds that every plan keeps, found by propagating each row's."""
    lower, upper = problem.lower.copy(), problem.upper.copy()
    for _ in range(rounds):
        before = lower.copy(), upper.copy()
        for sign in (1, -1):
            _propagate(problem, sign, lower, upper)
        lower = np.where(problem.integer, np.ceil(lower - 1e-6), lower)
        upper = np.where(problem.integer, np.floor(upper + 1e-6), upper)
        if np.allclose(before, (lower, upper), rtol=1e-3) or (lower > upper).any():
            break
    return lower, upper


def _propagate(problem: Problem, sign: int, lower: Floats, upper: Floats) -> None:
    """Narrows the bounds in place, by the rows that say `sign * terms <= sign * rhs`."""
    rows, columns, values = problem.rows, problem.columns, sign * problem.values
    least = values * np.where(values > 0, lower[columns], upper[columns])
    endless: Array = np.isinf(least)
    least[endless] = 0
    room = sign * problem.rhs - problem.sums(least) + _MARGIN * problem.sums(np.abs(least))
    known = (problem.senses != -sign)[rows] & (problem.sums(endless)[rows] == endless)
    limits = (room[rows] + least) / values
    np.minimum.at(upper, columns[known & (values > 0)], limits[known & (values > 0)])
    np.maximum.at(lower, columns[known & (values < 0)], limits[known & (values < 0)])
