"""A wrong plan is never reported as right."""

import numpy as np
import pytest

import spec_compiler
from spec_compiler.solvers.protocol import Answer
from spec_compiler.solving.engine import Engine
from tests.support import BENCHMARKS, SOLVERS, network, scm, values

DEMAND = [20, 45, 30, 25, 40, 35]
LOT_SIZING = """
    periods T = 1..6
    param demand[T] = {demand}
    var make[T] <= {most}
    {link}
    stock held[t in T] {{ inflow make[t] outflow demand[t] }}
    minimize cost: 500 * sum(on) + 7 * sum(make) + 4 * sum(held)
"""


def wagner_whitin():
    best = [0]
    for end in range(1, 7):
        runs = (
            best[start] + 500 + sum(4 * (t - start) * DEMAND[t] for t in range(start, end))
            for start in range(end)
        )
        best.append(min(runs))
    return best[-1] + 7 * sum(DEMAND)


@pytest.mark.parametrize("most", ["200", "1e7", "1e8", "1e9", "1e12", "1e15"])
@pytest.mark.parametrize(
    "link",
    [
        "switch on[t in T] { quantity make[t] }",
        "var on[T]: binary constraint off[t in T]: not on[t] implies make[t] <= 0",
        "var on[T]: binary constraint used[t in T]: make[t] == on[t] * make[t]",
    ],
    ids=["switch", "implies", "product"],
)
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_huge_bound_still_gives_the_true_optimum(project, most, link, solver):
    result = project.load(LOT_SIZING.format(demand=DEMAND, most=most, link=link)).solve(
        solver=solver
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(wagner_whitin()))
    assert values(result, "make").keys() == values(result, "on").keys()


def test_an_integer_that_is_nearly_whole_is_rounded_and_the_plan_checked_again(
    project, monkeypatch
):
    spec = project.load(
        "var n: integer\nvar x\nconstraint c: x <= 1000 * n\nconstraint d: n <= 1\nmaximize o: x"
    )
    real, asked = Engine.solve, []

    def blurred(*arguments, **keywords):
        asked.append(arguments)
        if asked[1:]:
            return real(*arguments, **keywords)
        return [Answer("optimal", np.array([0.9999999, 1000.004]), 1000.0, 1000.0)]

    monkeypatch.setattr(Engine, "solve", blurred)
    result = spec.solve(backend="direct")
    assert (result.status, result.scalars["n"], result.scalars["x"]) == ("optimal", 1, 1000)
    assert isinstance(result.scalars["n"], int)


def test_a_plan_that_cannot_be_mended_is_not_shown(project, monkeypatch):
    spec = project.load("var x >= 20 <= 1e9\nswitch on { quantity x }\nminimize o: on")
    leak = Answer("optimal", np.array([20, 2e-8]), 0, 0)
    monkeypatch.setattr(Engine, "solve", lambda *a, **k: [leak])
    result = spec.solve()
    assert (result.status, result.objective, result.scalars) == ("no_solution", None, {})
    assert "unverified" in [found.code for found in result.diagnostics]


@pytest.mark.parametrize("backend", ["pyomo", "direct"])
def test_a_limit_gives_feasible_or_no_solution(tmp_path, backend):
    spec, data = BENCHMARKS / "network.scm", network(tmp_path / "data", 1)
    for limit in ({"option": {"limits/solutions": 1}}, {"gap": 50}):
        stopped = spec_compiler.load(spec).solve(data=data, backend=backend, time_limit=60, **limit)
        assert stopped.status == "feasible" and stopped.tables
    done = scm(
        "solve",
        spec,
        "--data",
        data,
        "--backend",
        backend,
        "--time-limit",
        0,
        "--out",
        tmp_path / "plan",
    )
    assert (done.exit_code, "no solution" in done.stdout) == (3, True)
    assert not (tmp_path / "plan").exists()


@pytest.mark.parametrize(
    ("text", "plan", "blamed"),
    [
        ("var x >= 20 <= 1e9\nswitch on { quantity x }\nminimize o: on", [20, 0], True),
        ("var x <= 5\nvar y <= 5\nconstraint c: x + y >= 8\nminimize o: x", [1, 5], False),
    ],
)
def test_a_hint_blames_a_big_m_or_integers_only_where_there_are_some(
    project, monkeypatch, text, plan, blamed
):
    wrong = Answer("optimal", np.array(plan, dtype=float), 0, 0)
    monkeypatch.setattr(Engine, "solve", lambda *a, **k: [wrong])
    found = project.load(text).solve().diagnostics[-1]
    assert found.code == "unverified"
    assert ("big-M" in found.hint, "integers" in found.message) == (blamed, blamed)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_optimum_that_scips_objective_propagation_cut_off(project, solver):
    """With both y at 0, x["c"] = 1 is worth 5 and x["b"] = -1 is worth 1. SCIP 10.0 gave 3.5."""
    spec = project.load("""
        set I = {c, b}
        switch on[i in I] { minimum -1 quantity 0.75 * y[i] }
        maximize goal: 0.5 * sum(y) - sum(on) - 2 * x["c"] * y["c"] + 5 * x["c"] - x["b"]
        var x[I]: integer >= -1 <= 1
        var y[I]: binary
    """)
    assert spec.solve(solver=solver).objective == 6
