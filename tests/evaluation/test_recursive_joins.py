"""A param that reads itself inside a join. Each is held to the same rule in plain Python."""

from functools import cache

import pytest

DEMAND = dict(enumerate([3, 0, 4, 1, 0, 5], start=1))
WEEKS = [*DEMAND]
LINKS = [(1, 2), (1, 3), (2, 4), (3, 4), (3, 5), (4, 6), (1, 6)]
CONTEXT = f"""
    periods Week = {{weeks}}
    param demand[Week] = {[*DEMAND.values()]}
    set Link within Week * Week = {{{{{", ".join(map(str, LINKS))}}}}}
"""

NUMBERS = {
    "the scanned side of an equality": (
        "demand[t] + sum(1 for u in Week where u < t and p[u] == demand[t])",
        lambda p, t: DEMAND[t] + sum(p(u) == DEMAND[t] for u in WEEKS if u < t),
    ),
    "the other side": (
        "1 + sum(ord(u) for u in Week where t > 1 and demand[u] == p[t - 1])",
        lambda p, t: 1 + sum(u for u in WEEKS if t > 1 and DEMAND[u] == p(t - 1)),
    ),
    "both sides": (
        "demand[t] + sum(1 for u in Week, v in Week where u < v and v < t and p[u] == p[v] + 1)",
        lambda p, t: DEMAND[t] + sum(p(u) == p(v) + 1 for v in range(t) for u in range(1, v)),
    ),
    "behind a guard of data": (
        "1 + sum(2 for u in Week where demand[u] < demand[t] and p[u] == demand[t])",
        lambda p, t: 1 + sum(2 for u in WEEKS if DEMAND[u] < DEMAND[t] and p(u) == DEMAND[t]),
    ),
    "later entries": (
        "1 + sum(1 for u in Week where u > t and p[u] - 1 == demand[t])",
        lambda p, t: 1 + sum(p(u) - 1 == DEMAND[t] for u in WEEKS if u > t),
    ),
    "along a relation": (
        "demand[t] + sum(p[u] for (u, t) in Link, v in Week where p[u] == demand[v])",
        lambda p, t: DEMAND[t] + sum(p(u) for u, to in LINKS if to == t for v in WEEKS if p(u) == DEMAND[v]),
    ),
    "a filter before a join": (
        "demand[t] + sum(1 for u in Week, (u, v) in Link where u < t and p[u] > 3)",
        lambda p, t: DEMAND[t] + sum(1 for u, _ in LINKS if u < t and p(u) > 3),
    ),
    "a step in a key": (
        "1 + count(u for u in Week where u < t and u + p[u] == t)",
        lambda p, t: 1 + sum(u + p(u) == t for u in range(1, t)),
    ),
    "the end of a range of periods": (
        "1 + mod(sum(demand[u] for u in t - (p[t - 1] else 0)..t), 3)",
        lambda p, t: 1 + sum(DEMAND.get(u, 0) for u in range(t - (p(t - 1) if t > 1 else 0), t + 1)) % 3,
    ),
    "a join in a join": (
        "1 + count(u for u in Week where u < t and any(p[v] == demand[u] for v in Week where v < t))",
        lambda p, t: 1 + sum(any(p(v) == DEMAND[u] for v in range(1, t)) for u in range(1, t)),
    ),
    "around a range of numbers": (
        "1 + sum(sum(k for k in 0..demand[u]) for u in Week where u < t and p[u] < 8)",
        lambda p, t: 1 + sum(sum(range(DEMAND[u] + 1)) for u in range(1, t) if p(u) < 8),
    ),
    "a range of periods around one of numbers": (
        "1 + mod(sum(k for u in t - (p[t - 1] else 0)..t, k in 0..demand[u]), 2)",
        lambda p, t: 1 + sum(sum(range(DEMAND.get(u, 0) + 1)) for u in range(t - (p(t - 1) if t > 1 else 0), t + 1)) % 2,
    ),
    "narrowing a range of numbers": (
        "1 + sum(1 for k in 1..9 where k <= (p[t - 1] else 0))",
        lambda p, t: t,
    ),
}  # fmt: skip
PERIODS = {
    "a membership": (
        "max(u for u in Week where u == 1 or (u < t and (p[u], t) in Link))",
        lambda p, t: max(u for u in WEEKS if u == 1 or (u < t and (p(u), t) in LINKS)),
    ),
    "a membership that binds": (
        "if t == 1 then t else max(u for u in Week where (p[t - 1], u) in Link or u == 1)",
        lambda p, t: t if t == 1 else max(u for u in WEEKS if (p(t - 1), u) in LINKS or u == 1),
    ),
    "a membership as the key": (
        "if t == 1 or t > 4 then first(Week) else min(u for u in Week where (p[t - 1], u) in Link)",
        lambda p, t: 1 if t == 1 or t > 4 else min(u for u in WEEKS if (p(t - 1), u) in LINKS),
    ),
    "a subscript in a key": (
        "if t == 1 then t + 1 else max(u for u in Week where demand[u] == demand[p[t - 1]])",
        lambda p, t: 2 if t == 1 else max(u for u in WEEKS if DEMAND[u] == DEMAND[p(t - 1)]),
    ),
}
# The weeks as a range, and as a list, which the module steps along in another way.
SPELLINGS = ["1..6", pytest.param("{1, 2, 3, 4, 5, 6}", marks=pytest.mark.slow)]


def as_digits(rule):
    """All the entries of the param, as the digits of one number in base 30."""
    entry = cache(lambda week: rule(entry, week))
    return sum(entry(week) * 30 ** (week - 1) for week in WEEKS)


@pytest.mark.parametrize("weeks", SPELLINGS)
@pytest.mark.parametrize("name", NUMBERS | PERIODS)
def test_the_values_are_those_of_plain_recursion(project, name, weeks):
    formula, rule = (NUMBERS | PERIODS)[name]
    kind, read = (": Week", "ord(p[t])") if name in PERIODS else ("", "p[t]")
    context = f"{CONTEXT.format(weeks=weeks)}    param p[t in Week]{kind} = {formula}"
    assert project.value(f"sum({read} * 30 ^ (ord(t) - 1) for t in Week)", context) == as_digits(
        rule
    )


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("count(u for u in Week where p[u] == demand[t])", "`p[1]` depends on itself: 1 -> 1"),
        ("count(u for u in Week where u != t and p[u] == 2)", "depends on itself: 1 -> 2 -> 1"),
        ("sum(1 for u in t - p[t]..t)", "`p[1]` depends on itself: 1 -> 1"),
        ("sum(k for k in 0..(p[t - 1] else 1))", "cannot end at the param"),
    ],
)
def test_a_true_loop_is_an_error_at_the_formula(project, formula, message):
    error = project.error(f"{CONTEXT.format(weeks='1..6')}    param p[t in Week] = {formula}")
    assert message in error.message
    assert error.span.line == 4
