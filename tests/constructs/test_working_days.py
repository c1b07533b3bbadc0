"""Lead times over a subset of the periods: `along`, and the note that offers it."""

import pytest

from tests.support import values

EASTER = """
    periods Day = "2026-03-30".."2026-04-12"
    set Holiday within Day = {"2026-04-03", "2026-04-06"}
    periods Work within Day = {t for t in Day where weekday(t) <= 5 and t not in Holiday}
    param need[Day] default 0 = {"2026-04-07": 10}
    var release[Work]
    transit done[t in Work] { quantity release[t] lead 2 CLAUSE }
    stock store[t in Day] { inflow (done[t] else 0) outflow need[t] }
    minimize held: sum(store)
"""
WORK = [1, 2, 3, 6, 7, 9, 10]
DAYS = f"""
    periods Day = 1..11
    periods Work within Day = {{{", ".join(map(str, WORK))}}}
    set Item = {{a, b}}
    param lead_of[Item] = [0, 3]
"""


def test_the_note_names_the_clause_that_counts_working_days(project):
    """By calendar days, the 10 arrive on Thursday and are held for five nights."""
    result = project.solve(EASTER.replace("CLAUSE", ""))
    (note,) = result.diagnostics
    assert (note.code, note.severity) == ("lead-in-gap", "note")
    assert "`done[2026-04-01]`" in note.message and "gap" in note.message
    assert "`along Work`" in note.hint and "`along Day`" in note.hint
    assert result.objective == 5 * 10


@pytest.mark.parametrize(("periods", "held"), [("Work", 0), ("Day", 5 * 10)])
def test_either_advice_settles_it(project, periods, held):
    result = project.solve(EASTER.replace("CLAUSE", f"along {periods}"))
    assert result.objective == held and not result.diagnostics


@pytest.mark.parametrize(
    ("departures", "lead", "lead_in_python"),
    [
        ("Work", "2", lambda item, day: 2),
        ("Day", "lead_of[i]", lambda item, day: {"a": 0, "b": 3}[item]),
        ("Day", "mod(ord(t), 3)", lambda item, day: day % 3),
    ],
)
def test_it_agrees_with_counting_the_days(project, departures, lead, lead_in_python):
    result = project.solve(f"""{DAYS}
        var ship[i in Item, t in {departures}] <= ord(t)
        transit done[i in Item, t in {departures}] {{
            quantity ship[i, t] lead {lead} along Work scheduled 100 * (t == 2)
        }}
        maximize sent: sum(ship)
    """)
    days = WORK if departures == "Work" else range(1, 12)
    arriving = {(item, day): 100 * (day == 2) for item in "ab" for day in days}
    underway = {(item, day): 100 * (day < 2) for item in "ab" for day in days}
    for item, day in [*arriving]:
        ahead = [day, *(later for later in WORK if later > day)]
        if lead_in_python(item, day) < len(ahead):
            due = ahead[lead_in_python(item, day)]
            arriving[item, due] += day
            for night in set(range(day, due)).intersection(days):
                underway[item, night] += day
    assert values(result, "done") == pytest.approx(arriving)
    assert values(result, "done.underway") == pytest.approx(underway)


@pytest.mark.parametrize(
    ("clause", "message"),
    [
        ("along Item", "takes `Day`, or a subset"),
        ("along 3", "takes `Day`, or a subset"),
        ("along Wrok", "Wrok"),
    ],
)
def test_along_takes_a_subset_of_the_periods(project, clause, message):
    text = f"{DAYS} var x[Day] <= 1 transit d[t in Day] {{ quantity x[t] lead 1 {clause} }}"
    assert message in project.error(text).message


def test_along_is_still_a_name(project):
    text = """
        periods Day = 1..3
        param along = 2
        var x[Day] <= 1
        transit d[t in Day] { quantity x[t] lead along along Day }
        maximize sent: sum(x)
    """
    assert project.solve(text).objective == 1


@pytest.mark.parametrize(
    ("statement", "is_told"),
    [
        ("transit d[t in Day where t in Work] { quantity x[t] lead 2 }", True),
        ("transit d[i in Item, t in Work] { quantity x[t] lead lead_of[i] }", True),
        ("let d[t in Work] = (x[t - 2] else 0)", True),
        ("let d[i in Item, t in Work] = (x[t - lead_of[i]] else 0)", True),
        ("let d[t in Day] = (x[t - 2] else 0)", False),
        ("let d[t in Work] = (x[t - 1] else 0)", False),
        ("transit d[t in Day] { quantity (x[t] else 0) lead 2 }", False),
        ("transit d[t in Day where t <= 3] { quantity x[t] lead 2 }", False),
        ("transit d[t in Work] { quantity x[t] lead 0 }", False),
    ],
)
def test_only_a_lead_that_ends_in_a_gap_is_told_of(project, statement, is_told):
    spec = project.load(f"{DAYS} var x[Work] <= 1 {statement} maximize v: sum(d)")
    assert ("lead-in-gap" in [remark.code for remark in spec.check()]) == is_told
