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
