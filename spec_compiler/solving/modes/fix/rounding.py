"""Rounding in a saved plan: how far each value may be off, and the least moves that mend it."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.problem import Problem
from spec_compiler.plans.matching import MatchedPlan
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.sparse import by_row, with_columns, with_terms

_DECIMALS, _DIGITS = range(2, 11), range(6, 13)  # to which a file is taken to be rounded
_MANY = 5  # fractions, among which a whole number may be a rounded one too


def leeway_of(matrix: Matrix, held: MatchedPlan) -> Floats:
    """Half a unit in the last place that a var shows. Integers and absent rows have none."""
    sizes = np.where(held.columns & ~matrix.integer, np.abs(held.values), 0.0)
    may_move = held.listed & ~matrix.integer
    fractional = sizes != np.round(sizes)
    leeway = noise(sizes)
    in_general = _half_unit(sizes) if fractional.sum() >= _MANY else np.zeros(len(sizes))
    for block in matrix.columns:
        places = block.places
        count = fractional[places].sum()
        half = _half_unit(sizes[places]) if count else in_general[places]
        if count < _MANY:
            half = np.where(fractional[places], half, np.minimum(half, in_general[places]))
        leeway[places] = np.maximum(leeway[places], half * may_move[places])
    return leeway


def noise(values: Floats) -> Floats:
    """What a solver's tolerances leave in a plan."""
    return np.asarray(1e-6 * np.minimum(np.abs(values), 1) + 1e-9 * np.abs(values))


def _half_unit(sizes: Floats) -> Floats:
    """Of the fewest decimals, or significant digits, that spell all these numbers."""
    leading = np.floor(np.log10(np.where(sizes > 0, sizes, 1))) + 1

    def coarsest(base: Floats, places: range) -> Floats:
        for unit in (10.0 ** (base - count) for count in places):
            if (np.abs(np.round(sizes / unit) * unit - sizes) <= 4e-15 * sizes).all():
                return np.asarray(unit / 2)
        return np.zeros(len(sizes))

    return np.maximum(coarsest(0 * leading, _DECIMALS), coarsest(leading, _DIGITS))


def least_moved(
    problem: Problem, held: MatchedPlan, lower: Floats, upper: Floats, engine: Engine
) -> Solution:
    """The LP's nearest point to the held values, within those bounds."""
    values = np.clip(held.values, lower, upper)
    moving = np.flatnonzero(held.columns & (lower < upper))
    terms = by_row(problem)
    steps = terms.tocsc()[:, moving]
    base = replace(problem.fixed(held.columns, values).without_objective(), maximize=False)
    room = np.append((upper - values)[moving], (values - lower)[moving])
    wider = with_columns(base.relaxed(), np.ones(len(room)), room)
    stacked = sparse.hstack([terms, steps, -steps], format="csr")
    solution = solve_milp(with_terms(wider, stacked, problem.senses, problem.rhs), engine)
    if solution.plan is None:
        return solution
    up, down = np.split(solution.plan[problem.width :], 2)
    values[moving] += up - down
    return replace(solution, plan=np.clip(values, lower, upper))
