"""Each step of the search finds something when it runs alone."""

from dataclasses import replace

import numpy as np
import pytest

from spec_compiler.solving.search.neighbourhoods.kinds import neighbourhoods_of
from spec_compiler.solving.search.params import DEFAULTS
from spec_compiler.solving.search.schedule import SCHEDULE, InBackground, run_schedule
from spec_compiler.solving.search.steps.big_m import TightenBigMs
from spec_compiler.solving.search.steps.fix_and_optimise import FixAndOptimise
from spec_compiler.solving.search.steps.joining import JoinBlocks
from spec_compiler.solving.search.steps.kernel_search import SolveKernel
from spec_compiler.solving.search.steps.lot_sizing import AddLotSizingInequalities
from spec_compiler.solving.search.steps.pricing import BoundByBlocks, PriceBlocks
from spec_compiler.solving.search.steps.relax_and_fix import HastyRelaxAndFix, RelaxAndFix
from spec_compiler.solving.search.steps.relaxation import SolveRelaxation
from spec_compiler.solving.search.steps.repricing import RepriceBlocks
from spec_compiler.solving.search.steps.rounding import RoundRelaxation
from spec_compiler.solving.search.steps.slope_scaling import ScaleSlopes
from tests.solving.search.alone import TICK, Bench, optimum_of, tuned


def plant(hours="make[i, t]", capacity=48):
    """Three items share a line for eight weeks. The data is synthetic."""
    return f"""
        set Item = 1..3
        periods Week = 1..8
        param demand[Item, Week] = [
            [8, 12, 5, 9, 14, 6, 11, 7], [5, 3, 13, 8, 4, 12, 6, 10], [9, 7, 6, 15, 5, 8, 13, 4]
        ]
        param setup_cost[Item] = [60, 45, 80]
        var make[Item, Week] <= 1000
        switch setup[i in Item, t in Week] {{ quantity make[i, t] }}
        stock store[i in Item, t in Week] {{ inflow make[i, t] outflow demand[i, t] }}
        constraint hours[t in Week]: sum({hours} for i in Item) <= {capacity}
        minimize cost: sum(setup_cost[i] * setup[i, t] + store[i, t] for i in Item, t in Week)
    """


PLANT = plant()
SETUP_TIMES = plant("make[i, t] + 4 * setup[i, t]", 60)
# One lot in week 1 is best, at 50 + 20 + 10. The LP pays 50 * 30 / 1000.
ONE_ITEM = """
    periods Week = 1..3
    var make[Week] <= 1000
    switch setup[t in Week] { quantity make[t] }
    stock store[t in Week] { inflow make[t] outflow 10 maximum 20 }
    minimize cost: 50 * sum(setup) + sum(store)
"""
EVERY_SETUP = 8 * (60 + 45 + 80)  # the cost of making each week's demand in that week
LARGE = tuned(schedule={"large_terms": 0})
each_size = pytest.mark.parametrize("params", [DEFAULTS, LARGE], ids=["small", "large"])


def after_lp(text, params=DEFAULTS):
    bench = Bench(text, params).run(SolveRelaxation())
    assert bench.state.best.plan is None
    return bench


def assert_good_plan(bench, within):
    assert bench.optimum - 1e-6 <= bench.objective <= (1 + within) * bench.optimum


def assert_good_bound(bench, closed):
    """The bound is valid, and closes that share of the gap that the LP leaves."""
    least = bench.lp_optimum + closed * (bench.optimum - bench.lp_optimum)
    assert least <= bench.bound <= bench.optimum + 1e-6


def test_tighter_big_ms_raise_the_lp():
    """No week can make more than 30, so the LP pays 50 * 30 / 30."""
    problem = Bench(ONE_ITEM).run(TightenBigMs()).state.model.problem
    assert optimum_of(problem, relaxed=True) == pytest.approx(50, rel=1e-6)
    assert optimum_of(problem) == pytest.approx(80)


@each_size
def test_the_lp_gives_a_bound(params):
    bench = Bench(ONE_ITEM, params).run(SolveRelaxation())
    assert bench.bound == pytest.approx(1.5)
    assert bench.requests[0].lp_method == ("interior" if params is LARGE else None)


def test_the_lp_with_lazy_rows_gives_the_same_bound():
    params = tuned(schedule={"large_terms": 0}, relaxation={"mostly_pairs": 0.3})
    bench = Bench(PLANT, params).run(SolveRelaxation())
    assert bench.bound == pytest.approx(bench.lp_optimum)
    assert [request.lazy is not None for request in bench.requests] == [True]


def test_lot_sizing_inequalities_raise_the_bound_and_stay_in_the_model():
    bench = after_lp(PLANT, tuned(lot_sizing={"kept_terms": 5})).run(AddLotSizingInequalities())
    assert_good_bound(bench, closed=0.8)
    tightened = bench.scaled.restored_problem(bench.state.model.problem)
    assert optimum_of(tightened, relaxed=True) == pytest.approx(bench.bound)


def test_rounding_gives_a_plan():
    assert after_lp(PLANT).run(RoundRelaxation()).objective == pytest.approx(EVERY_SETUP)


def test_slope_scaling_gives_a_better_plan_than_rounding():
    bench = after_lp(PLANT).run(ScaleSlopes())
    assert bench.optimum - 1e-6 <= bench.objective < 0.9 * EVERY_SETUP


@each_size
@pytest.mark.parametrize(
    ("step", "within"), [(SolveKernel(), 0.05), (HastyRelaxAndFix(), 0.6), (RelaxAndFix(), 0.3)]
)
def test_the_kernel_and_relax_and_fix_give_a_plan(step, within, params):
    bench = after_lp(SETUP_TIMES, params).run(TightenBigMs(), SolveRelaxation(), step)
    assert_good_plan(bench, within)


def test_priced_blocks_give_a_plan_and_a_bound_with_no_lp():
    bench = Bench(PLANT, tuned(paths={"lead": 0})).run(PriceBlocks())
    assert_good_plan(bench, within=0.3)
    assert_good_bound(bench, closed=0.7)
    assert bench.state.priced.excess(bench.state.priced.point).any(), "no link had to be mended"


def test_blocks_give_a_bound_where_decisions_link_them():
    assert_good_bound(after_lp(SETUP_TIMES).run(BoundByBlocks()), closed=0.7)


def test_joining_blocks_gives_a_plan():
    assert_good_plan(after_lp(SETUP_TIMES).run(JoinBlocks()), within=0.3)


def test_new_prices_raise_the_bound():
    bench = Bench(PLANT).run(PriceBlocks())
    unpriced = bench.bound
    assert unpriced + 1 < bench.run(RepriceBlocks()).bound <= bench.optimum + 1e-6


def test_paths_bound_the_blocks_where_the_solver_proves_nothing():
    bench = Bench(PLANT)

    def solve_without_proof(problem, request):
        answer = bench.solve(problem, request)
        return replace(answer, status="stopped", bound=None) if problem.integer.any() else answer

    BoundByBlocks().run(bench.state, solve_without_proof, 100)
    assert bench.bound is not None
    assert_good_bound(bench, closed=0.7)


KINDS = [
    *((DEFAULTS, kind) for kind in ("Week", "Week, wide", "Item", "Item, wide")),
    *((DEFAULTS, kind) for kind in ("Item, some periods", "what the LP disputes")),
    *((LARGE, kind) for kind in ("Week, in a kernel", "Item, in a kernel", "what the LP disputes")),
]


def with_every_setup(params=DEFAULTS):
    """Make a bench whose LP holds stock, and whose best plan has a setup each week."""
    bench = after_lp(PLANT, params).run(RoundRelaxation(), AddLotSizingInequalities())
    assert bench.objective == pytest.approx(EVERY_SETUP)
    return bench


@pytest.mark.parametrize(("params", "description"), KINDS)
def test_each_kind_of_neighbourhood_improves_a_plan(params, description):
    def only_that_kind(state):
        return [kind for kind in neighbourhoods_of(state) if kind.description == description]

    bench = with_every_setup(params).run(FixAndOptimise(only_that_kind), seconds=3 * TICK)
    assert bench.optimum - 1e-6 <= bench.objective < EVERY_SETUP - 20
    statistics = bench.statistics[f"fix and optimise by {description}"]
    assert statistics.plan_gain == pytest.approx(EVERY_SETUP - bench.objective)
    assert (statistics.calls, statistics.seconds) == (3, 3 * TICK)


@each_size
def test_no_kind_of_neighbourhood_is_left_untested(params):
    kinds = neighbourhoods_of(after_lp(PLANT, params).state)
    assert {kind.description for kind in kinds} <= {description for _, description in KINDS}


def test_the_seed_decides_the_neighbourhoods():
    def starts(seed):
        bench = with_every_setup(replace(DEFAULTS, seed=seed))
        bench.run(FixAndOptimise(), seconds=2 * TICK)
        return [(request.seed, request.start.tolist()) for request in bench.requests[-2:]]

    assert starts(1) == starts(1) != starts(2)


def test_fix_and_optimise_grows_stale_on_an_optimal_plan():
    params = tuned(fix_and_optimise={"stale_failures": 2})
    bench = Bench(ONE_ITEM, params).run(SolveRelaxation(), AddLotSizingInequalities())
    assert bench.objective == pytest.approx(80)
    assert not bench.run(FixAndOptimise(), seconds=TICK).state.is_stale
    assert bench.run(FixAndOptimise(), seconds=2 * TICK).state.is_stale


@pytest.mark.parametrize(
    ("text", "params", "steps"),
    [
        (PLANT, DEFAULTS, ["rounding", "priced blocks", "repriced blocks"]),
        (SETUP_TIMES, DEFAULTS, ["rounding", "joining blocks", "priced blocks", "repriced blocks"]),
        (
            PLANT,
            tuned(blocks={"most_links": 0}, schedule={"large_terms": 0}),
            ["rounding", "slope scaling", "lot-sizing inequalities", "the kernel"],
        ),
    ],
    ids=["blocks", "linked decisions", "no blocks"],
)
def test_the_schedule_suits_the_model(text, params, steps):
    bench = Bench(text, params)
    schedule = tuple(entry for entry in SCHEDULE if not isinstance(entry, InBackground))
    run_schedule(schedule, bench.state, bench.solve)
    assert list(bench.statistics) == ["tighter big-Ms", "the LP", *steps]
    assert bench.lp_optimum < bench.bound <= bench.optimum + 1e-6 <= bench.objective + 2e-6
    assert np.isfinite([request.seconds for request in bench.requests]).all()
