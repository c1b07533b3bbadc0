"""The search's bounds are valid, its plans are real, and its tighter rows cut off no plan.

`SCM_SEEDS=500` makes a long run.
"""

import os
from functools import partial

import numpy as np
import pytest

from spec_compiler.api.spec import case_of
from spec_compiler.matrix.problem import AT_LEAST
from spec_compiler.solving import strategies
from spec_compiler.solving.search.decomposition import block_solver
from spec_compiler.solving.search.params import DEFAULTS
from spec_compiler.solving.search.portfolio import solve_by_search
from spec_compiler.solving.search.steps.big_m import with_tight_big_ms
from spec_compiler.solving.search.structure.axes import structure_of
from spec_compiler.solving.search.structure.inequalities import lot_sizing_inequalities
from spec_compiler.solving.search.structure.kernel import Kernel
from spec_compiler.solving.search.structure.model import SearchModel
from tests.solving.search.alone import optimum_of, tuned
from tests.solving.search.random_models import distribution_model, planning_model, with_optimum

SEEDS = range(int(os.environ.get("SCM_SEEDS", 12)))
SLOW = pytest.mark.slow


@pytest.mark.parametrize("seed", [*SEEDS[:4], *(pytest.param(n, marks=SLOW) for n in SEEDS[4:])])
def test_every_bound_and_plan_encloses_the_optimum(project, monkeypatch, seed):
    params = tuned(
        # Half get the steps of a large model. So few rows are mostly too many links for blocks.
        schedule={"large_terms": 0} if seed % 4 >= 2 else {},
        blocks={"most_links": 0.5} if seed % 3 else {},
    )
    monkeypatch.setattr(strategies, "solve_by_search", partial(solve_by_search, params=params))
    assert_encloses(*with_optimum(project, planning_model(seed)), seed)


@pytest.mark.parametrize("seed", [*SEEDS[:2], *(pytest.param(n, marks=SLOW) for n in SEEDS[2:6])])
def test_so_do_those_of_blocks_that_are_networks(project, monkeypatch, seed):
    networks = []
    paths_of = block_solver.paths_of

    def watched(block, params):
        networks.append(paths_of(block, params))
        return networks[-1]

    monkeypatch.setattr(block_solver, "paths_of", watched)
    assert_encloses(*with_optimum(project, distribution_model(seed)), seed)
    assert networks and all(networks)


def assert_encloses(spec, optimum, seed):
    sign = -1 if seed % 2 else 1
    slack = 1e-6 * (1 + abs(optimum))
    seen = []

    def watch(progress):
        seen.append((progress.objective, progress.bound))

    result = spec.solve(method="search", backend="direct", jobs=2, progress=watch)
    plans, bounds = ([sign * n for n in side if n is not None] for side in zip(*seen, strict=True))
    assert max(bounds) - slack <= sign * optimum <= min(plans) + slack
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=slack))


def tightened(spec):
    """The problem as it stands, with tighter big-Ms, and with every lot-sizing inequality too."""
    case = case_of(spec, None, None, None)
    matrix = case.instance.build()
    problem = with_tight_big_ms(matrix.problem, DEFAULTS.big_m)
    tight = SearchModel(problem, structure_of(matrix, case.core), DEFAULTS.schedule)
    terms, rhs, _ = lot_sizing_inequalities(tight, DEFAULTS.lot_sizing)
    cut = tight.with_cuts(terms, np.full(len(rhs), AT_LEAST), rhs)
    return matrix.problem, tight.problem, cut.problem


@pytest.mark.parametrize("seed", range(2 * len(SEEDS)))
def test_the_tightened_model_has_the_same_optimum(project, seed):
    spec, optimum = with_optimum(project, planning_model(seed))
    assert optimum_of(tightened(spec)[-1]) == pytest.approx(optimum, rel=1e-6, abs=1e-4)


def test_each_tightening_raises_the_bound(project):
    """One lot in week 1 costs 50 + 2 * 10 + 10. The plain LP pays 50 * 30 / 1000."""
    spec = project.load("""
        periods Week = 1..3
        var make[Week] <= 1000
        switch setup[t in Week] { quantity make[t] }
        stock store[t in Week] { inflow make[t] outflow 10 maximum 20 }
        minimize cost: 50 * sum(setup) + sum(store)
    """)
    plain, tight, cut = (optimum_of(problem, relaxed=True) for problem in tightened(spec))
    assert [plain, tight, cut] == pytest.approx([1.5, 50, 80], rel=1e-6)


def test_a_kernel_lets_the_rest_of_a_lot_stay_in_stock_to_the_end(project):
    case = case_of(
        project.load("""
        periods Week = 1..3
        var make[Week]
        lots batches[t in Week] { quantity make[t] size 7 }
        stock store[t in Week] { inflow make[t] outflow 10 }
        minimize cost: sum(store)
    """),
        None,
        None,
        None,
    )
    matrix = case.instance.build()
    whole = SearchModel(matrix.problem, structure_of(matrix, case.core), DEFAULTS.schedule)
    point = np.where(matrix.costs == 0, 1.0, 0.0)  # as in the LP, all but the stock is in use
    kernel = Kernel(whole, point, matrix.costs)
    subproblem = whole.subproblem(np.flatnonzero(kernel(0)), point)
    assert optimum_of(subproblem) == pytest.approx(4 + 1 + 5)
