import pytest

from tests.support import values

COVER = """
    periods T = 1..5
    set Odd within T = {{1, 3, 5}}
    param need[T] = [1, 2, 4, 8, 16]
    var held[T] <= {most}
    cover met[t in {periods}] {{ supply held[t] {clauses} }}
    minimize o: sum(held) + sum(met)
"""


@pytest.mark.parametrize(
    ("periods", "clauses", "held"),
    [
        ("T", "exactly need[t]", {1: 1, 2: 2, 3: 4, 4: 8, 5: 16}),
        ("T", "at_least need[t] ahead 2", {1: 6, 2: 12, 3: 24, 4: 16}),
        ("Odd", "exactly need[t] ahead 1", {1: 4, 3: 16}),
    ],
)
def test_cover(project, periods, clauses, held):
    result = project.solve(COVER.format(most=99, periods=periods, clauses=clauses))
    assert values(result, "held") == held


def test_a_shortfall_needs_a_penalty(project):
    assert (
        project.solve(COVER.format(most=5, periods="T", clauses="exactly need[t]")).status
        == "infeasible"
    )
    result = project.solve(COVER.format(most=5, periods="T", clauses="exactly need[t] penalty 10"))
    assert values(result, "met.shortfall") == {4: 3, 5: 11}
    assert result.objective == 17 + 140
