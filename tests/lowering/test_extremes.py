"""`max`, `min` and `abs` of vars: where they are refused, and that results show their true value."""

import sys

import pytest

from tests.support import run, scm

VARS = "set W = {a, b} param sign[W] = [1, -1] var x[W] <= 5 var y <= 5 var on: binary\n"


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("maximize o: max(x)", "pushes it down, but `o` gains from its being larger"),
        ("minimize o: min(y, 2)", "pushes it up, but `o` gains from its being smaller"),
        ("constraint c[w in W]: sign[w] * abs(x[w] - y) <= 1", "`c[b]` gains"),
        ("constraint c: max(x) == y", "`c` is an equation"),
        ("minimize o: max(y, min(x))", "`min` of vars is linear only"),
        ("minimize o: on * abs(y - 1)", "`abs` of vars is linear only"),
        ("let p = max(x) maximize a: p then minimize b: p", "`a` gains"),
        ("minimize o: max(x[w] for w in W where sign[w] > 1)", "`max` needs a value"),
    ],
)
def test_a_use_that_would_give_a_wrong_plan_is_refused(project, text, why):
    assert why in project.error(VARS + text).message


def test_a_branch_that_is_not_taken_counts_for_nothing(project):
    text = "maximize o: if count(W) > 2 then max(x[w] for w in W where sign[w] > 1) else min(x)"
    assert project.solve(VARS + text).objective == 5


def test_results_and_the_module_show_the_true_value(project):
    spec = f"""{VARS}
        let peak = max(abs(x[w] - 4) for w in W)
        constraint loose: peak <= 100
        maximize o: x["a"] - x["b"]
    """
    for solver in ("scip", "highs"):
        assert project.load(spec).solve(solver=solver).scalars["peak"] == 4
    assert scm("compile", "model.scm", "-o", "model.py").exit_code == 0
    assert "peak = 4.00" in run(sys.executable, "model.py").stdout


def test_its_term_of_the_objective_says_what_it_is(project):
    result = project.solve(f"{VARS} constraint c: sum(x) >= 4 minimize o: 3 * max(x) + abs(y - 7)")
    assert [term[:3] for term in result.terms] == [("max of x", 2, 3), ("abs of y", 2, 1)]
