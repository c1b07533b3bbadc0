"""A big-M rests on nothing that goes unchecked."""

import pytest

OFF = "var on: binary\nconstraint off: on == 0\nmaximize v: sum(x)\n"


def test_a_default_below_its_bound_is_used_with_a_warning(project):
    result = project.solve(
        "set I = {a, b}\nparam c[I] >= 0 default -1 = {a: 1}\nvar x[I] <= 10\n"
        "constraint lim[i in I]: on implies c[i] * x[i] >= 0\n" + OFF
    )
    assert result.objective == 20
    assert [(d.code, d.span.line) for d in result.diagnostics] == [("bad-default", 2)]


@pytest.mark.parametrize(
    ("declared", "warned"),
    [
        ("[i in I] <= cap[i] default 3 = {a: 1}", True),
        ("[i in I] <= cap[i] default 2 = {a: 1}", False),
        ("[I] >= 0 default -1 = {a: 1, b: 1}", False),
    ],
)
def test_only_a_default_that_is_read_and_out_of_bounds_is_warned_of(project, declared, warned):
    text = f"set I = {{a, b}}\nparam cap[I] = [1, 2]\nparam c{declared}\nvar x <= sum(c) + sum(cap)"
    assert ("bad-default" in [d.code for d in project.solve(text).diagnostics]) == warned


def test_a_default_outside_its_subset_is_warned_of(project):
    text = 'set I = {a, b}\nset S within I = {a}\nparam p: S default "b"\nvar x <= ord(p)'
    assert "not in `S`" in project.solve(text).diagnostics[-1].message


def test_a_default_of_an_integer_must_be_whole(project):
    found = project.error("set I = {a}\nparam n[I]: integer default 2.5\nvar x <= sum(n)")
    assert (found.code, found.span.line, found.span.column) == ("bad-value", 2, 29)


def test_ord_is_negative_before_the_horizon(project):
    text = "periods W = 1..3\nvar x[W] <= 10\n"
    text += "constraint lim[t in W]: on implies ord(t - 2) * x[t] >= 0\n"
    assert project.solve(text + OFF).objective == 30


def test_a_negative_maximum_leaves_the_quantity_at_0(project):
    text = "var x\nswitch s { quantity x maximum -5 }\nvar b: binary\nconstraint one: b == 1\n"
    result = project.solve(text + "maximize v: b * x + s")
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize(
    ("factors", "most"),
    [
        ("x * p * q", 60),
        ("x / p * q", 15),
        ("q * (x / p)", 15),
        ("x / p / q", 10 / 6),
        ("-(x * p) * r", 80),
    ],
)
def test_factors_of_unknown_sign_are_taken_together(project, factors, most):
    result = project.solve(f"""
        param p = -2
        param q = -3
        param r = 4
        var x >= -1 <= 10
        var on: binary
        constraint lim: on implies {factors} <= 0
        maximize v: {factors}
    """)
    assert result.objective == pytest.approx(most)


CHAIN = """
    periods W = 1..2
    centre a {{
        var net[W] >= {low} <= {high}
        minimize c: {cost} * sum(net)
    }}
    centre b {{
        receive net[t in W]{type} = a.net[t]
        {rest}
    }}
"""


def merged(project, **parts):
    spec = project.load(CHAIN.format(**{"type": "", "cost": 0} | parts))
    found = [spec.solve(centralised=True, backend=name) for name in ("direct", "pyomo")]
    assert found[0].objective == pytest.approx(found[1].objective)
    return found[0].objective


def test_a_merged_return_obliges_no_catching_up(project):
    rest = "stock s[t in W] { outflow net[t] backlog 10 }\nminimize c: sum(s.backlog)"
    assert merged(project, low=-5, high=-5, rest=rest) == 0


def test_a_merged_outflow_of_either_sign_invents_no_goods(project):
    """A return of 5 and then 3 going out leaves the most on hand: 5, and 5 again with 3 owed."""
    rest = "stock s[t in W] { outflow net[t] backlog 10 }\nmaximize c: sum(s) + 2 * net[2]"
    assert merged(project, low=-5, high=3, rest=rest) == 5 + 5 + 6


def test_a_merged_integer_receive_stays_whole(project):
    rest = "var y <= sum(net)\nminimize c: -2 * y"
    assert merged(project, low=0, high=2.5, cost=1, type=": integer", rest=rest) == -4


def test_a_merged_maximum_holds_for_a_quantity_that_is_data(project):
    rest = "set K = {k}\ndiscount d { quantity 2 tiers k in K from 0 all_units 3 maximum net[1] }\nminimize c: d"
    assert merged(project, low=2, high=5, cost=1, rest=rest) == 2 + 2 + 6


def test_a_merged_maximum_that_is_negative_keeps_the_switch_off(project):
    rest = "var y <= 4\nswitch s { quantity y maximum net[1] }\nminimize c: -y"
    assert merged(project, low=-2, high=3, cost=5, rest=rest) == -20
    assert merged(project, low=-2, high=3, cost=0.1, rest=rest) == pytest.approx(0.3 - 0.2 - 3)


@pytest.mark.parametrize("opening", ["-5", "first_level", "decided"])
def test_a_negative_opening_starts_as_a_backlog(project, opening):
    """Making 2 a week leaves backlogs of 3, 11 and 19."""
    result = project.solve(f"""
        periods Week = 1..3
        param demand[Week] = [0, 10, 10]
        param first_level = -5
        var decided >= -9 <= 4
        constraint fixed: decided == first_level
        var make[Week] <= 2
        stock store[t in Week] {{ opening {opening} inflow make[t] outflow demand[t] backlog inf }}
        minimize cost: sum(make) + sum(store) + 5 * sum(store.backlog)
    """)
    assert result.objective == 6 + 5 * (3 + 11 + 19)


@pytest.mark.parametrize("limit", ["", "<= cap"], ids=["in the spec", "in the data"])
@pytest.mark.parametrize(
    ("user", "advised"),
    [
        ("switch s { quantity y }", True),
        ("discount s { quantity y tiers k in T from ord(k) all_units 1 }", True),
        ("stock s[t in T] { inflow on * y }", False),
        ("lots s { at_least on * y size 2 }", False),
        ("constraint s: on implies y <= 1", False),
    ],
)
def test_a_maximum_is_advised_only_where_it_gives_a_bound(project, limit, user, advised):
    found = project.error(
        f"periods T = 1..2\nparam cap = inf\nvar on: binary\nvar y {limit}\n{user}\nminimize o: y"
    )
    assert found.code == "no-bound"
    assert ("`maximum`" in found.hint) == advised
