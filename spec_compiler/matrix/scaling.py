"""Bringing a problem's numbers to the sizes that solvers' tolerances are made for.

Every factor is a power of two, so scaling rounds nothing. A problem whose numbers are ordinary is
left as it is. Otherwise the typical size of each column and row is estimated by least squares on
the logarithms (after Curtis and Reid, 1972), which gives the same problem whatever the units were.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from spec_compiler.data.arrays import Array, Floats
from spec_compiler.matrix.problem import Problem

_ORDINARY_COEFFICIENTS, _ORDINARY_AMOUNTS, _ORDINARY_COSTS = (1e-4, 1e6), (1e-3, 1e7), (1e-4, 1e7)
_TYPICAL = 6  # a scaled value, term or cost is about 2 to this power
_SMALLEST, _LARGEST = -24, 36  # powers of 2 between which a scaled coefficient should lie
_LOOSE = 0.1  # the weight of a bound or a big-M, which may be far above any real value
_WORK = 5e7  # terms to visit in all the rounds of the estimate


@dataclass(frozen=True, eq=False)
class Scaling:
    """Rows and the objective are multiplied by their factors. Values are divided by `columns`."""

    rows: Floats
    columns: Floats
    objective: float

    def applied(self, problem: Problem) -> Problem:
        if (self.rows != 1).any() or (self.columns != 1).any():
            problem = replace(
                problem,
                costs=problem.costs * self.columns,
                lower=problem.lower / self.columns,
                upper=problem.upper / self.columns,
                values=problem.values * self.rows[problem.rows] * self.columns[problem.columns],
                rhs=problem.rhs * self.rows,
            )
        costs, constant = problem.costs * self.objective, problem.constant * self.objective
        return replace(problem, costs=costs, constant=constant)


def scaling_of(problem: Problem, always: bool = False) -> Scaling:
    """With `always`, also for a problem whose numbers are ordinary."""
    rows, columns = np.ones(problem.height), np.ones(problem.width)
    continuous = ~problem.integer
    amounts = (problem.rhs, problem.lower[continuous], problem.upper[continuous])
    ordinary = _within(problem.values, _ORDINARY_COEFFICIENTS) and all(
        _within(part, _ORDINARY_AMOUNTS) for part in amounts
    )
    if always or not ordinary:
        rows, columns = (np.ldexp(1.0, powers.astype(int)) for powers in _powers(problem))
    return Scaling(rows, columns, _objective_factor(problem.costs * columns, problem.constant))


def _sizes(numbers: Array) -> Floats:
    sizes = np.abs(numbers)
    return np.asarray(sizes[(sizes > 0) & np.isfinite(sizes)])


def _within(numbers: Array, limits: tuple[float, float]) -> bool:
    sizes = _sizes(numbers)
    return not len(sizes) or bool(limits[0] <= sizes.min() and sizes.max() <= limits[1])


def _logs(numbers: Array) -> tuple[Floats, Floats]:
    """The logarithms of their sizes, and a weight of 0 for those that have none."""
    known = (numbers != 0) & np.isfinite(numbers)
    return np.log2(np.abs(np.where(known, numbers, 1.0))), known + 0.0


def _powers(problem: Problem) -> tuple[Floats, Floats]:
    """The logarithms of the rows' and the columns' factors."""
    rows, columns, width = problem.rows, problem.columns, problem.width
    logs, weights = _logs(problem.values)
    mixed = problem.sums(~problem.integer[columns]) > 0
    weights *= np.where(problem.binary[columns] & mixed[rows], _LOOSE, 1.0)
    (rhs, has_rhs), (low, has_low), (high, has_high) = map(
        _logs, (problem.rhs, problem.lower, problem.upper)
    )
    # A bound that keeps a column away from 0 tells its size; the other kind may be no real limit.
    has_low *= np.where(problem.lower > 0, 1.0, _LOOSE)
    has_high *= np.where(problem.upper < 0, 1.0, _LOOSE)
    row_weight = np.maximum(problem.sums(weights) + has_rhs, 1e-9)
    column_weight = np.bincount(columns, weights, width) + has_low + has_high

    def row_sizes(sizes: Floats) -> Floats:
        return (problem.sums(weights * (logs + sizes[columns])) + has_rhs * rhs) / row_weight

    def improved(sizes: Floats) -> Floats:
        told = np.bincount(columns, weights * (row_sizes(sizes)[rows] - logs), width)
        mean = (told + has_low * low + has_high * high) / np.maximum(column_weight, 1e-9)
        return np.where(problem.integer, 0.0, mean)

    rounds = int(np.clip(_WORK / max(len(logs), 1), 10, 200))
    sizes = _fixed_point(improved, np.maximum(column_weight, 1e-9), rounds)
    column_powers = np.where(problem.integer | (column_weight == 0), 0, np.round(sizes) - _TYPICAL)
    row_powers = _TYPICAL - np.round(row_sizes(sizes))
    scaled = logs + column_powers[columns]
    least = np.ceil(_SMALLEST - problem.extremes(np.minimum, scaled, 0))
    most = np.floor(_LARGEST - problem.extremes(np.maximum, scaled, 0))
    # A solver takes a tiny coefficient for 0, which is worse than a large one, up to a point.
    row_powers = np.minimum(np.maximum(np.minimum(row_powers, most), least), most + 12)
    return np.minimum(row_powers, np.floor(60 - rhs)), column_powers


def _fixed_point(improved: Callable[[Floats], Floats], weights: Floats, rounds: int) -> Floats:
    """Conjugate gradients on x = improved(x), a map that is affine and symmetric in `weights`."""
    found = np.zeros(len(weights))
    offset = improved(found)
    residual = direction = offset
    norm = float(np.sum(weights * residual**2))
    for _ in range(rounds):
        image = direction - (improved(direction) - offset)
        curve = float(np.sum(weights * direction * image))
        if np.abs(residual).max(initial=0) < 1e-3 or curve <= 0:
            break
        found, residual = found + norm / curve * direction, residual - norm / curve * image
        norm, before = float(np.sum(weights * residual**2)), norm
        direction = residual + norm / before * direction
    return found


def _objective_factor(costs: Floats, constant: float) -> float:
    if _within(costs, _ORDINARY_COSTS):
        return 1.0
    logs = np.log2(_sizes(costs))
    power = min(_TYPICAL - (logs.min() + logs.max()) / 2, _LARGEST - logs.max())
    return float(np.ldexp(1.0, int(min(power, 60 - np.log2(max(abs(constant), 1e-200))))))
