"""A shadow price is the change in the objective for a small step in the right-hand side."""

import json

import pytest

from tests.support import scm, solve_both

pytestmark = pytest.mark.usefixtures("each_solver")
MODEL = """
    param step_a = 0 param step_b = 0 param step_c = 0 param step_d = 0 param step_e = 0
    var x
    var y
    var z: free
    constraint a: x <= 4 + step_a
    constraint b: 3 * x + 2 * y <= 18 + step_b
    constraint c: 1 >= y - 20 + step_c
    constraint d: 10 == z + x + step_d
    constraint e: 2 * z >= 0.5 * y + step_e
    {sense} o: {sign}(9 * x + 5 * y + 0.5 * z + 7)
"""


@pytest.mark.parametrize("backend", ["pyomo", "direct"])
@pytest.mark.parametrize(("sense", "sign"), [("maximize", ""), ("minimize", "-")])
def test_prices_are_the_objectives_slopes(project, backend, sense, sign):
    spec = project.load(MODEL.format(sense=sense, sign=sign))
    result = spec.solve(duals=True, backend=backend)
    slopes = {
        n: (solve_both(spec, set={f"step_{n}": 0.01}).objective - result.objective) / 0.01
        for n in "abcde"
    }
    assert {name: rows[0]["value"] for name, rows in result.duals.items()} == pytest.approx(
        slopes, abs=1e-6
    )
    assert abs(slopes["a"]) == pytest.approx(1) and not result.integers_fixed


def test_a_milps_prices_are_by_index_with_the_integers_fixed_and_say_so(project):
    path = project.spec("""
        periods T = 1..2
        var make[T] <= 50
        switch on[t in T] { quantity make[t] }
        stock held[t in T] { inflow make[t] outflow 10 }
        minimize cost: 100 * sum(on) + 3 * sum(make) + sum(held)
    """)
    result = json.loads(scm("solve", path, "--duals", "--json").stdout)
    assert result["integers_fixed"]
    assert result["duals"] == {
        "held.balance": [{"index": [1], "value": -3}, {"index": [2], "value": -4}]
    }
    assert "with the integers fixed" in scm("solve", path, "--duals").stdout


RANKED = """
    param more_room = 0 param more_staff = 0 param more_vans = 0
    var served
    var hired
    var vans
    constraint space: served <= 50 + more_room
    constraint staffed: 5 * hired - served >= more_staff
    constraint driven: vans - hired >= more_vans
    maximize service: served {within}
    then minimize people: hired
    then minimize cost: 100 * hired + 30 * vans
"""


@pytest.mark.parametrize("backend", ["pyomo", "direct"])
@pytest.mark.parametrize(
    ("within", "kept"), [("", 1), ("within 5", 1), ("within 0.1 * service", 0.9)]
)
def test_prices_pass_through_the_earlier_ranks(project, backend, within, kept):
    """One more place serves one more, or 0.9, who needs a fifth of a hire and of a van."""
    result = project.load(RANKED.format(within=within)).solve(duals=True, backend=backend)
    prices = {name: rows[0]["value"] for name, rows in result.duals.items()}
    assert prices == pytest.approx({"space": kept * 130 / 5, "staffed": 130 / 5, "driven": 30})


ROLLED = """
    periods Week = 1..3
    param price[Week] = [1, 5, 9]
    var make[Week]
    constraint cap[t in Week]: make[t] <= 25
    stock store[t in Week] { inflow make[t] outflow 10 }
    minimize cost: sum(price[t] * make[t] for t in Week) + 0.1 * sum(store)
"""


def test_a_short_view_does_not_get_the_prices_of_another_plan(project):
    result = project.load(ROLLED).solve(duals=True, rolling="Week", window=1)
    assert (result.objective, result.duals) == (150, None)
    assert [diagnostic.code for diagnostic in result.diagnostics] == ["no-duals"]


@pytest.mark.parametrize("view", [{"window": 3}, {"window": 1, "lookahead": "relaxed"}])
def test_windows_that_see_the_whole_horizon_have_prices(project, view):
    """One more in week 1 costs 1.1 with its holding, and saves 5 in week 2."""
    result = project.load(ROLLED).solve(duals=True, rolling="Week", **view)
    assert result.duals["cap"][0]["value"] == pytest.approx(-3.9)
