"""Ranked objectives, against solving in turn with SciPy and against figures worked by hand."""

import json
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import spec_compiler
from tests.support import MARKET_SPLIT, highs_optimum, run, scm, solve_both

WEIGHTS = st.lists(st.integers(-5, 5), min_size=4, max_size=4)
RANK = st.tuples(st.sampled_from([1, -1]), WEIGHTS, st.sampled_from([0, 0, 0.1, 0.5]))
# Ten can be served. Giving up a fifth leaves 8, of whom the first 6 are cheap: 6 + 2 * 3.
STAFF = """
    periods T = 1..2
    param wage[T] = [1, 3]
    var served[t in T]: integer <= 8 - 2 * ord(t)
    maximize service: sum(served) within 0.2 * abs(service)
    then minimize cost: sum(wage[t] * served[t] for t in T)
"""


def in_turn(room, ranks):
    rows = [LinearConstraint([room], ub=7.5)]
    for sign, weights, share in ranks:
        costs = sign * np.array(weights)
        best = milp(costs, constraints=rows, integrality=[1, 1, 0, 0], bounds=Bounds(0, 3)).fun
        rows.append(LinearConstraint([costs], ub=best + share * abs(best) + 1e-9))
        yield sign * best


@settings(max_examples=15, deadline=None, derandomize=True)
@given(WEIGHTS, st.lists(RANK, min_size=2, max_size=4), st.sampled_from(["scip", "highs"]))
def test_it_agrees_with_solving_in_turn(tmp_path_factory, room, ranks, solver):
    def total(weights):
        return " + ".join(
            f"{weight} * {name}" for weight, name in zip(weights, "abcd", strict=True)
        )

    goals = (
        f"{'minimize' if sign > 0 else 'maximize'} o{n}: {total(weights)} within {share} * abs(o{n})"
        for n, (sign, weights, share) in enumerate(ranks)
    )
    path = tmp_path_factory.mktemp("ranks") / "model.scm"
    path.write_text(f"""
        var a: integer <= 3 var b: integer <= 3 var c <= 3 var d <= 3
        constraint room: {total(room)} <= 7.5
        {" then ".join(goals)}
    """)
    result = solve_both(spec_compiler.load(path), solver=solver)
    assert result.status == "optimal"
    bests = [rank["best"] for rank in result.objectives]
    assert bests == pytest.approx([*in_turn(room, ranks)], abs=1e-4)


@pytest.mark.parametrize("options", [{}, {"method": "search"}, {"duals": True}])
def test_the_result_lists_each_rank(project, options):
    assert project.load(STAFF).solve(backend="direct", **options).objectives == [
        {"name": "service", "sense": "maximize", "value": 8, "best": 10, "bound": 10},
        {"name": "cost", "sense": "minimize", "value": 12, "best": 12, "bound": 12},
    ]


def test_a_rolling_horizon_keeps_the_earlier_ranks(project):
    result = project.load(STAFF).solve(backend="direct", rolling="T", window=1)
    assert (result.status, result.scalars["service"], result.objective) == ("feasible", 8, 12)


def test_every_output_has_the_ranks(project):
    path = project.spec(STAFF)
    done = scm("solve", path, "--backend", "direct", "--out", "plan.html", "--out", "plan")
    assert "maximize service  8 (its best is 10), and then" in done.stdout
    assert "rank,service.best,10" in (project.folder / "plan" / "summary.csv").read_text("utf-8")
    assert "1. Service, maximized" in (project.folder / "plan.html").read_text("utf-8")
    assert json.loads(scm("diff", "plan", "plan", "--json").stdout)["kpis"]["service"]["old"] == 8
    for name in ("model.lp", "model.mps", "model.py"):
        assert scm("compile", path, "-o", name).exit_code == 0
    assert highs_optimum("model.lp") == highs_optimum("model.mps") == 12
    assert float(run(sys.executable, "model.py").stdout.split()[-1]) == 12


def test_an_earlier_rank_that_is_not_proven_leaves_the_plan_feasible(project):
    spec = project.load(f"{MARKET_SPLIT} then minimize nothing: 0")
    result = spec.solve(backend="direct", method="whole", time_limit=1)
    assert (result.status, result.gap) == ("feasible", 0) and result.seconds < 2


def test_a_rank_with_no_plan(project):
    unbounded = project.load("var x var y maximize a: -x then maximize b: y").solve(
        backend="direct"
    )
    assert (unbounded.status, unbounded.objectives[0]["best"]) == ("unbounded", 0)
    path = project.spec(f"{STAFF} constraint never: sum(served) >= 11")
    assert "`never`" in scm("solve", path, "--backend", "direct").stderr
    assert "`service` has no plan (infeasible)" in scm("compile", path, "--to", "lp").stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("then minimize a: x", "`then` follows no objective"),
        ("minimize a: x maximize b: x", "an objective is given twice"),
        ("minimize a: x within x then maximize b: x", "`within` must be known before solving"),
        ("minimize a: x - 1 within a / 2 then maximize b: x", "`within` is -0.5, where the best"),
        ("minimize a: x\nthen maximize b: x +* 2\nkpi k = 1", "`*` cannot stand here"),
    ],
)
def test_mistakes(project, text, message):
    assert message in project.error(f"var x <= 1 {text}").message


STAFFING = """
    var served <= 50
    var hired
    constraint staffed: 5 * hired >= served
    maximize service: served + 7 {within}
    then minimize cost: 100 * hired
"""


@pytest.mark.parametrize(("within", "served"), [("", 50), ("within 10", 40)])
def test_a_pyomo_model_holds_the_earlier_ranks_for_any_solver(project, within, served):
    import pyomo.environ as pyo

    model = project.load(STAFFING.format(within=within)).to_pyomo()
    pyo.SolverFactory("appsi_highs").solve(model)
    assert (pyo.value(model.served), pyo.value(model.cost)) == pytest.approx((served, 20 * served))


@pytest.mark.parametrize(
    ("hired", "regret", "short_of"),
    [(4, None, {"rank": "service", "value": 27, "optimum": 57}), (12, 200, None)],
)
def test_a_plan_that_falls_short_in_an_earlier_rank_has_no_regret(project, hired, regret, short_of):
    plan = project.file("hired.csv", f"value\n{hired}\n")
    fixed = project.load(STAFFING.format(within="")).compare(fix=plan)["base"].fix
    assert (fixed["regret"], fixed["short_of"]) == (regret, short_of)
    assert fixed["optimum"]["ranks"] == {"service": 57}


def test_a_limit_of_0_is_not_spoiled_by_float_noise(project):
    """The first rank may fall from 1.1 to -0.9, where nothing is made; 1.1 - 2 + 0.9 is not 0."""
    result = project.solve("""
        var make: integer <= 4
        maximize first: 0.1 - 1 + 0.5 * make within 2
        then minimize made: make
    """)
    assert result.objective == 0
