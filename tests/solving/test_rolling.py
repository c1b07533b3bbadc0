"""Rolling horizons and starts. The figures are worked out by hand."""

import pytest

import spec_compiler
from tests.support import MODELS, WORKSHOP, scm, solve_both, values

SETUPS = """
    periods T = 1..4
    var make[T] <= 100
    switch on[t in T] { quantity make[t] }
    stock held[t in T] { opening 5 inflow make[t] outflow 10 }
    minimize cost: 100 * sum(on) + sum(held)
"""


@pytest.mark.parametrize(
    ("options", "made"),
    [
        ({"window": 1}, {1: 5, 2: 10, 3: 10, 4: 10}),
        ({"window": 2}, {1: 15, 3: 20}),
        ({"window": 3, "step": 3}, {1: 25, 4: 10}),
        ({"window": 4}, {1: 35}),
        ({"window": 9}, {1: 35}),
    ],
)
def test_each_window_fixes_its_first_periods(project, options, made):
    result = solve_both(project.load(SETUPS), rolling="T", **options)
    assert (result.status, values(result, "make")) == ("feasible", made)
    assert result.objective == 100 * len(made) + sum(values(result, "held").values())


def test_a_window_as_long_as_the_horizon_gives_the_optimum():
    result = solve_both(spec_compiler.load(WORKSHOP), rolling="Week", window=4)
    assert (result.objective, result.gap) == (pytest.approx(1601), pytest.approx(0, abs=1e-9))


def test_backlog_and_shipments_under_way_carry_over(project):
    spec = project.load("""
        periods T = 1..5
        var ship[T] <= 15
        stock shop[t in T] { inflow (ship[t - 2] else 0) outflow 10 backlog inf }
        minimize cost: sum(ship) + 10 * sum(shop.backlog)
    """)
    result = solve_both(spec, rolling="T", window=3)
    assert values(result, "shop.backlog") == {1: 10, 2: 20, 3: 15, 4: 10, 5: 5}


def test_vars_and_rows_that_span_the_horizon(project):
    spec = project.load("""
        periods T = 1..3
        var sell[T] <= 10
        var duty[T] <= 4
        var peak
        constraint budget: sum(sell) <= 25
        constraint total: sum(duty) == 9
        constraint most[t in T]: sell[t] <= peak
        maximize o: sum(ord(t) * sell[t] for t in T) - sum(duty) - 0.1 * peak
    """)
    result = solve_both(spec, rolling="T", window=1)
    assert values(result, "sell") == {1: 10, 2: 10, 3: 5}
    assert (values(result, "duty"), result.scalars["peak"]) == ({1: 1, 2: 4, 3: 4}, 10)


def test_a_window_with_no_plan_is_named_and_lookahead_mends_it(project):
    spec = project.load("""
        periods T = 1..3
        param demand[T] = [0, 0, 120]
        var make[T]: integer <= 50
        stock store[t in T] { inflow make[t] outflow demand[t] }
        minimize held: sum(store)
    """)
    stuck = solve_both(spec, rolling="T", window=2)
    window, conflict, *_ = stuck.diagnostics
    assert (stuck.status, "T 2 to 3" in window.message) == ("no_solution", True)
    assert "`make`" in conflict.message and "`store`" in conflict.message
    ahead = solve_both(spec, rolling="T", window=1, lookahead="relaxed")
    assert (ahead.objective, ahead.bound) == (90, pytest.approx(90))


def test_a_chain_rolls_centre_by_centre(project):
    spec = project.load("""
        periods T = 1..3
        centre a { var x >= 2 minimize c: x }
        centre b { receive r = a.x var y[T] >= r minimize c: sum(y) }
        centre z { receive r = sum(b.y) var w >= r minimize c: w }
    """)
    assert solve_both(spec, rolling="T", window=1).objective == 14


@pytest.mark.parametrize(
    "options",
    [
        "--rolling Item --window 2",
        "--rolling Week",
        "--window 2",
        "--rolling Week --window 2 --step 3",
        "--rolling Week --window 2 --lookahead far",
        "--centralised",
        "--with-anticipated",
    ],
)
def test_wrong_usage(options):
    assert scm("solve", WORKSHOP, *options.split()).exit_code == 2


@pytest.mark.parametrize("saved", ["plan.json", "plan.xlsx", "plan"])
def test_an_earlier_result_is_scips_first_plan(project, saved):
    spec = project.load(
        SETUPS + 'set I = {"=a", 7}\nvar spare[I]: integer >= 1\nvar n: integer >= 2'
    )
    spec.solve(rolling="T", window=2, out=saved)
    stopped = solve_both(spec, start=saved, time_limit=0)
    assert (stopped.status, stopped.objective) == ("feasible", 220)
    assert solve_both(spec, start=saved).objective == 160


def test_a_start_that_no_longer_holds_is_said_and_passed_over(project):
    project.load(SETUPS).solve(out="plan.json")
    result = project.load(SETUPS.replace("<= 100", "<= 20")).solve(start="plan.json")
    assert (result.objective, [found.code for found in result.diagnostics]) == (
        220,
        ["start-unused"],
    )
    assert scm("solve", "model.scm", "--start", "model.scm").exit_code == 1


def test_multitier_is_replanned_weekly_over_30_days():
    folder = MODELS / "multitier"
    spec, data = spec_compiler.load(folder / "multitier.scm"), folder / "data_30_days"
    result = spec.solve(data=data, rolling="Day", window=6, step=6, backend="direct")
    assert result.status == "feasible"
    assert {day for _, day in values(result, "inventory")} == set(range(1, 31))


def test_a_result_is_a_start():
    spec = spec_compiler.load(WORKSHOP)
    again = spec.solve(start=spec.solve(), time_limit=0.5, option={"limits/solutions": 1})
    assert again.objective == pytest.approx(1601)


CYCLE = """
    periods Day = 1..6
    var make[Day] <= 12
    {rule}
    minimize cost: 5 * sum(make)
"""
WRAPPING = {
    "tank": "stock tank[t in Day] { opening tank[last(Day)] inflow make[t] outflow 10 maximum 30 }",
    "flow": """var level[Day] <= 30
        constraint flow[t in Day]: level[t] == (level[t - 1] else level[last(Day)]) + make[t] - 10""",
}


@pytest.mark.parametrize("name", WRAPPING)
def test_an_opening_that_a_window_cannot_see_is_named(project, name):
    spec = project.load(CYCLE.format(rule=WRAPPING[name]))
    warning = spec.solve(rolling="Day", window=3).diagnostics[0]
    assert warning.code == "window-wraps" and f"the opening of `{name}` in Day 1" in warning.message
    advised = spec.solve(rolling="Day", window=3, lookahead="relaxed")
    assert (advised.objective, advised.diagnostics) == (300, ())


@pytest.mark.parametrize(
    "rule",
    [
        "constraint smooth[t in Day]: (make[t + 1] else 0) - make[t] <= 2",
        "constraint rest[t in Day]: sum(make[u] for u in Day where u >= t) >= 3",
        "constraint closing: make[last(Day)] >= make[first(Day)]",
    ],
)
def test_a_rule_that_only_looks_ahead_gets_no_such_warning(project, rule):
    assert project.load(CYCLE.format(rule=rule)).solve(rolling="Day", window=1).diagnostics == ()


LONG = """
    param weeks = 12
    periods Week = 1..weeks
    set Item = 1..3
    var line
    var make[Item, Week] <= 30
    switch on[i in Item, t in Week] { quantity make[i, t] }
    stock store[i in Item, t in Week] { inflow make[i, t] outflow 10 }
    constraint size[t in Week]: sum(make[i, t] for i in Item) <= line
    minimize cost: 50 * sum(on) + sum(store) + 0.01 * line
"""


def test_a_window_is_no_larger_in_a_longer_horizon(project, monkeypatch):
    from spec_compiler.solving.engine import Engine

    solve, sizes = Engine.solve, {}
    spec = project.load(LONG)
    for weeks in (6, 18):
        seen = sizes[weeks] = set()
        monkeypatch.setattr(
            Engine,
            "solve",
            lambda e, problem, *more, seen=seen: (
                seen.add((problem.width, problem.height)) or solve(e, problem, *more)
            ),
        )
        result = spec.solve(set={"weeks": weeks}, rolling="Week", window=3, step=3, solver="highs")
        # Each item makes three weeks at once, and holds 20 and then 10.
        assert result.objective == pytest.approx(weeks * 80 + 0.9)
    assert max(sizes[18]) == max(sizes[6]) and max(sizes[6])[0] == 1 + 3 * 3 * 3


def test_windows_obey_the_method(project, monkeypatch):
    from spec_compiler.solving import strategies

    search, names = strategies.solve_by_search, []
    monkeypatch.setattr(
        strategies, "solve_by_search", lambda m, context: names.append(m.name) or search(m, context)
    )
    spec = project.load(LONG)
    options = {"set": {"weeks": 6}, "rolling": "Week", "window": 3, "step": 3}
    assert (spec.solve(**options).objective, names) == (pytest.approx(480.9), [])
    assert spec.solve(method="search", **options).objective == pytest.approx(480.9)
    assert names == ["Week 1 to 3", "Week 4 to 6"]
