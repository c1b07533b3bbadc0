"""What expressions mean. Each value is worked out by hand, and taken through both back ends."""

import pytest

CONTEXT = """
    set Item = {bolt, nut, "M8 washer"}
    set Family = {big, small}
    periods Week = 1..4
    periods Year = {2030, 2035, 2040}
    set Late within Week = 3..4
    set Heavy within Item = {i for i in Item where weight[i] > 1}
    set Pair within Item * Item = {(bolt, nut), (nut, nut)}
    param weight[Item] = [2, 4, 0.5]
    param family[Item]: Family = {bolt: big, nut: small, "M8 washer": small}
    param kind[Item]: text = {bolt: "make", nut: "buy", "M8 washer": "buy"}
    param demand[Week] = [10, 20, 30, 40]
    param price[Year] = [1, 2, 4]
    param extra[Heavy] default 7 = {bolt: 1}
    param twice[i in Item] default 2 * weight[i] = {nut: 100}
    param flag: bool = true
"""


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + 2 * 3 ^ 2 / 6 - -1", 5),
        ("-2 ^ 2 + 2 ^ -1 + 2 ^ 3 ^ 0", -1.5),
        ("10 - 3 - 2 - (4 - 1)", 2),
        ("1_000 + .5 + 2e1", 1020.5),
        ("min(3, 1, 2) + max(3, 5) + abs(-2) + sqrt(9)", 11),
        ("floor(0.3 / 0.1) + ceil(0.1 * 3 / 0.1) + floor(-0.5)", 5),
        ("round(2.5) + round(-0.5) + round(2.675, 2)", 4.68),
        ("sum(demand) + count(Item) + count(Pair)", 105),
        ("mean(demand) + min(demand) + max(demand[t] for t in Week where t < 4)", 65),
        ("variance(demand) - pvariance(demand)", 500 / 3 - 125),
        ("stdev(demand) + pstdev(demand) + cv(demand)", (500 / 3) ** 0.5 * 1.04 + 125**0.5),
        ("any(weight[i] > 3 for i in Item) + 2 * all(weight[i] > 3 for i in Item)", 1),
        ("sum(weight[i] for i in Item where weight[i] > 9) + flag", 1),
        ('count(i for i in Item where kind[i] == "buy")', 2),
        ('sum(weight[i] for i in Item where family[i] == "small")', 4.5),
        ("sum(ord(f) * weight[i] for f in Family, i in Item where family[i] == f)", 11),
        (
            'sum(weight[i] for i in Item where i in {"bolt", nut} and i not in Heavy or i == "bolt")',
            2,
        ),
        ("sum(weight[a] for (a, a) in Pair) + sum(weight[b] for (a, b) in Pair)", 12),
        ("sum((demand[t - 1] else 5) for t in Week)", 65),
        ("sum(demand[t + 1] for t in Week where t + 1 <= last(Week))", 90),
        ("sum(demand[u] for t in Late, u in t - 1..t + 5)", 160),
        ("demand[first(Late)] + demand[last(Week) - 3] + ord(first(Late))", 43),
        ("sum((price[y + 1] else 0) * ord(y) for y in Year where y >= 2030)", 10),
        ("sum((extra[i] else 100) for i in Item)", 108),
        ("sum(twice)", 105),
        ("sum(if t > 1 then demand[t - 1] else 0 for t in Week)", 60),
        ('if flag then 1 else 1 / (weight["bolt"] - 2)', 1),
        ("sum(1 for t in Week where t > 1 and demand[t - 1] > 10)", 2),
        ("sum(1 for t in Week where 2 <= t <= 3)", 2),
        ("sum(1 for i in Item, j in Item where i in Heavy and extra[i] == twice[j])", 1),
    ],
)
def test_value(project, expression, value):
    assert project.value(expression, CONTEXT) == pytest.approx(value)


def test_keywords_and_any_letters_are_good_names(project):
    text = """
        unit größe
        set from = {class, lambda}
        param stock[from]: größe = [1, 2]
        param data = 3
        var target[model in from]: größe <= stock[model]
        var quantity <= data
        let 价格 = sum(target)
        maximise price: 价格 + quantity
    """
    assert project.solve(text).objective == 6


def test_declarations_come_in_any_order_and_imports_once(project):
    project.file("parts/a.scm", 'import "b.scm"\nparam one = two - 1')
    project.file("parts/b.scm", 'import "a.scm"\nparam two = 2')
    text = 'minimize o: x\nvar x >= one + two\nimport "parts/a.scm"\nimport "parts/b.scm"'
    assert project.solve(text).objective == 3


def test_a_list_follows_a_subset_as_it_was_written(project):
    context = "set A = {a, b}\nset S within A = {b, a}\nparam p[S] = [1, 10]"
    assert project.value('p["b"]', context) == 1


def test_units_may_be_added_step_by_step(project):
    text = """
        unit eur, kg, t
        param price: eur/t = 500
        param kg_per_t: kg/t = 1000
        param plain = 2
        var x: kg >= 30
        var on: binary
        minimize cost: price / kg_per_t * x + plain * x + 2 * price * on / kg_per_t * x * 0 + 1
    """.replace(">= 30", ">= 30 <= 40")
    assert project.solve(text).objective == pytest.approx(76)


def test_the_breakdown_has_each_let_times_its_coefficient_and_the_rest(project):
    text = """
        param weight = 3
        var x >= 2
        let a = 5 * x
        let b = x + 1
        let fixed = 4
        minimize o: weight * a - b / 2 + fixed + x + 1
    """
    assert project.solve(text).breakdown == {"a": 30, "b": -1.5, "fixed": 4, "(remainder)": 3}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("kpi k = sum(s for s in Size)", "`number(x)`"),
        ("kpi k = sum(number(n) for n in Name)", "the member `a` of `Name` is not a number"),
        ("kpi k = max(n for n in Name)", "the members of `Name` have no order"),
        ("var x[T] kpi k = sum(x[n] for n in 1..2)", "`t in T where 2 <= t <= 4`"),
        ("var x kpi k = sum(n for n in 1..x)", "the end of a range must be data"),
        ("set Both = Size union Name", "`union` joins subsets of the same root sets"),
        ("param p[t in T where t > 1] = [1, 2]", "also runs over what the `where` leaves out"),
        ("var x minimize o: x scenario s { constraint c: x >= base.o }", "`then minimize ...`"),
        ("var x[t in T] default 0 kpi k = sum(x[t + ord(t)] for t in T)", "lies outside `T`"),
        ("var x[T]: binary default 2", "a binary's `default` is 0 or 1"),
        ("var a: binary var y constraint c: a implies y", "must lead to a comparison, or one"),
        ("param p = ln(0)", "`ln` takes a number above 0"),
        ("param p = great_circle(151, -34, 0, 0)", "comes before its longitude"),
        ("param p = mod(1, 0)", "dividing by 0"),
    ],
)
def test_what_is_said_of_numbers_steps_and_defaults(project, text, said):
    found = project.error(f"set Size = {{10, 20, 50}} set Name = {{a, b}} periods T = 1..3 {text}")
    assert said in f"{found.message} {found.hint}"
