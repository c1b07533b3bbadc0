"""The facility-location form of a network is a relaxation of it, and a tight one."""

import os
import random

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from spec_compiler.matrix.problem import AT_LEAST, AT_MOST, EQUAL, Problem
from spec_compiler.solving.search.params import DEFAULTS
from spec_compiler.solving.search.structure.paths import paths_of
from spec_compiler.solving.sparse import by_row

SEEDS = range(4 * int(os.environ.get("SCM_SEEDS", 12)))


class Sketch:
    """A problem that is written column by column."""

    def __init__(self):
        self.columns = []
        self.rows = []

    def column(self, cost, lower=0.0, upper=np.inf, integer=False):
        self.columns.append((cost, lower, upper, integer))
        return len(self.columns) - 1

    def row(self, terms, sense, rhs):
        self.rows.append((terms, sense, rhs))
        return terms

    def switched(self, cost, fixed, most, least=0):
        make = self.column(cost)
        setup = self.column(fixed, 0, 1, True)
        self.row({make: 1, setup: -most}, AT_MOST, 0)
        if least:
            self.row({make: 1, setup: -least}, AT_LEAST, 0)
        return make

    def problem(self):
        costs, lower, upper, integer = map(np.array, zip(*self.columns, strict=True))
        terms, senses, rhs = zip(*(row for row in self.rows if row[0]), strict=True)
        starts = np.cumsum([0, *map(len, terms)])
        columns = np.array([column for row in terms for column in row])
        values = np.array([value for row in terms for value in row.values()], dtype=float)
        bounds = 1.0 * lower, 1.0 * upper, integer
        sides = np.array(senses), np.array(rhs, dtype=float)
        return Problem(1.0 * costs, 7.0, False, *bounds, starts, columns, values, *sides)


def optimum_of(problem, unbounded=None):
    answer = milp(
        problem.costs,
        constraints=LinearConstraint(by_row(problem), *problem.sides),
        integrality=problem.integer,
        bounds=Bounds(problem.lower, problem.upper),
        options={"mip_rel_gap": 0},
    )
    return answer.fun + problem.constant if answer.success else {3: unbounded}.get(answer.status)


def random_network(seed, limits):
    """Nodes are written in any unit and sign. With no `limits`, only the setups' rows bound a flow."""
    rng = random.Random(seed)
    sketch = Sketch()
    count = rng.randint(4, 9)
    scales = [rng.choice([1, 1, -1, 2, -0.5]) for _ in range(count)]
    demands = [*(rng.choice([0, 3, 8, 5.5, 12, -4]) for _ in scales[1:]), 6]
    nodes = [sketch.row({}, EQUAL, scale * d) for scale, d in zip(scales, demands, strict=True)]

    def arc(column, tail, head):
        gain = rng.choice([1, 1, 0.8, 3])
        for node, sign in ((tail, -1), (head, 1)):
            if node is not None:
                nodes[node][column] = sign * gain * scales[node]
        return column

    def sometimes(value, otherwise):
        return value if limits and rng.random() < 0.3 else otherwise

    for node in range(count):
        arc(sketch.column(40), None, node)
        arc(sketch.column(rng.choice([0, 2])), node, None)
        if node == 0 or rng.random() < 0.6:
            lot = sometimes(9, 200), sometimes(6, 0)
            arc(sketch.switched(rng.choice([0, 1, 4]), rng.choice([10, 35]), *lot), None, node)
    flows = []
    for at in range(2 * count):
        tail, head = (at, at + 1) if at + 1 < count else rng.sample(range(count), 2)
        cost = sometimes(-0.1, rng.choice([0 if at % 5 == 0 else 2, 0.5, 1, 3]))
        upper = 10 if cost < 0 else sometimes(4, np.inf)
        flows.append(arc(sketch.column(cost, rng.choice([0, 0, 0, 1]), upper), tail, head))
    if rng.random() < 0.5:
        arc(sketch.column(-9, 0, 5), rng.randrange(count), None)
    if limits:
        sales = [sketch.column(-6), sketch.column(-7)]
        for column in sales:
            node = rng.randrange(count)
            nodes[node][column] = -scales[node]
        sketch.row(dict.fromkeys(sales, 1), rng.choice([AT_MOST, EQUAL]), 11)
        sketch.row(dict.fromkeys(rng.sample(flows, 2), 1), rng.choice([AT_MOST, AT_LEAST]), 5)
    return sketch.problem()


def relaxation_of(problem, depth):
    paths = paths_of(problem, DEFAULTS.paths)
    return paths and paths.relaxation(np.full(len(paths.demands), depth))


def test_it_never_cuts_off_the_optimum():
    tried = 0
    for seed in SEEDS:
        problem = random_network(seed, limits=True)
        optimum = optimum_of(problem)
        for depth in (
            (1, 3, 99) if optimum is not None and paths_of(problem, DEFAULTS.paths) else ()
        ):
            bound = optimum_of(relaxation_of(problem, depth))
            assert bound is not None and bound <= optimum + 1e-6, (seed, depth)
            tried += 1
    assert tried > 1.5 * len(SEEDS)


def test_with_whole_setups_and_no_other_limits_it_has_the_same_optimum():
    for seed in SEEDS[::2]:
        problem = random_network(seed, limits=False)
        relaxed = relaxation_of(problem, 99)
        relaxed.integer[: problem.width] = problem.integer
        assert optimum_of(relaxed) == pytest.approx(optimum_of(problem), abs=1e-4), seed


def lot_sizing(kept=1.0):
    """Three weeks, each with a demand of 10. A setup costs 50, and a unit in stock 1."""
    sketch = Sketch()
    stocks = [sketch.column(1) for _ in range(3)]
    for week in range(3):
        terms = {sketch.switched(0, 50, 1000): 1, stocks[week]: -1}
        sketch.row(terms | ({stocks[week - 1]: kept} if week else {}), EQUAL, 10)
    return sketch, stocks


@pytest.mark.parametrize(("kept", "cost"), [(1, 50 + 20 + 10), (0.5, 50 + 20 + 50)])
def test_its_lp_solves_lot_sizing(kept, cost):
    """One lot does for all three weeks, or if half of the stock spoils, for two."""
    assert optimum_of(relaxation_of(lot_sizing(kept)[0].problem(), 3)) == pytest.approx(7 + cost)


def test_what_is_no_network_is_left_alone():
    sketch, stocks = lot_sizing()
    sketch.row({stocks[0]: 1, sketch.column(0): -1}, EQUAL, 0)  # a third equation
    assert paths_of(sketch.problem(), DEFAULTS.paths) is None
    sketch, _ = lot_sizing()
    late = sketch.column(1)  # a round trip that doubles the goods
    balances = [terms for terms, sense, _ in sketch.rows if sense == EQUAL]
    balances[0][late] = 2
    balances[1][late] = -1
    assert paths_of(sketch.problem(), DEFAULTS.paths) is None


def random_problem(seed):
    """In no particular shape, and with perhaps no row at all."""
    rng = random.Random(seed)
    sketch = Sketch()
    columns = [sketch.switched(rng.randint(-1, 3), 9, 30) for _ in range(rng.randint(1, 2))]
    for _ in range(rng.randint(0, 5)):
        lower = rng.choice([0, 0, 0, -2, 1])
        upper = lower + rng.choice([0, 1, 7, 40])
        columns.append(sketch.column(rng.randint(-2, 5), lower, upper, rng.random() < 0.2))
    for _ in range(rng.randint(0, 4)):
        chosen = rng.sample(columns, rng.randint(1, min(3, len(columns))))
        terms = {column: rng.choice([1, 1, -1, 2]) for column in chosen}
        sketch.row(terms, rng.choice([EQUAL, EQUAL, AT_MOST, AT_LEAST]), rng.choice([0, 4, 10, -2]))
    problem = sketch.problem()
    return problem.with_rows(np.full(problem.height, seed % 20 > 0))


def test_any_other_problem_is_relaxed_or_left_alone():
    tried = 0
    for seed in range(4 * len(SEEDS)):
        problem = random_problem(seed)
        if paths_of(problem, DEFAULTS.paths) and (optimum := optimum_of(problem)) is not None:
            bound = optimum_of(relaxation_of(problem, 1 + seed % 2), unbounded=-np.inf)
            assert bound is not None and bound <= optimum + 1e-6, seed
            tried += 1
    assert tried > len(SEEDS) / 4
