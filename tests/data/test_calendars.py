"""Calendars, and expressions on dates. The expected dates are worked out by hand."""

import json
import runpy

import polars as pl
import pytest

import spec_compiler
from tests.data.reading import Read
from tests.support import scm


@pytest.mark.parametrize(
    ("written", "members"),
    [
        ('"2028-02-28".."2028-03-01"', "2028-02-28 2028-02-29 2028-03-01"),
        ('"2026-11".."Jan 2027"', "2026-11 2026-12 2027-01"),
        ('"2026-Q4".."2027-Q1"', "2026-Q4 2027-Q1"),
        ('"2026-W52".."2027-W01"', "2026-W52 2026-W53 2027-W01"),
        ('"2026-03-04".."2026-03-18" by week', "2026-03-04 2026-03-11 2026-03-18"),
        ('"2026-W10".."2026-W11" by week', "2026-03-02 2026-03-09"),
        ('"2026-02".."2026-02" by week', "2026-02-01 2026-02-08 2026-02-15 2026-02-22"),
        ('"2026-03-31".."2026-05-01" by month', "2026-03 2026-04 2026-05"),
        ('"2026-03-31".."2026-04-01" by quarter', "2026-Q1 2026-Q2"),
        ('"2026-12".."2027-01" by year', "2026 2027"),
    ],
)
def test_a_range(project, written, members):
    read = Read(project, f"periods T = {written}", "T")
    assert ([*map(str, read.members)], read.codes) == (members.split(), [])


@pytest.mark.parametrize(
    ("dates", "unit", "members"),
    [
        ("2026-03-18|2026-03-05 08:00", "week", "2026-03-02 2026-03-09 2026-03-16"),
        ("20.03.2026|06.03.2026", "week", "2026-03-06 2026-03-13 2026-03-20"),
        ("20260131|20260301", "month", "2026-01 2026-02 2026-03"),
        ("46085|46087.5", "day", "2026-03-04 2026-03-05 2026-03-06"),
    ],
)
def test_periods_that_cover_a_tables_dates(project, dates, unit, members):
    rows = "due\n" + dates.replace("|", "\n")
    assert Read(project, f"periods T from t(due) by {unit}", "T", t=rows).members == members.split()


@pytest.mark.parametrize(
    ("periods", "key", "period"),
    [
        ('"2026-03-02".."2026-03-15" by week', "2026-03-08T23:59:59.5+01:00", "2026-03-02"),
        ('"2026-03-02".."2026-03-15" by week', "9-Mar-26 12:00 AM", "2026-03-09"),
        ('"2026-03-02".."2026-03-15" by week', "KW 11 2026", "2026-03-09"),
        ('{"2026-W10", "2026-W11"}', "2026-03-15", "2026-W11"),
        ('{"Mar 2026", "Apr 2026"}', "30/04/2026", "Apr 2026"),
        ('{"2026-Q1", "2026-Q2"}', "2026-04", "2026-Q2"),
        ('"2026-01".."2027-12" by year', "2027-05-05", 2027),
        ('{"2026-03-02", "2026-03-09"}', "2026-03-09 14:00", "2026-03-09"),
        # These lie in no period.
        ('{"2026-03-02", "2026-03-09"}', "2026-03-04", None),
        ('{"2026-03-05", "2026-03-06", "2026-03-09"}', "2026-03-07", None),
        ('"2026-06-01".."2026-06-28" by week', "2026-06", None),
        ('"2026-03".."2026-04"', "2026-W14", None),
        ('{"2026-W01", "2026-W02"}', "2026-Q2", None),
    ],
)
def test_a_key_falls_into_the_period_that_holds_it(project, periods, key, period):
    read = Read(project, f"periods T = {periods}\nparam n[T] from t", "n", t=f"t,n\n{key},1")
    assert read.codes == ["unknown-member"] if period is None else read.values == {period: 1}


def test_rows_that_are_filtered_out_still_tell_the_order_of_a_date(project):
    text = 'table t { where n > 0 }\nperiods T = "2026-01".."2026-12"\nparam n[T] from t'
    assert Read(project, text, "n", t="t,n\n03/04/2026,1\n03/25/2026,0").values == {"2026-03": 1}


def test_hours_in_a_time_zone_are_put_in_order(project):
    # The clocks go back, so 02:00 comes twice.
    hours = pl.Series([f"2026-10-{at}:00" for at in ("25 01", "24 22", "25 00", "24 23", "24 21")])
    hours = hours.str.to_datetime(time_zone="UTC").dt.convert_time_zone("Europe/Berlin")
    spec = project.load(
        "periods H from t\nparam n[H] from t\nminimize o: sum(n[h] * 10^(ord(h) - 1) for h in H)"
    )
    assert (
        spec.solve(data={"t": pl.DataFrame({"h": hours, "n": [5, 2, 4, 3, 1]})}).objective == 54321
    )


CALENDARS = """
    periods Week = "2026-02-18".."2026-03-17" by week
    periods Month = "2026-02".."2026-03"
    periods Spring within Week = "2026-03".."2026-05"
    param cutoff: text = "2026-03-04"
    param due[Month]: text = ["2026-02-26", "2026-03-11"]
    param n[t in Week] = 10^(ord(t) - 1)
"""
# The weeks start on the Wednesdays 18 and 25 February, and 4 and 11 March.
EXPRESSIONS = {
    "sum(weekday(t) for t in Week)": 12,
    "weekday(first(Month)) + 10 * days(first(Month)) + 1000 * days(last(Week))": 7287,
    "sum(ord(m) * n[t] for m in Month, t in Week where t in m)": 2211,
    "sum(n[t] for t in Week where t + 1 in last(Month))": 110,
    "sum(n[t] for t in Week where t not in first(Month))": 1100,
    'sum(n[t] for t in Week where t < "2026-03-01")': 11,
    'sum(n[t] for t in Week where "2026-02-25" <= t <= "2026-03-10")': 110,
    'sum(n[t] for t in Week where t > "2025-01-01" and t != "2026-03-05")': 1111,
    'sum(n[t] for t in Week where t + 1 > "2026-03-05")': 1100,
    "sum(n[t] for t in Week where t >= cutoff)": 1100,
    "sum(n[t] for m in Month, t in Week where due[m] < t)": 1100,
    'count(m for m in Month where m == "2026-03-01")': 1,
    "sum(n[t] for t in Spring)": 1100,
}


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_expression(project, expression):
    assert project.value(expression, CALENDARS) == EXPRESSIONS[expression]


def test_expressions_in_the_core_the_module_and_the_formulation(project, capsys, monkeypatch):
    total = " + ".join(EXPRESSIONS)
    spec = project.load(f"{CALENDARS}\nvar x\nconstraint c: x >= {total}\nminimize o: x")
    for name in ("core.scm", "module.py", "paper.md"):
        spec.write(name)
    assert spec_compiler.load("core.scm").solve().objective == sum(EXPRESSIONS.values())
    module = runpy.run_path("module.py")
    assert module["build"](module["load_data"]()).c.lower == sum(EXPRESSIONS.values())
    assert "weekday" in (project.folder / "paper.md").read_text("utf-8")


def test_a_date_that_is_a_member_needs_no_calendar(project):
    text = (
        'periods T from t\nvar x[T] <= 1\nmaximize o: sum(x[t] for t in T where t <= "2026-03-09")'
    )
    spec = project.load(text, t="t\n2026-03-02\n2026-03-09\nlater\nmuch later\nnever")
    assert spec.solve(backend="pyomo").objective == 2
    spec.write("module.py")
    assert json.loads((project.folder / "module.data.json").read_text())["params"] == {}


def test_a_setting_rolls_the_horizon(project):
    text = 'param start: text = "2026-03-02"\nperiods T = start.."2026-03-20" by week'
    assert Read(project, text, "T", "--set", "start=2026-03-09").members == [
        "2026-03-09",
        "2026-03-16",
    ]


STEPS = "unit week, day\nperiods T: week = 1..3\nvar x[T] <= 1\nparam lead: {} = 1\n"
STEPS += "maximize o: sum((x[t - lead] else 0) + (x[t + 2] else 0) for t in T)"


def test_a_step_has_the_unit_of_its_periods(project):
    assert project.solve(STEPS.format("week")).objective == 3
    assert project.error(STEPS.format("day")).code == "unit-mismatch"


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ('periods T = "2026-02-30".."2026-03-09"', "bad-value", "is no date"),
        ('periods T = "2026-02".."2026-03-09"', "bad-value", "different kinds"),
        ('periods T = "2026-02-01".."9999-12-31"', "bad-value", "over 100,000"),
        ('periods T = 1.."2026-03-09"', "wrong-type", "a date is needed"),
        ('set T = "2026-02".."2026-03"', "wrong-type", "dates make periods"),
        ("periods T = 1..4 by week", "misplaced", "from dates"),
        ("unit kg set T: kg = 1..4", "misplaced", "a step"),
        ("periods T = 1..4 param p[t in T] = weekday(t)", "bad-value", "no dates"),
        (
            'periods T = {"2026-03-02", "2026-03-09"} param p[t in T] = days(t)',
            "bad-value",
            "no lengths",
        ),
        ("set T = {a} param p[t in T] = days(t)", "wrong-type", "a period is needed"),
        (
            'periods T = "2026-02".."2026-03" param p[t in T] = days(t + 1)',
            "outside-horizon",
            "no date",
        ),
        (
            'periods T = "2026-02".."2026-03" param p[t in T] = t + 1 < "2027-01-01"',
            "outside-horizon",
            "no date",
        ),
        (
            'periods T = "2026-02".."2026-03" param p[t in T] = t < "2026-02-30"',
            "bad-value",
            "is no date",
        ),
        ('periods T = {a, b} param p[t in T] = t < "2026-02-03"', "unknown-member", "not a member"),
        ("periods T = 1..2 param p[t in T, u in T] = t in u", "wrong-type", "both"),
        ("periods T = 1..2 param p[m in T] = sum(1 for t in m)", "unknown-name", "no set `m`"),
    ],
)
def test_mistakes(project, text, code, words):
    found = project.error(text)
    assert (found.code, words in found.message) == (code, True), found.message
    assert "did you mean" not in found.hint


def test_the_layout_of_the_new_statements(project):
    path = project.spec("""
        table  a from"Sales export"{where status  not in{"x",y}where qty>-1 cells"B4:H"header 2 fill a,"b c"distinct}
        periods Week : week=start.."2026-05-31"by week
        set Plant from costs ,makes( site )skip Plant
        param demand[Item, Week]: pc default 0 from open_orders(sku, due, qty) combine sum overdue Week skip Item, Week
    """)
    assert scm("fmt", path).exit_code == 0
    assert path.read_text().splitlines() == [
        'table a from "Sales export" {',
        '    where status not in {"x", y}',
        "    where qty > -1",
        '    cells "B4:H"',
        "    header 2",
        '    fill a, "b c"',
        "    distinct",
        "}",
        'periods Week: week = start.."2026-05-31" by week',
        "set Plant from costs, makes(site) skip Plant",
        "param demand[Item, Week]: pc default 0",
        "    from open_orders(sku, due, qty) combine sum overdue Week skip Item, Week",
    ]
