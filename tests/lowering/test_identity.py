"""Two things that print alike are not the same: members of two sets, numbers and periods."""

import pytest

import spec_compiler
from tests.support import solve_both

TWO_SETS = "set I = {a, b}\nset J = {b, a}\nvar x[I] <= 7\nvar y[J]: binary\n"


def through_core(project, text, scenario=None):
    project.load(text).write("core.scm", scenario=scenario)
    return solve_both(spec_compiler.load("core.scm"))


def test_a_product_over_two_sets_with_members_in_common(project):
    text = TWO_SETS + 'constraint c: y["b"] == 0\nmaximize v: x["a"] * y["a"]'
    assert project.solve(text).objective == through_core(project, text).objective == 7


def test_a_product_over_two_sets_of_different_sizes(project):
    text = 'set I = {a, b, c}\nset J = {c}\nvar x[I] <= 7\nvar y[J]: binary\nmaximize v: x["c"] * y["c"]'
    assert project.solve(text).objective == 7


@pytest.mark.parametrize(
    ("test", "holds"),
    [
        ("t - 1 == 2020", True),
        ("2020 == t - 1", True),
        ("t + 1 > 2025", True),
        ("ord(t) == 2", True),
        ("ord(t - 2) == 0", True),
        ("t < 2030", True),
        ("t == 2020", False),
        ("(if true then t else 2030) - 1 == first(Y)", True),
        ("count(u for u in t - 1..t) == 2", True),
    ],
)
def test_the_core_keeps_the_set_of_a_written_member(project, test, holds):
    """The big-M must be 50 where the test holds for 2025, and 10 where it does not."""
    text = f"""
        periods Y = {{2020, 2025, 2030}}
        var x[Y] <= 10
        var b: binary
        let w[t in Y] = if {test} then 5 * x[t] else x[t]
        constraint c: b implies w[2025] <= 0
        maximize v: w[2025] - b
    """
    assert through_core(project, text).objective == (50 if holds else 10)


def test_the_core_keeps_the_gaps_of_a_changed_param(project):
    text = """
        set I = {a, b, c}
        set U within I = {a, b}
        param p[I] = {a: 1, b: 2}
        var x[U] <= 1
        maximize v: sum(p[i] * x[i] for i in U)
        scenario s { param p[i in I where i == "a"] = 5 }
    """
    assert through_core(project, text, "s").objective == 7


def test_the_core_keeps_a_counted_condition_a_number(project):
    text = """
        periods W = 1..2
        param late[t in W]: number = t > 1
        var x <= sum((late[t + 1] else 5) for t in W)
        maximize v: x
        kpi full: number = x > 2
    """
    scalars = through_core(project, text).scalars
    assert scalars["v"] == 6 and repr(scalars["full"]) == "1.0"
