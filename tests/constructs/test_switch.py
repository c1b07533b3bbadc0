import pytest

from tests.matrices import direct_matrix


@pytest.mark.parametrize(("need", "cost"), [(0, 0), (5, 120), (30, 130)])
def test_a_switch_charges_its_setup_and_holds_its_minimum(project, need, cost):
    text = f"""
        var x >= {need} <= 50
        switch on {{ quantity x minimum 20 }}
        minimize cost: x + 100 * on
    """
    assert project.solve(text).objective == cost


def test_a_maximum_is_enforced_and_bounds_the_var_for_others(project):
    result = project.solve("""
        var x
        var pick: binary
        switch on { quantity x maximum 7 }
        maximize o: pick * x
    """)
    assert result.objective == 7


def test_the_big_m_is_derived_index_by_index_with_either_sign(project):
    spec = project.load("""
        set I = {a, b}
        param factor[I] = [2, -3]
        var x[i in I] >= -1 <= 10 * ord(i)
        switch on[i in I] { quantity factor[i] * x[i] + 1 }
        minimize o: sum(on)
    """)
    rows = direct_matrix(spec)["rows"]
    assert [rows["on.at_most", i][0]["on", i] for i in "ab"] == [-21, -4]


def test_a_switch_that_is_off_holds_a_free_quantity_at_zero(project):
    text = "var x >= -5 <= 5\nswitch on { quantity x }\nminimize o: x + 100 * on"
    assert project.solve(text).objective == 0


def test_a_missing_bound_is_found_without_data_and_names_the_var(project):
    found = project.error("var x <= 1\nvar y\nswitch on { quantity x + y }\nminimize o: on")
    assert (found.code, found.span.line, found.span.column) == ("no-bound", 3, 26)
    assert "`y`" in found.message


@pytest.mark.parametrize(
    "user",
    [
        "switch on[i in I] { quantity x[i] + y[i] }",
        "var on: binary\nconstraint c[i in I]: on implies x[i] + y[i] <= 1",
        "var on: binary\nconstraint c[i in I]: on * (x[i] + y[i]) <= 1",
        "discount d[i in I] { quantity x[i] + y[i] tiers k in I from ord(k) all_units 1 }\n"
        "constraint c: sum(d) <= 1",
    ],
)
def test_a_bound_that_the_data_leaves_infinite_names_the_var_and_index(project, user):
    found = project.error(f"""
        set I = {{a, b}}
        param cap[I] = [5, inf]
        var x[I] <= 3
        var y[i in I] <= cap[i]
        {user}
        minimize o: sum(x)
    """)
    assert found.code == "no-bound"
    assert "`y`" in found.message and "= b" in found.message
