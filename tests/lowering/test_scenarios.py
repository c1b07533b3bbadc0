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
