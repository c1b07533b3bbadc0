"""Common slips, each with a snapshot of what the user is told."""

import re

import pytest

from spec_compiler.constructs import CONSTRUCTS
from tests.support import scm

HEAD = """set Item = {bolt, nut}
periods Week = 1..4
param demand[Item, Week] default 0
var make[Item, Week] <= 99
"""
SLIPS = {
    "equals": "constraint c[i in Item]: make[i, 1] = 4",
    "equals in a condition": 'constraint c[i in Item where i = "bolt"]: make[i, 1] <= 4',
    "strict": "constraint c[i in Item]: make[i, 1] < 4",
    "strict bound": "var spare > 0",
    "semicolon": "param rate = 3;",
    "subject to": "subject to c: sum(make) <= 4",
    "s.t.": "s.t. c: sum(make) <= 4",
    "ampl sum": "constraint c: sum{i in Item} make[i, 1] <= 4",
    "ampl indices": "var spare{i in Item} >= 0",
    "gams sum": "constraint c: sum(i, make[i, 1]) <= 4",
    "gams relation": "constraint c: sum(make) =l= 4",
    "gams indices": 'constraint c: make("bolt", 1) <= 4',
    "python power": "param square = 2 ** 3",
    "python filter": "constraint c: sum(make[i, 1] for i in Item if demand[i, 1] > 0) <= 4",
    "python loops": "constraint c: sum(make[i, t] for i in Item for t in Week) <= 4",
    "python choice": "param p[i in Item] = 1 if demand[i, 1] > 0 else 2",
    "python subscripts": "constraint c[i in Item, t in Week]: make[i][t] <= 4",
    "python truth": "param on: bool = True",
    "curly quotes": "constraint c: make[“bolt”, 1] <= 4",
    "single quotes": "constraint c: make['bolt', 1] <= 4",
    "bare member": "constraint c: make[bolt, 1] <= 4",
    "unclosed": "let total = sum(make[i, t] for i in Item,\n    t in Week\nminimize cost: total",
    "unclosed square": "constraint c[i in Item: make[i, 1] <= 4",
    "unclosed construct": "switch on[i in Item] { quantity make[i, 1]\nminimize cost: sum(on)",
    "stray bracket": "minimize cost: sum(make))",
    "keyword slip": "constrant c: sum(make) <= 4",
    "clause slip": "stock s[i in Item, t in Week] {\n    inflw make[i, t]\n}",
    "clause of another": "switch on[i in Item] { quantity make[i, 1] size 3 }",
    "no name": "minimize sum(make)",
    "no operator": "minimize cost: 2 sum(make)",
    "else outside brackets": 'constraint c[t in Week]: make["nut", t - 1] else 0 <= 4',
    "swallowed comparison": "constraint c[t in Week]: if t == 1 then 0 else sum(make) <= 4",
    "swapped": "constraint c[i in Item, t in Week]: make[t, i] <= demand[i, t]",
    "unbound index": "constraint c[i in Item]: make[i, t] <= 4",
    "reserved": "param free = 3",
    "percent": "param loss = 5%",
    "bare dates": "periods Day = 2026-01-05..2026-01-26",
    "bare months": "periods Month = 2026-10..2026-12",
    "remainder": "param even[t in Week] = ord(t) % 2",
    "type without colon": "var on[Week] binary",
    "clause with colon": "stock s[t in Week] { opening: 3 }",
    "clause twice": "stock s[t in Week] { inflow 3 inflow 4 }",
    "else in a clause": 'stock s[t in Week] { inflow make["nut", t - 1] else 0 }',
    "no name before subscripts": 'constraint make["nut", 1] <= 25',
    "one entry": 'scenario s { param demand["nut", 1] = 3 }',
    "set without for": "set Big = {i in Item where demand[i, 1] > 0}",
    "member as number": "param late[t in Week] = 2 * t",
    "decimal comma": "param loss = 0,5",
}


@pytest.mark.parametrize("slip", SLIPS)
def test_one_slip_gives_one_message(project, snapshot, slip):
    done = scm("check", project.file("model.scm", (HEAD + SLIPS[slip] + "\n").encode()))
    assert done.stderr.count("error[") == 1
    assert f"{SLIPS[slip]}\n\n{done.stderr}" == snapshot


def test_one_run_reports_every_independent_mistake_and_no_other(project):
    found = project.errors("""
        set Item = {bolt nut}
        periods Week = 1..4
        param price[Item] = {bolt: 1}
        param rate = (1 + 2
        parm hours = 3
        var make[Week] <= rate + hours + limt
        let cost = sum(make) * sum(make) + missing
        constraint c[t in Week]: make[t - 1] <= cost + limt
        scenario s {
            param rate = 2 ** 2
            constraint d: make <= 1
        }
        minimize total: cost + sum(price)
    """)
    assert [(one.span.line, one.code) for one in found] == [
        (1, "syntax"),
        (4, "unclosed-bracket"),
        (5, "syntax"),
        (6, "unknown-name"),
        (7, "not-linear"),
        (7, "unknown-name"),
        (8, "outside-horizon"),
        (10, "syntax"),
        (11, "index-count"),
    ]


def test_independent_data_errors_are_all_reported_and_alike_ones_counted(project):
    text = """
        set Item from items
        param weight[Item] from items
        param price[Item] >= 0 from items
        var x[i in Item] <= weight[i]
        minimize o: sum(price[i] * x[i] for i in Item)
    """
    rows = "".join(f"i{n},heavy,-1\n" for n in range(1000))
    found = project.errors(text, items="item,weight,price\n" + rows)
    assert [(one.span.place, one.labels[0].span.line) for one in found] == [
        ("data/items.csv:2:4", 2),
        ("data/items.csv:2:10", 3),
    ]
    assert all("and 999 more" in one.message for one in found)


def test_check_covers_every_scenarios_data(project):
    text = "param a >= 0 = 1\nvar x >= a\nconstraint c: x <= 9\nscenario low { param a = -1 }"
    done = scm("check", project.spec(text))
    assert done.exit_code == 1 and "in scenario `low`" in done.stderr


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("param a = 1\nparam b = 2", ["unused", "unused"]),
        ("# scm: ignore unused (kept for later)\n## Text.\nparam a = 1\nparam b = 2", ["unused"]),
        ("param a = 1\nparam b =\n  2  # scm: ignore big-m, unused", ["unused"]),
        ("param a = 1  # scm: ignore big-m", ["unused"]),
        ("periods T = {1, 2, 4}  # scm: ignore unused", ["period-gap"]),
        ("periods T = {1, 2, 4}  # scm: ignore unused, period-gap", []),
        ("periods T = {2030, 2035, 2040}  # scm: ignore unused", []),
        ("scenario s {\n# scm: ignore unused\nparam a = 1\nparam b = 1\n}", ["unused"]),
    ],
)
def test_a_comment_silences_one_code_on_one_statement(project, text, codes):
    done = scm("check", project.spec(text), "--strict")
    assert [
        line.split("]")[0][8:] for line in done.stderr.splitlines() if line.startswith("warning")
    ] == codes
    assert done.exit_code == bool(codes)


@pytest.mark.parametrize("kind", CONSTRUCTS)
def test_an_unknown_clause_is_answered_with_those_that_the_construct_takes(project, kind):
    found = project.error(f"{kind} c {{\n    whatever 3\n}}")
    assert re.findall(r"`(\w+)`", found.hint) == list(CONSTRUCTS[kind].clauses)


@pytest.mark.parametrize("unfinished", ["if limit", "if limit then 1", "1 + if a > b"])
def test_a_wrong_keyword_after_an_unfinished_statement(project, unfinished):
    found = project.errors(
        f"constraint c: x <= {unfinished}\nmake more {{ drop c }}\nparam p = = 3"
    )
    assert [own.span.line for own in found if own.code == "syntax"] == [2, 3]
