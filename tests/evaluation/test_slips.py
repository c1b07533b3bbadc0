"""Likely slips get a warning, and specs that are right get none."""

import pytest

WEEKS = '{"2027-01-04", "2027-01-11", "2027-01-18"}'
DAYS = '{"2027-01-07", "2027-01-08", "2027-01-11"}'


def codes(project, text):
    return [found.code for found in project.solve(text).diagnostics]


@pytest.mark.parametrize(
    ("periods", "unit", "step", "warned"),
    [
        (f"T = {WEEKS}", "days", "lead", True),
        (f"T = {WEEKS}", "d", "ceil(lead) + 1", True),
        (f"T = {WEEKS}", "days", "same", True),
        (f"T = {DAYS}", "weeks", "lead", True),
        ('T = {"2027-01", "2027-02"}', "week", "lead", True),
        ("Week = 1..3", "days", "lead", True),
        (f"T = {WEEKS}", "weeks", "lead", False),
        (f"T = {WEEKS}", "days", "ceil(lead / 7)", False),
        (f"T = {WEEKS}", "days", "converted", False),
        (f"Week = {DAYS}", "days", "lead", False),
        ("W = 1..3", "days", "lead", False),
    ],
)
def test_a_step_in_another_unit_of_time(project, periods, unit, step, warned):
    name = periods.split()[0]
    text = f"""
        unit {unit}
        periods {periods}
        param lead: {unit} = 7
        param same = lead
        param converted: {unit} = lead / 7
        var x[{name}] <= 1
        maximize v: sum((x[t - ({step})] else 0) for t in {name})
    """
    assert codes(project, text).count("step-unit") == warned


@pytest.mark.parametrize(
    ("members", "warned"),
    [
        ('"2026-02-02", "2026-01-29", "2026-01-30"', True),
        ('"2026-W02", "2026-W01"', True),
        ('"Q1 2026", "Q4 2025"', True),
        ("jan, mar, feb", True),
        ("nov, dec, jan", False),
        ('"01/02/2026", "02/01/2026"', False),
        ("51, 52, 1, 2", False),
    ],
)
def test_dates_listed_out_of_order(project, members, warned):
    assert ("period-order" in codes(project, f"periods T = {{{members}}}\nvar x[T]")) == warned


@pytest.mark.parametrize(
    ("off", "before", "warned"),
    [
        ("4, 5", "(level[i, t - 1] else 10)", True),
        ("4, 5", "(level[i, t - 1] else start[i])", True),
        ("4, 5", "(level[i, t + 1] else decided)", True),
        ("4, 5", "(cap[i, t - 1] else 10)", True),
        ("1, 2", "(level[i, t - 1] else 10)", False),
        ("4, 5", "(level[i, t - 1] else 0)", False),
        ("4, 5", "(level[i, t - 1] else 0 * start[i])", False),
        ("4, 5", "(level[i, t - 1] else (level[i, t - 3] else 10))", False),
    ],
)
def test_an_else_taken_in_a_gap(project, off, before, warned):
    text = f"""
        set I = {{a, b}}
        periods Day = 1..8
        set Work = {{t for t in Day where t not in {{{off}}}}}
        param start[I] = [0, 3]
        param cap[I, Work] = 4
        var decided
        var level[I, Work]
        constraint balance[i in I, t in Work]: level[i, t] >= {before}
    """
    assert codes(project, text).count("else-in-gap") == warned
