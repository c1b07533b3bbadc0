"""A user who follows a hint about data gets the right plan.

Each case takes the spec text that its hint quotes, and puts it where the hint says.
"""

import re

import pytest

import spec_compiler

PLAN = """
    var make[i in Item, t in Week] >= qty[i, t]
    minimize weighted: sum(make[i, t] * 10^(ord(t) - 1) for i in Item, t in Week)
"""
READ, LISTED = "set Item from t", "set Item = {a, b}"
NUMBERS, FOUND = "periods Week = 1..3", "periods Week from t"
WEEKS = 'periods Week = "2026-03-02".."2026-03-22" by week'
LONG, WIDE = "item,week,qty|", "|across"

# The sets, the table, the code that is given, and the objective: each period's demand is a digit.
CASES = {
    "two orders in a week": (READ, NUMBERS, LONG + "a,1,1|a,1,2|b,2,4", "duplicate", 43),
    "a row exported twice": (READ, NUMBERS, LONG + "a,1,1|a,1,1|b,2,4", "duplicate", 41),
    "a row outside the plan": (LISTED, NUMBERS, LONG + "a,1,1|ab,2,4", "unknown-member", 1),
    "another case": (LISTED, NUMBERS, LONG + "a,1,1|B,2,4", "unknown-member", 41),
    "two spellings": (READ, NUMBERS, LONG + "a,1,1|A,2,4", "similar-keys", 41),
    "a late order": (READ, WEEKS, LONG + "a,2026-02-27,1|a,2026-03-10,2", "unknown-member", 21),
    "a far order": (READ, WEEKS, LONG + "a,2026-03-23,1|a,2026-03-10,2", "unknown-member", 20),
    "late and far": (READ, WEEKS, LONG + "a,2026-03-23,4|a,2026-01-01,1", "unknown-member", 1),
    "a day after the months": (
        READ,
        'periods Week = {"2026-04", "2026-05"}',
        LONG + "a,2026-03-04,3|a,2026-05-09,1",
        "unknown-member",
        13,
    ),
    "a day in mid-week": (
        READ,
        'periods Week = {"2026-03-02", "2026-03-09"}',
        LONG + "a,2026-03-04,1|a,2026-03-13,2",
        "unknown-member",
        21,
    ),
    "blank labels": (READ, NUMBERS, LONG + "a,1,1|,2,4", "bad-cell", 41),
    "a word for nothing": (READ, NUMBERS, LONG + "a,1,1|a,2,n/a", "bad-cell", 1),
    "a gap in numbers": (READ, FOUND, LONG + "a,1,1|a,2,2|a,4,4", "period-gap", 4021),
    "a gap in labels": (READ, FOUND, LONG + "a,W01,1|a,W02,2|a,W04,4", "period-gap", 4021),
    "a gap at the year's end": (
        READ,
        FOUND,
        LONG + "a,202651,1|a,202652,2|a,202701,4",
        "period-gap",
        4021,
    ),
    "numbers that run on": (READ, FOUND, LONG + "a,51,1|a,52,2|a,1,4", "period-gap", 421),
    "a gap in weeks": (
        READ,
        FOUND,
        LONG + "a,2026-03-06,1|a,2026-03-13,2|a,2026-03-27,4",
        "period-gap",
        4021,
    ),
    "a gap in ISO weeks": (
        READ,
        FOUND,
        LONG + "a,2026-W51,1|a,2026-W52,2|a,2027-W01,4",
        "period-gap",
        4021,
    ),
    "a gap in months": (
        READ,
        FOUND,
        LONG + "a,Nov 2026,1|a,Dec 2026,2|a,Feb 2027,4",
        "period-gap",
        4021,
    ),
    "a gap in days": (
        READ,
        FOUND,
        LONG + "a,20260302,1|a,20260303,2|a,20260305,4",
        "period-gap",
        4021,
    ),
    "a second block": (READ, NUMBERS, LONG + "a,1,1||Last year,,|b,2,4", "second-block", 1),
    "a wrong total": (READ, NUMBERS, LONG + "a,1,1|b,2,4|Total,3,9", "total-row", 41),
    "a date for never": (
        READ,
        FOUND + " by week",
        LONG + "a,2026-03-04,1|b,2026-03-10,4|a,9999-12-31,9",
        "bad-value",
        41,
    ),
    "a word for a date": (
        READ,
        FOUND + " by week",
        LONG + "a,2026-03-04,1|b,2026-03-10,4|a,soon,9",
        "bad-cell",
        41,
    ),
    "weeks into months": (
        READ,
        'periods Week = "2026-06".."2026-07"',
        "item,2026-06-01,2026-06-08,2026-07-06|a,1,2,4" + WIDE,
        "duplicate",
        43,
    ),
    "a column before the horizon": (
        READ,
        WEEKS,
        "item,2026-02-23,2026-03-09|a,1,2" + WIDE,
        "rows-skipped",
        21,
    ),
    "a column of something else": (
        READ,
        NUMBERS,
        "item,1,2,Last year|a,1,2,9" + WIDE,
        "rows-skipped",
        21,
    ),
}


def followed(hint, items, weeks, words):
    """The spec's parts after the hint's first piece of spec text; or `distinct`, if it has that."""
    quoted = re.findall(r"`([^`]+)`", hint)
    for text in sorted(quoted, key=lambda text: "distinct" not in text):
        if text.startswith("table "):
            return f"{text}\n{items}", weeks, words
        if text.startswith("periods "):
            return items, text, words
        if text.startswith("by "):
            return items, f"{weeks} {text}", words
        if text.startswith("{") or ".." in text:
            return items, f"periods Week = {text}", words
        if re.match(r"(combine|skip|overdue) ", text):
            return items, weeks, f"{words} {text}"
    raise AssertionError(f"nothing to follow in: {hint}")


@pytest.mark.parametrize("name", CASES)
def test_following_a_hint(project, name):
    items, weeks, rows, code, objective = CASES[name]
    table, words = rows.removesuffix(WIDE).replace("|", "\n"), "across Week" * rows.endswith(WIDE)

    def outcome(items, weeks, words):
        text = f"{items}\n{weeks}\nparam qty[Item, Week] default 0 from t {words}\n{PLAN}"
        try:
            result = project.load(text, t=table).solve(backend="direct")
        except spec_compiler.SpecError as fault:
            return None, fault.diagnostics
        return result.objective, result.diagnostics

    found = next(one for one in outcome(items, weeks, words)[1] if one.code == code)
    assert not re.search("did you mean|remove", found.hint)
    value, left = outcome(*followed(found.hint, items, weeks, words))
    assert value == objective, left
    assert not [one for one in left if one.severity != "note" or one.hint == found.hint]
