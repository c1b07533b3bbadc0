"""Numbers of any size get the right answer from either solver, or a clear refusal."""

import os
import random

import highspy
import numpy as np
import pytest

from spec_compiler.diagnostics import SpecError
from spec_compiler.matrix.problem import Problem
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.milp import solve_milp
from tests.support import SOLVERS, values

pytestmark = pytest.mark.parametrize("solver", SOLVERS)

SHIPS = "var load >= {} + 1\nlots ships {{ at_least load size {} }}\nminimize c: ships"
SHORT = (
    "var a <= 3 * {0}\nvar b <= 2 * {0}\nconstraint meet: a + b >= 5 * {0} + 3\nminimize c: a + b"
)
CASES = {
    "one tonne over three ships": (SHIPS.format("3e6", "1e6"), 4),
    "one tonne over three huge ships": (SHIPS.format("3e9", "1e9"), 4),
    "three short of millions": (SHORT.format("1e6"), "infeasible"),
    "three short of billions": (SHORT.format("1e9"), "infeasible"),
    "a tiny row": ("var x\nvar y\nconstraint c: 1e-7 * x + 1e-7 * y >= 5e-7\nminimize v: x + 2 * y", 5),
    "a tiny coefficient": ("var x >= 2e9\nvar y\nconstraint c: y >= 5e-10 * x\nminimize v: 1000 * y", 1000),
    "a huge objective": ("var x <= 1e11\nmaximize z: 1e10 * x", 1e21),
    "tiny costs": ("var x <= 1e8\nvar y\nconstraint c: x + y >= 1.5e8\nminimize v: 3e-9 * x + 4e-9 * y", 0.5),
    "a tiny gain for ever": ("var x\nvar y\nconstraint c: x <= y\nmaximize v: 1e-12 * x", "unbounded"),
    "a tiny amount too much": ("var x >= 3e-9\nconstraint c: x <= 2e-9", "infeasible"),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_case(project, solver, name):
    text, wanted = CASES[name]
    result = project.load(text).solve(solver=solver)
    if isinstance(wanted, str):
        assert result.status == wanted
        assert "whole numbers" not in result.diagnostics[-1].message
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(wanted, rel=1e-9))


def test_a_large_budget_is_spent_to_the_cent_and_no_further(project, solver):
    """The first item pays best. Trying up to 40 of each other item finds the optimum."""
    prices, worths = [1195, 2767, 8072, 5298], [14451, 33331, 97088, 63993]
    others = np.indices((40, 40, 40)).reshape(3, -1).T
    best = (
        (20_000_000_000 - others @ prices[1:]) // prices[0] * worths[0] + others @ worths[1:]
    ).max()
    result = project.load(f"""
        set I = 1..4
        param price[I] = {[p / 100 for p in prices]}
        param worth[I] = {[w / 1000 for w in worths]}
        var buy[I]: integer
        constraint budget: sum(price[i] * buy[i] for i in I) <= 200000000
        maximize z: sum(worth[i] * buy[i] for i in I)
    """).solve(solver=solver)
    assert sum(prices[i - 1] * n for i, n in values(result, "buy").items()) <= 20_000_000_000
    assert (result.status, result.objective) == ("optimal", pytest.approx(best / 1000, rel=1e-9))


def test_shadow_prices_are_in_the_specs_own_units(project, solver):
    text = "var x\nconstraint c: 1e-9 * x >= 5\nminimize v: 3e-12 * x"
    (price,) = project.load(text).solve(solver=solver, duals=True).duals["c"]
    assert price["value"] == pytest.approx(3e-3)


def random_model(seed):
    """Small whole numbers around a known point, so that most have a plan."""
    draw = random.Random(seed)
    width, height = draw.randint(2, 8), draw.randint(1, 7)

    def numbers(count, *choices):
        return np.array([draw.choice(choices) for _ in range(count)], dtype=float)

    dense = numbers(width * height, 0, 0, 0, *range(-4, 10)).reshape(height, width)
    dense[~dense.any(axis=1), 0] = 1
    integer = numbers(width, 0, 0, draw.random() < 0.7) > 0
    lower, upper = numbers(width, 0, 0, 0, 1, -3), numbers(width, 1, 6, 20, 50, np.inf)
    upper[integer] = np.minimum(upper[integer], 30)
    senses = numbers(height, 1, 1, -1, -1, 0).astype(np.int8)
    point = np.clip(numbers(width, *range(8)), lower, upper)
    rhs = dense @ point + senses * numbers(height, 0, 0.5, 3, 10, 20, -4)
    return dense, senses, rhs, numbers(width, *range(-9, 10)), lower, upper, integer


def as_problem(dense, senses, rhs, costs, lower, upper, integer):
    rows, columns = np.nonzero(dense)
    starts = np.searchsorted(rows, np.arange(len(dense) + 1))
    terms = (starts, columns, dense[rows, columns])
    return Problem(costs, 0.0, False, lower, upper, integer, *terms, senses, rhs)


def plainly(dense, senses, rhs, costs, lower, upper, integer):
    """The answer for the ordinary numbers, from HiGHS with none of our code between."""

    def solved(costs):
        highs = highspy.Highs()
        for name, value in (("output_flag", False), ("mip_rel_gap", 0), ("presolve", "off")):
            highs.setOptionValue(name, value)
        for j, cost in enumerate(costs):
            highs.addCol(cost, lower[j], upper[j], 0, [], [])
            highs.changeColIntegrality(j, highspy.HighsVarType(int(integer[j])))
        for row, sense, limit in zip(dense, senses, rhs, strict=True):
            sides = (-np.inf if sense > 0 else limit, np.inf if sense < 0 else limit)
            highs.addRow(*sides, len(row), np.arange(len(row)), row)
        highs.run()
        return highs.getObjectiveValue() if highs.getModelStatus().name == "kOptimal" else None

    if (optimum := solved(costs)) is not None:
        return "optimal", optimum
    return "infeasible" if solved(0 * costs) is None else "unbounded", None


def rescaled(seed, dense, senses, rhs, costs, lower, upper, integer):
    """One row, one continuous column or the objective in another unit; or all of them."""
    draw = random.Random(f"units {seed}")

    def factors(count, share):
        powers = [draw.choice([-9, 9, draw.uniform(-9, 9)]) for _ in range(count)]
        chosen = draw.randrange(count)
        picked = [share == "all" or (share == "one" and at == chosen) for at in range(count)]
        return 10.0 ** np.where(picked, powers, 0)

    shares = draw.choice(
        [("one", "", ""), ("", "one", ""), ("", "", "one"), ("one", "one", "one"), ("all",) * 3]
    )
    by_row, by_column, (objective,) = map(factors, (len(rhs), len(costs), 1), shares)
    by_column[integer] = 1
    rows = (dense * by_row[:, None] * by_column, senses, rhs * by_row)
    columns = (costs * by_column * objective, lower / by_column, upper / by_column, integer)
    return as_problem(*rows, *columns), objective


@pytest.mark.slow
def test_units_do_not_change_the_answer(solver):
    seeds, refused = range(int(os.environ.get("SCM_EXAMPLES", 200))), []
    for seed in seeds:
        model = random_model(seed)
        (status, optimum), (problem, factor) = plainly(*model), rescaled(seed, *model)
        try:
            outcome = solve_milp(problem, Engine(solver))
        except SpecError as fault:
            assert fault.diagnostics[0].code == "solver-failed"
            refused.append(seed)
            continue
        if outcome.violation is not None:
            assert outcome.status in ("feasible", "no_solution")
            refused.append(seed)
            continue
        assert outcome.status == status, seed
        if optimum is not None:
            assert outcome.objective / factor == pytest.approx(optimum, rel=1e-6, abs=1e-5), seed
    assert len(refused) <= len(seeds) / 100, refused
