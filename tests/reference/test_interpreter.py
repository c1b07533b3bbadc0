"""The interpreter, held to answers that are worked out in the comments."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import spec_compiler
from tests.reference.case import Case
from tests.reference.comparison import compare
from tests.reference.figures import Disagreement
from tests.reference.judge import Judge
from tests.reference.model import model_of
from tests.reference.plans import Problem, endings, has_plain_mistake, replay, search
from tests.reference.values import Refused

DATA = """
set I = {a, b, c}
set J = {c, a}
periods W = {2020, 2025, 2030}
set Late within W = {2025, 2030}
set R within I * J = {(a, c), (b, c), (b, a)}
set Heavy = {i for i in I where weight[i] > 1} union {i for i in I where i == "a"}
param weight[I] default 1 = {b: 2.5}
param lead: integer = 0.3 / 0.1 - 2
param due[J]: W = [2030, 2020]
param grid[I, J] default 0 = {a: [1, 2], (b, a): 3}
"""


def best(text, scenario="base", **how):
    return search(Problem(model_of(text, scenario), **how)).best


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("sum(weight)", "4.5"),
        ("0.1 + 0.2 == 0.3", 1),
        ("round(-2.5) + round(0.25, 1) + floor(0.3 / 0.1) + ceil(-0.5)", "0.3"),
        ("-2 ^ 2 + 2 ^ -1 + sqrt(2.25)", -2),
        ("variance(weight) + pvariance(weight) + mean(weight)", "2.75"),
        ("count(Heavy) + count(weight[i] == 1 for i in I)", 4),
        ('grid["a", "c"] + 10 * grid["a", "a"] + 100 * grid["b", "a"]', 321),
        ('sum(ord(j) for j in J where j == "a") + sum(ord(i) for i in I where i == "a")', 3),
        ("ord(first(W) - 2) + 10 * ord(first(Late))", 19),
        ('due["c"] - lead == 2025', 1),
        ("sum(1 for t in W, u in t - 1..t)", 5),
        ("sum(1 for (i, j) in R, (other, j) in R)", 5),
        ('sum(ord(i) for i in I where any(j == "a" for (i, j) in R))', 2),
        ("1 <= 2 < 2", 0),
        ("if false and 1 / 0 > 0 then 1 else 2 + 3", 5),
    ],
)
def test_data(expression, value):
    assert best(f"{DATA} maximize v: {expression}") == Fraction(value)


TIERS = "set T = {l, s} param edge[T] = [3, 0] param top[T] = [inf, 3] param price[T] = [4, 5]"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        # Only y["b"] is held at 0.
        ('set I = {a, b} set J = {b, a} var x[I]: integer <= 7 var y[J]: binary constraint c: y["b"] == 0 maximize v: x["a"] * y["a"]', 7),
        # Off gives 1, and on gives 5 - 3.
        ("var x: integer <= 5 var on: binary constraint c: not on implies x <= 1 maximize v: x - 3 * on", 2),
        # Weeks 1 and 2 look outside the horizon.
        ("periods W = 1..3 var x[W]: binary maximize v: sum((x[t - 2] else 10) for t in W)", 21),
        # Making 2 each week leaves 1 in stock, then 1 waiting, then nothing.
        ("periods W = 1..3 param d[W] = [2, 4, 1] var m[W]: integer <= 2 stock s[t in W] { opening 1 inflow m[t] outflow d[t] backlog 2 } minimize v: sum(s) + 4 * sum(s.backlog)", 5),
        # The level goes 4, 3 over the two periods that the stock has.
        ("periods W = 1..3 stock s[t in W where t != 2] { opening 5 outflow 1 } minimize v: sum(s)", 7),
        # The 5 that are owed at first fall to 3, then to 1.
        ("periods W = 1..2 stock s[W] { opening -5 inflow 2 backlog inf } minimize v: sum(s.backlog)", 4),
        # A return goes on the shelf, and need not settle a backlog, whether or not it is decided.
        ("periods W = 1..1 stock s[W] { outflow -2 backlog 9 } maximize v: sum(s)", 2),
        ("periods W = 1..1 var x: integer >= -2 <= 0 stock s[W] { opening_backlog 1 outflow x backlog 9 } minimize v: x", -2),
        # A default is used as it stands.
        ("set I = {a, b} param p[I] >= 0 default -3 = {a: 1} minimize v: sum(p)", -2),
        # A backlog cannot fill the shelf with goods that never came.
        ("periods W = 1..1 stock s[W] { opening 1 outflow 2 backlog 9 } maximize v: sum(s)", 1),
        ("periods W = 1..2 stock s[W] { inflow 2 maximum 3 } minimize v: 0", None),
        ("var x: integer >= 1 <= 5 switch on { quantity x minimum 3 } minimize v: 2 * x + 100 * on", 106),
        ("var x: integer <= 5 switch on { quantity x maximum -1 } maximize v: x + on", 0),
        ("var x: integer >= 25 <= 26 lots n { at_least x size 12 } minimize v: 90 * n", 270),
        ("var x: integer <= 7 lots n { quantity x size 1.5 } maximize v: x + n", 10),
        # A break belongs to the tier above with `from`, and to the one below with `upto`.
        (f"{TIERS} var x: integer <= 3 discount b {{ quantity x tiers k in T from edge[k] all_units price[k] }} maximize v: b", 12),
        (f"{TIERS} var x: integer >= 3 <= 3 discount b {{ quantity x tiers k in T upto top[k] all_units price[k] }} minimize v: b", 15),
        # A continuous quantity on a break may have either.
        (f"{TIERS} var x <= 3 discount b {{ quantity x tiers k in T from edge[k] all_units price[k] }} maximize v: b", 15),
        (f"{TIERS} discount b {{ quantity 5 tiers k in T from edge[k] incremental price[k] }} minimize v: b", 23),
        ("var x: integer <= 7 target p { quantity x goal 10 under 2 max_under 4 } minimize v: p + 3 * x", 26),
        ("var x: integer <= 7 target p { quantity x goal 10 over 2 } minimize v: p", None),
        # The needs are 5, 3 and 0, and 4 can be held: 7 are held and 1 is short.
        ("periods W = 1..3 param d[W] = [1, 2, 3] var h[W]: integer <= 4 cover c[t in W] { supply h[t] at_least d[t] ahead 2 penalty 5 } minimize v: sum(h) + sum(c)", 12),
        # The subset's next period after 1 is 3.
        ("periods W = 1..3 set V within W = {1, 3} cover c[t in V] { supply 0 exactly ord(t) ahead 1 penalty 1 } minimize v: sum(c)", 3),
    ],
)  # fmt: skip
def test_optimum(text, value):
    assert best(text) == value


@pytest.mark.parametrize(
    ("one", "value"),
    [
        ("ord(first(W))", 12),
        ("count(W)", 12),
        ("count(half > 0 for t in W)", 12),
        ("(half < 1)", 12),
        ("(not half > 1)", 12),
        ("(half > 1 or first(W) in W)", 12),
        ("any(half > 0 for t in W)", 12),
        ("is_small", 12),
        ("floor(3 * half)", 12),
        ("ceil(half)", 12),
        ("round(half)", 12),
        ("abs(min(-1, 2))", 12),
        ("max(ord(t) for t in W)", 12),
        ("2 * half", 15),
        ("round(1, 1)", 15),
        ("max(1, half)", 15),
        ("mean(ord(t) for t in W)", 15),
    ],
)
def test_a_quantity_that_is_whole_by_its_form_has_exact_breaks(one, value):
    # The quantity is at most 3, the break. That costs 3 * 4 if it is exact, and else up to 3 * 5.
    text = f"""
    {TIERS} periods W = 1..1 param half = 0.5 param is_small = half < 1 var x: integer <= 2
    discount b {{ quantity x + {one} tiers k in T from edge[k] all_units price[k] }}
    maximize v: b
    """
    assert best(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "set I = {a, b} param p[I] = {a: 1} minimize v: sum(p)",
        "set I = {a, b} param p[I]: integer default 0.5 = {a: 1} minimize v: sum(p)",
        "param p >= 0 = -1",
        "param n: integer = 0.5",
        "periods W = 1..2 var x[W]: binary constraint no: 1 <= 0 constraint c[t in W]: x[t - 1] <= 1",
        "check c: 1 > 2",
    ],
)
def test_mistakes_are_refused(text):
    with pytest.raises(Refused):
        best(text)


SCENARIOS = """
param a = 1
param b = 2
param both = 10 * a + b
var x: integer <= 3
constraint limit: x <= 1
maximize v: both + 100 * x
scenario swapped { param a = b param b = a }
scenario unlimited extends swapped { drop limit }
scenario frugal extends swapped { minimize w: 2 * v }
"""


@pytest.mark.parametrize(
    ("scenario", "value"), [("base", 112), ("swapped", 121), ("unlimited", 321), ("frugal", 42)]
)
def test_scenarios(scenario, value):
    assert best(SCENARIOS, scenario) == value


@pytest.mark.parametrize(
    ("one", "two", "value"),
    [
        # `b` follows `a` to 3, and is 4.
        ("param b = a + 1", "param a = 3", 343),
        # It does so through the parent's formula too: `c` is 2 * 3.
        ("param c = 2 * c", "param a = 3", 326),
        # `b` reads the `a` of `base`, which its own scenario replaced, so it stays 1 + 1.
        ("param b = a + 1 param a = 5", "param a = 3", 323),
        # The new `a` reads the parent's `b`, which is 2. So `a` is 4, and `b` follows it to 5.
        ("param b = a + 1", "param a = 2 * b", 454),
        # The new `b` reads the parent's `a`, which is 5, and `c` follows it.
        ("param c = b param a = 5", "param b = a", 555),
    ],
)
def test_a_right_side_follows_a_later_scenario(one, two, value):
    text = f"""
    param a = 1 param b = 2 param c = a
    maximize v: 100 * a + 10 * b + c
    scenario one {{ {one} }}
    scenario two extends one {{ {two} }}
    """
    assert best(text, "two") == value


def test_only_a_refusal_of_the_text_may_rest_on_another_scenario(tmp_path):
    # In `base`, the first period has none before it. The scenario itself is sound.
    text = """
    periods W = 1..2 var x[W]: binary
    constraint c[t in W]: x[t - 1] <= 1
    scenario sound { drop c }
    """
    verdict = compare(Case(text, "sound"), tmp_path)
    assert (verdict.outcome, verdict.disagreements) == ("refused with outside-horizon", [])
    with pytest.raises(spec_compiler.SpecError) as refusal:
        spec_compiler.load(tmp_path / "spec.scm")
    with pytest.raises(Disagreement, match="refused"):
        Judge(Case(text, "sound")).outcome(refusal.value)


CHAIN = """
centre shop {
    receive half: integer = mill.made / 2
    var sold: integer <= half
    maximize profit: 5 * sold
}
centre mill {
    var made: integer <= 5
    minimize cost { local made anticipated 0.5 * made }
}
"""


def test_a_chain_decides_in_the_order_of_its_instructions():
    model = model_of(CHAIN)
    assert model.solving_order() == ["mill", "shop"]
    mill = Problem(model, "mill")
    assert search(mill).ties == [{("mill.made", ()): 0}]
    told_four = {"mill": mill.under(replay({("mill.made", ()): 4}))}
    assert search(Problem(model, "shop", told_four)).best == 10
    assert list(endings(model)) == ["optimal"]
    assert list(endings(model_of(CHAIN.replace("<= 5", ">= 1 <= 5")))) == ["refused"]


def test_a_mistake_shows_behind_a_centre_with_no_plan():
    stuck = CHAIN.replace("<= 5", ">= 6 <= 5")
    assert list(endings(model_of(stuck))) == ["infeasible"]
    assert not has_plain_mistake(model_of(stuck))
    assert has_plain_mistake(model_of(stuck.replace("var sold", "check no: 1 > 2 var sold")))


PRICED = """
set I = {a, b} set T = {s, l} param edge[T] = [2, 3] param price[T] = [5, 4]
centre mill { var made: integer >= 2 <= 3 minimize cost: made }
centre shop {
    receive got[i in I] = mill.made
    receive room = mill.made
    param same = got["a"]
    discount bill { quantity same maximum room tiers k in T from edge[k] all_units price[k] }
    maximize profit: bill
}
scenario few { param shop.got[j in I] = 1 }
scenario many { param shop.got[j in I] = 3 }
scenario other { param shop.got[j in I where j == "b"] = 1 }
"""


def test_a_replaced_instruction_is_data_behind_a_centre_with_no_plan():
    stuck = PRICED.replace(">= 2 <= 3", ">= 4 <= 3")
    assert list(endings(model_of(stuck, "few"))) == ["infeasible"]
    # 1 is below the lowest break, whatever the mill does. In the others, it depends on the mill.
    assert has_plain_mistake(model_of(stuck, "few"))
    for scenario in ("base", "many", "other"):
        assert not has_plain_mistake(model_of(PRICED.replace(">= 2", ">= 1"), scenario))


def test_a_merged_chain_prices_an_instruction():
    # `same` is whole, so making 3 earns 3 * 4 - 3, and making 2 earns 2 * 5 - 2.
    assert best(PRICED, is_merged=True) == 9
    # A quantity of 3 needs room for 3, so the mill cannot save 1 by making 2.
    assert best(PRICED, "many", is_merged=True) == 9


def test_a_merged_chain_keeps_an_instruction_whole():
    # Making 4 earns 10 - 4. Making 5 would be better for a continuous `sold`, but 5 / 2 is not whole.
    continuous = CHAIN.replace("sold: integer", "sold")
    assert best(continuous, is_merged=True) == 6
    assert best(continuous, is_merged=True, with_anticipated=True) == 4
    assert best(continuous.replace("half: integer", "half"), is_merged=True) == Fraction("7.5")


def test_the_interpreter_imports_nothing_of_the_compiler():
    program = "import sys, tests.reference.plans; sys.exit('spec_compiler' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2])
    assert done.returncode == 0
