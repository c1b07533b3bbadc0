"""Params that read their own entries."""

import pytest

BOM = """
    set Item = {bike, wheel, spoke}
    periods T = 1..2
    set Bom within Item * Item = {(bike, wheel), (wheel, spoke), (spoke, wheel)}
"""


@pytest.mark.parametrize("length", [300, pytest.param(10_000, marks=pytest.mark.slow)])
def test_a_long_chain(project, length):
    context = f"""
        set Item = 1..{length}
        set Bom within Item * Item = {{(i + 1, i) for i in Item where i < last(Item)}}
        param depth[i in Item] = 1 + sum(depth[j] for (j, i) in Bom)
        param total[i in Item] = number(i) + (total[i - 1] else 0)
    """
    assert project.value("depth[1] + total[last(Item)]", context) == length * (length + 3) / 2


def test_a_condition_may_read_the_param_too(project):
    """The branch that is not taken would close a loop."""
    context = """
        periods T = 1..3
        param p[t in T] = if t == 1 then 5 else if p[1] > 0 then p[t - 1] + 1 else p[t]
    """
    assert project.value("p[3]", context) == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "param gross[i in Item, t in T] = 1 + sum(gross[j, t] for (j, i) in Bom)",
            "`gross[wheel, 1]` depends on itself: wheel -> spoke -> wheel",
        ),
        ("param p[t in T] = p[t] + 1", "`p[1]` depends on itself: 1 -> 1"),
        ("param p[t in T] = 1 / (1 - (p[t - 1] else 0))", "division by zero"),
        ("param p[t in T] = t == 1 or (p[t - 1] else 0) > 0", "must declare its type"),
        ("param p = p + 1", "`p` depends on itself: p -> p"),
        ("param p[t in T] = q[t] param q[t in T] = (p[t - 1] else 0)", "p -> q -> p"),
    ],
)
def test_mistakes(project, text, message):
    assert message in project.error(BOM + text).message
