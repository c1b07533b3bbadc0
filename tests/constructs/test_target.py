import pytest


@pytest.mark.parametrize(
    ("fixed", "clauses", "cost"),
    [
        (7, "under 2 over 5", 6),
        (12, "under 2 over 5", 10),
        (12, "under 2", None),
        (7, "under 0", 0),
        (7, "under 2 max_under 2", None),
        (12, "over 5 max_over 2", 10),
    ],
)
def test_target(project, fixed, clauses, cost):
    result = project.solve(f"""
        var x >= {fixed} <= {fixed}
        target aim {{ quantity x goal 10 {clauses} }}
        kpi off = aim.over - aim.under
        minimize o: aim
    """)
    assert result.objective == cost
    assert result.scalars.get("off") == (None if cost is None else fixed - 10)


def test_a_priced_construct_that_reaches_nothing_is_warned_of(project):
    text = "var x\ntarget aim { quantity x goal 1 under 2 }\nlet cost = aim\nminimize o: x"
    assert "unpriced" in [found.code for found in project.load(text).warnings]
    assert not project.load(text + " + cost").warnings
