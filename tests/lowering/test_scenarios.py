import pytest

import spec_compiler
from tests.matrices import direct_matrix
from tests.support import solve_both

BASE = """
    set I = {a, b}
    param horizon = 2
    periods T = 1..horizon
    param rate = 1
    param other = 10
    param size[I] = [1, 2]
    param scaled[i in I] = rate * size[i]
    set Big = {i for i in I where scaled[i] > 1}
    var x[I, T]
    constraint need[i in I, t in T]: x[i, t] >= scaled[i]
    constraint extra: sum(x) >= other
    let amount = sum(x)
    minimize total: amount + 100 * count(Big)
"""


@pytest.mark.parametrize(
    ("changes", "total"),
    [
        ("", 110),
        ("param rate = 3", 218),
        ("param horizon = 5", 115),
        ("param horizon = count(T) + 3", 115),
        ("param rate = other param other = rate", 260),
        ('param size[i in I where i == "a"] = 7', 218),
        ("param size = {a: 0, b: 9}", 118),
        ("param rate = 2 param size[i in I] = scaled[i] + 1", 220),
        ("param rate = 2 param other = 30 * count(Big)", 230),
        ('param rate = 4 param scaled[i in I where i == "b"] = scaled[i] - 2', 110),
        ("drop extra", 106),
        ("drop extra constraint extra: amount >= 50", 150),
        ("var y >= 1 maximize gain: -y - total", -111),
        ("minimize total: 2 * amount", 20),
        ("drop amount minimize other_total: sum(x)", 10),
    ],
)
def test_a_scenario_and_its_core(project, changes, total):
    spec = project.load(f"{BASE}\nscenario s {{ {changes} }}")
    assert solve_both(spec, scenario="s").objective == total
    spec.write("core.scm", scenario="s")
    assert direct_matrix(spec_compiler.load("core.scm")) == direct_matrix(spec, scenario="s")


def test_extends_inherits_changes_and_options(project):
    spec = project.load(f"""{BASE}
        scenario third extends second {{ param size[i in I where i == "b"] = 2 * size[i] }}
        scenario second extends first {{ param size[i in I where i == "b"] = size[i] + 1 }}
        scenario first {{ param rate = 2 option gap = 0 }}
    """)
    assert solve_both(spec, scenario="third").objective == 200 + 2 * (2 + 12)
    assert solve_both(spec, scenario="third", set={"rate": 1}).objective == 100 + 2 * (1 + 6)


def test_a_scenarios_data_adds_to_and_replaces_tables(project):
    project.file("more/p.csv", "i,p\na,5\n")
    project.file("more/bonus.csv", "name,value\nbonus,100\n")
    text = """
        set I from i
        param p[I] from p
        var x >= sum(p)
        minimize o: x
        scenario s { data "more" param bonus from bonus minimize o: x + bonus }
    """
    assert project.solve(text, "s", i="i\na\n", p="i,p\na,1\n").objective == 105


def test_a_change_leaves_other_entries_missing_or_at_their_default(project):
    text = """
        set I = {a, b, c}
        param p[I] = {a: 1}
        param q[I] default 10 = {a: 20}
        var x >= p["a"] + p["b"] + sum(q)
        minimize o: x
        scenario s { param p[i in I where i == "b"] = 2 param q[i in I where i == "b"] = q[i] + 90 }
    """
    assert project.solve(text, "s").objective == 3 + 20 + 100 + 10


def test_what_is_still_used_cannot_be_dropped(project):
    assert project.error(BASE + "scenario s { drop other }").code == "still-used"


def test_what_an_earlier_scenarios_value_uses_cannot_be_dropped(project):
    text = """
        param a = 1
        param b = 2
        var x <= 1
        maximize v: b + x
        scenario one { param b = a }
        scenario two extends one { drop a }
    """
    assert project.error(text).code == "still-used"


FOLLOWING = """
    set I = {u, v}
    param horizon = 2
    periods T = 1..horizon
    param a = 1
    param c = a + 1
    param capped <= a = 0
    param p[i in I] = a * ord(i)
    param timed[t in T] = ord(t)
    param run[i in I] = a + sum(run[j] for j in I where ord(j) < ord(i))
    set Big = {i for i in I where p[i] > 1}
    param big[i in Big] = 10
    param b = 0
    var x
    constraint floor: x >= b
    minimize cost: x
"""


@pytest.mark.parametrize(
    ("one", "two", "settings", "b"),
    [
        ("param b = c param a = 5", "param c = 7", {}, 7),
        ("param b = c param a = 5", "", {"c": 7}, 7),
        ("param b = c param a = 5", "param c = 7", {"c": 9}, 9),
        # The parent's `c` is 5 + 1.
        ("param b = c param a = 5", "param c = 2 * c", {}, 12),
        # `b` reads the `a` that its own scenario replaced.
        ("param b = c param a = 5", "param a = 9", {}, 2),
        ("param b = c param a = 5", "param b = 10 * b param c = 7", {"c": 9}, 20),
        ("param b = c param a = 5", "param b = 10 * b param a = 6", {"c": 9}, 90),
        ("param b = capped param a = 5", "param capped = 4", {}, 4),
        ("param b = sum(p) param a = 5", 'param p[i in I where i == "u"] = 30', {}, 30 + 2),
        ("param b = sum(p) param a = 5", "param p = [30, 40]", {"p[v]": 50}, 30 + 50),
        # Only the entry that the scenario changes is read as the parent has it.
        ('param b = sum(p) param p[i in I where i == "u"] = 8', "", {"p[v]": 50}, 1 + 50),
        ('param b = sum(p) param p[i in I where i == "u"] = 8', "param p = [30, 40]", {}, 1 + 40),
        ("param b = sum(p) param p[i in I where p[i] > 1] = 8", "param p = [30, 40]", {}, 1 + 2),
        ('param b = run["v"] param a = 5', "", {"run[u]": 20}, 1 + 20),
        ("param b = count(Big) param a = 5", "", {"p[u]": 3}, 2),
        # The parent's `Big` has only v.
        ("param b = sum(big) param a = 5", "param big[i in Big] = 7 * ord(i)", {}, 14),
        # The parent's horizon has two periods.
        ("param b = sum(timed) param horizon = 4", "", {"timed[2]": 20, "timed[4]": 40}, 1 + 20),
        ("param b = sum(timed) param horizon = 1", "param timed[t in T] = 9", {}, 9 + 2),
    ],
)
def test_a_formula_follows_later_changes(project, one, two, settings, b):
    spec = project.load(
        f"{FOLLOWING} scenario one {{ {one} }} scenario two extends one {{ {two} }}"
    )
    assert solve_both(spec, scenario="two", set=settings).objective == b
    spec.write("core.scm", scenario="two", set=settings)
    assert spec_compiler.load("core.scm").solve(backend="direct").objective == b


FILTERED = """
    set I = {u, v}
    param least = 0
    table orders { where size > least }
    param ordered[I] default 0 from orders(i, size)
    param b = 0
    var x >= b + 100 * sum(ordered)
    minimize cost: x
    scenario one { param b = sum(ordered) param least = 1 }
"""


@pytest.mark.parametrize(
    ("two", "cost"),
    [
        ("table other { where size > 0 } param more[I] from other(i, size)", 3 + 200),
        ("table orders { where size < 2 }", 1 + 100),
        ("param ordered = [4, 5]", 9 + 900),
        ("param least = 0 param ordered from orders(i, size)", 3 + 300),
    ],
)
def test_a_formula_follows_later_tables(project, two, cost):
    rows = "i,size\nu,1\nv,2\n"
    text = f"{FILTERED} scenario two extends one {{ {two} }}"
    assert project.solve(text, "two", orders=rows, other=rows).objective == cost


def test_a_change_that_cannot_reach_a_parents_members_is_refused(project):
    spec = project.load(
        """
        param least = 0
        table orders { where size > least }
        set I from orders(i)
        param p[i in I] = 1
        param b = 0
        var x >= b
        minimize cost: x
        scenario one { param b = sum(p) param least = 1 }
        """,
        orders="i,size\nu,1\nv,2\n",
    )
    assert solve_both(spec, scenario="one").objective == 2
    with pytest.raises(spec_compiler.SpecError, match="former members"):
        spec.solve(scenario="one", set={"p[v]": 5})
