"""One rule for float noise, in both back ends. Exact fractions give the expected values."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_compiler.evaluation import noise
from spec_compiler.ir import noise as scalar
from tests.support import scm
from tests.writers.pyomo.test_module import imported

CONTEXT = """
    set D = 1..10
    param share[d in D] = 0.1
    param tenth = 0.1
    param million = 1000000
    param large = 4e14
"""


@pytest.mark.parametrize(
    "condition",
    [
        "sum(share) == 1",
        "1 - sum(share) == 0",
        "not (tenth + 0.2 - 0.3 > 0)",
        "tenth * 3 <= 0.3 and tenth * 3 >= 0.3 and not (tenth * 3 != 0.3 or tenth * 3 > 0.3)",
        "(million + tenth) - million == tenth",
        "all(share[d] >= mean(share) for d in D)",
        "stdev(share[d] * ord(d) / ord(d) for d in D) == 0",
        "pvariance(share) == 0 and cv(share) == 0 and pstdev(share) == 0 and variance(share) == 0",
        "sqrt(0.3 - tenth - 0.2) == 0",
        "floor(million * 1000 * 0.3 / tenth) == 3e9",
        "large + 1 > large and (large + 1) - large == 1",
        "million + 0.001 > million",
        "tenth * 1e-12 > 0 and tenth * 1e-12 < 2e-13",
    ],
)
def test_conditions_hold_as_in_exact_arithmetic(project, condition):
    assert project.value(condition, CONTEXT) == 1


decimals = st.decimals(-10_000, 10_000, places=3).map(Fraction)


@given(st.lists(decimals, min_size=1, max_size=30), decimals.map(lambda n: n / 100))
def test_a_sum_of_decimals_equals_its_exact_value(terms, rest):
    terms = [*terms, rest - sum(terms)]
    values, wanted = np.array([float(term) for term in terms]), np.asarray(float(rest))
    with np.errstate(all="ignore"):
        found = [
            scalar.total(values.tolist()),
            noise.total(list(map(np.asarray, values))),
            noise.group_totals(values, np.zeros(len(values), dtype=int), 1)[0],
        ]
    assert all(noise.compare(np.asarray(total), "==", wanted) for total in found)


def test_a_join_on_numbers_forgives_noise(project):
    context = (
        "set I = 1..3\nset J = 1..3\nparam a[i in I] = ord(i) * 0.1\nparam b[J] = [0.3, 0.2, 0.7]"
    )
    assert project.value("sum(ord(i) for i in I, j in J where a[i] == b[j])", context) == 5


@pytest.mark.parametrize(
    ("where", "count"),
    [
        ("has[o] and t + 1 == due[o]", 1),
        ("has[o] and due[o] == t + 1", 1),
        ("has[o] and t + lag[o] == due[o]", 1),
        ("has[o] and weight[due[o]] == weight[t]", 1),
        ("(due2[o], t) in Next and cost[due2[o], t] > 0", 1),
        ("(o, t) in Open and (due2[o], t) in Next and cost[due2[o], t] > 0", 1),
    ],
)
def test_a_where_guards_the_keys_of_its_joins(project, where, count):
    context = """
        periods W = {jan, feb, mar}
        set O = {a, b}
        set Next within W * W = {(jan, feb)}
        set Open within O * W = {(a, jan), (a, feb), (b, feb)}
        param has[O]: bool = [true, false]
        param due[O]: W = {a: feb}
        param due2[O]: W = {a: jan, b: mar}
        param lag[O] = [1, 0.5]
        param weight[W] = [0.5, 1.5, 2.5]
        param cost[Next] default 1
    """
    assert project.value(f"count(o for o in O, t in W where {where})", context) == count


@pytest.mark.parametrize("kind", [": integer", ""])
@pytest.mark.parametrize("periods", ["1..4", "{a, b, c, d}"])
def test_a_computed_whole_number_is_a_step_and_the_end_of_a_range(project, kind, periods):
    result = project.solve(f"""
        param lead{kind} = 0.3 / 0.1
        set Three = 1..lead
        periods W = {periods}
        var x[W] <= count(Three)
        maximize v: sum((x[t - lead] else 0) for t in W)
    """)
    assert result.objective == 3


def test_a_quantity_on_a_computed_break_gets_its_price(project):
    context = """
        set T = {small, large}
        param start[T] = [0, 100]
        param price[T] = [5, 4]
        discount a { quantity 100 * 1.1 tiers k in T from start[k] * 1.1 all_units price[k] }
        discount b { quantity 100 / 3 tiers k in T from start[k] / 3 all_units price[k] }
    """
    assert project.value("a + 3 * b", context) == pytest.approx(440 + 400)


def test_terms_that_cancel_leave_no_row_and_no_crossed_bounds(project):
    result = project.solve("""
        param a = 0.1
        param big = 1e9
        var x <= 5
        var y >= 3 * a <= 0.3
        constraint gone: (a + 0.2 - 0.3) * x <= 0
        constraint merged: big * 1.1 * x - 1.1e9 * x <= 0
        constraint constant: x + big + a <= big + 4.1
        maximize v: x + y
    """)
    assert result.objective == pytest.approx(4.3)


def test_a_kpi_compares_as_data_does_and_an_expect_is_wide(project):
    text = """
        param cap = 2000000
        var n: integer <= 2000001
        maximize p: n
        kpi excess = if n > cap then n - cap else 0
        expect n == cap
    """
    assert project.solve(text).scalars["excess"] == 1
    assert scm("test", "model.scm").exit_code == 0


def test_an_expect_fails_on_a_period_outside_the_horizon(project):
    project.spec("periods W = 1..3\nvar x <= 1\nmaximize p: x\nkpi k = last(W) + 1\nexpect k != 1")
    done = scm("test", "model.scm")
    assert done.exit_code == 1 and "undefined" in done.stderr


@pytest.mark.parametrize(
    ("name", "value"), [("lead", 1.5), ("lots", {1: 1, 2: 2.5, 3: 1}), ("horizon", 2.5)]
)
def test_the_module_refuses_a_fraction_where_scm_would(project, name, value):
    project.load("""
        param horizon = 3
        periods W = 1..horizon
        param lead = 1
        param lots[W]: integer = [1, 2, 3]
        var x[t in W] <= lots[t]
        maximize v: sum((x[t - lead] else 0) for t in W)
    """).write("model.py")
    module = imported(project.folder / "model.py")
    assert module.solve(module.build(module.load_data() | {"lead": 0.3 / 0.1 - 2})) == "optimal"
    with pytest.raises(ValueError, match="must be a whole number"):
        module.build(module.load_data() | {name: value})


def test_the_specs_names_come_before_those_of_the_modules_helpers(project):
    spec = project.load("""
        set I = 1..3
        param equal[i in I] = 0.1
        param mean = mean(equal)
        var whole[i in I where equal[i] == mean] <= 1
        maximize total: sum(equal) * sum(whole)
    """)
    assert len(spec.to_pyomo().whole) == 3
    assert spec.to_pyomo().total.is_minimizing() is False
    assert math.isclose(spec.solve().objective, 0.9)
