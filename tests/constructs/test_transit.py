import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spec_compiler
from tests.support import solve_both, values

WEEK = st.tuples(st.integers(0, 9), st.integers(0, 4), st.integers(0, 5))


def simulated(weeks):
    """A list of lorries, each with its load and the weeks that it still needs."""
    road = [[scheduled, at] for at, (_, _, scheduled) in enumerate(weeks)]
    for at, (wish, lead, _) in enumerate(weeks):
        road += [[wish, lead]] if at + lead < len(weeks) else []
        arrived = sum(load for load, left in road if left == 0)
        road = [[load, left - 1] for load, left in road if left]
        yield arrived, sum(load for load, _ in road)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(WEEK, min_size=1, max_size=6), st.booleans(), st.booleans())
def test_it_agrees_with_a_simulation(tmp_path_factory, weeks, is_steady, is_named):
    weeks = [(wish, weeks[0][1] if is_steady else lead, due) for wish, lead, due in weeks]
    wishes, leads, scheduled = map(list, zip(*weeks, strict=True))
    periods = ", ".join(f"w{at}" for at in range(len(weeks)))
    path = tmp_path_factory.mktemp("transit") / "model.scm"
    path.write_text(f"""
        periods T = {f"{{{periods}}}" if is_named else f"1..{len(weeks)}"}
        param wish[T] = {wishes}
        param leads[T] = {leads}
        param due[T] = {scheduled}
        var ship[t in T] <= wish[t]
        transit arriving[t in T] {{
            quantity ship[t] lead leads[{"first(T)" if is_steady else "t"}] scheduled due[t]
        }}
        maximize sent: sum(ship)
    """)
    result = solve_both(spec_compiler.load(path))
    found = (values(result, name).values() for name in ("arriving", "arriving.underway"))
    assert [*zip(*found, strict=True)] == [*simulated(weeks)]


@pytest.mark.parametrize(
    ("clauses", "message"),
    [
        ("quantity x[t] lead -1", "`lead` must be a whole number, 0 or more"),
        ("quantity x[t] lead ord(t) / 2", "`lead` must be a whole number, 0 or more"),
        ("quantity x[t] lead inf", "`lead` must be a whole number, 0 or more"),
        ("quantity x[t] lead x[t]", "`lead` must be known before solving"),
        ("quantity x[t] lead slow", "a step along `T` and `lead`"),
        ("quantity 1 lead 1", "`a[3]`: what leaves then would not arrive"),
    ],
)
def test_mistakes(project, clauses, message):
    spec = "unit week, day periods T: week = 1..3 param slow: day = 1 var x[T] <= 1"
    assert message in project.error(f"{spec} transit a[t in T] {{ {clauses} }}").message
