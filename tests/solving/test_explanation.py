"""Why there is no plan."""

import shutil

import pytest

import spec_compiler
from spec_compiler.solvers.protocol import Answer
from spec_compiler.solving.engine import Engine
from tests.support import BENCHMARKS, MODELS, network, scm

pytestmark = pytest.mark.usefixtures("each_solver")


def told(result):
    conflict, *notes = (
        d for d in result.diagnostics if d.code in ("infeasible", "unbounded", "relaxation")
    )
    return (
        conflict,
        "\n".join(label.text for label in conflict.labels),
        [note.message for note in notes],
    )


def test_a_conflict_has_just_the_rows_and_bounds_that_clash(project):
    result = project.solve("""
        periods T = 1..5
        param demand[T] = [30, 80, 10, 10, 10]
        var make[T] <= 50
        stock store[t in T] { inflow make[t] outflow demand[t] }
        constraint harmless: sum(make) <= 500
        minimize o: sum(make)
    """)
    conflict, rows, notes = told(result)
    assert sorted(label.span.line for label in conflict.labels) == [3, 4]
    assert all(part in rows for part in ("make[1] <= 50", "make[2] <= 50", "store[2]", "`demand`"))
    assert "[3]" not in rows and "no time" not in conflict.hint
    assert "relaxing the bound on `make` by 10 gives a plan; no less will do" in notes


def test_a_row_with_no_vars_that_cannot_hold_is_named(project):
    result = project.solve("""
        set I = {a, b}
        set Made within I = {a}
        var x[Made]
        constraint need[i in I]: sum(x[j] for j in Made where j == i) >= 5
        minimize o: sum(x)
    """)
    assert result.status == "infeasible" and "need[b]: 0 >= 5" in told(result)[1]


def test_bounds_that_cross_on_a_var_in_no_row(project):
    result = project.solve("var x >= 5 <= 3\nvar y\nminimize o: y")
    assert result.status == "infeasible"
    assert {"x >= 5", "x <= 3"} <= set(told(result)[1].splitlines())


def test_a_conflict_that_only_whole_numbers_have(project):
    result = project.solve(
        """
        set I = 1..40
        var x[i in I] >= if i == 17 then 13 else 0 <= 20
        lots packs[i in I] { quantity x[i] size 12 }
        minimize o: sum(x)
    """.replace(">= if i == 17 then 13 else 0", ">= (if i == 17 then 13 else 0)")
    )
    conflict, rows, notes = told(result)
    assert "in whole numbers" in conflict.message
    assert rows.count("packs[17]:") == 1 and rows.count("1 row") == 1
    assert any(" by 1 gives" in note for note in notes)


def test_when_no_one_statement_will_do_all_are_relaxed(project):
    text = "var x <= 1\nvar y <= 1\nconstraint a: x >= 3\nconstraint b: y >= 5"
    (note,) = told(project.solve(text))[2]
    assert "by 6 in all" in note


def test_the_vars_that_run_away_are_named(project):
    result = project.solve("""
        set I = {a, b}
        var buy[I]: integer
        var sell[i in I] <= (if i == "a" then 5 else inf)
        var other <= 3
        constraint c[i in I]: sell[i] == buy[i]
        maximize o: 2 * sum(sell) - sum(buy) + other
    """)
    conflict, rows, _ = told(result)
    assert (result.status, result.objective) == ("unbounded", None)
    assert "`buy` and `sell`" in conflict.message and "[a]" not in rows


@pytest.mark.parametrize(("limit", "status"), [(1, "infeasible"), (9, "unbounded")])
def test_infeasible_or_unbounded_is_settled(project, monkeypatch, limit, status):
    real = Engine.solve

    def undecided(engine, problem, *rest):
        whole = problem.costs.any() and problem.lower.min() < -1
        return [Answer("undecided")] if whole else real(engine, problem, *rest)

    monkeypatch.setattr(Engine, "solve", undecided)
    text = f"var x: free\nvar y\nconstraint a: y >= 2\nconstraint b: y <= {limit}\nminimize o: x"
    assert project.solve(text).status == status


@pytest.mark.slow
def test_an_impossible_promise_in_the_network_is_traced_in_a_screenful(project):
    promise = "constraint promise[t in Week]: sum(lost[i, c, t] for (i, c) in Need) <= 0"
    path = project.spec((BENCHMARKS / "network.scm").read_text() + promise)
    done = scm("solve", path, "--data", network(project.folder / "six", 6), "--backend", "direct")
    assert done.exit_code == 3 and len(done.output.splitlines()) < 80
    assert "has no plan: `promise`" in done.stderr


def test_too_little_line_capacity_names_the_capacity_and_the_demand(tmp_path):
    data = shutil.copytree(MODELS / "ceramic" / "data", tmp_path / "data")
    (data / "line_capacity.csv").write_text(
        (data / "line_capacity.csv").read_text().replace(",50\n", ",15\n")
    )
    result = spec_compiler.load(MODELS / "ceramic" / "ceramic.scm").solve(data=data, explain_time=8)
    _, rows, _ = told(result)
    assert "`capacity_hours`" in rows and "`warehouse_demand`" in rows
