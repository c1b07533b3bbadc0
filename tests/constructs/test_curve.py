from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spec_compiler
from tests.support import solve_both, values

POINTS = st.dictionaries(st.integers(-20, 20), st.integers(-50, 50), min_size=1, max_size=5)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(POINTS)
def test_it_agrees_with_interpolation_whichever_way_it_is_pushed(tmp_path_factory, points):
    ats = sorted(points)
    tried = [*ats, *(0.3 * low + 0.7 * high for low, high in pairwise(ats))]
    path = tmp_path_factory.mktemp("curve") / "model.scm"
    path.write_text(f"""
        set Point = 1..{len(points)}
        set Case = 1..{len(tried)}
        set Way = {{-1, 1}}
        param x[Point] = {[*points]}
        param y[Point] = {[*points.values()]}
        param tried[Case] = {tried}
        var q[Way, c in Case] >= tried[c] <= tried[c]
        var anywhere[Way]: free
        curve held[w in Way, c in Case] {{ quantity q[w, c] points k in Point at x[k] value y[k] }}
        curve known[c in Case] {{ quantity tried[c] points k in Point at x[k] value y[k] }}
        curve best[w in Way] {{ quantity anywhere[w] points k in Point at x[k] value y[k] }}
        maximize o: sum(number(w) * (best[w] + sum(held[w, c] for c in Case)) for w in Way)
    """)
    result = solve_both(spec_compiler.load(path))
    expected = np.interp(tried, ats, [points[at] for at in ats]).tolist()
    assert [*values(result, "known").values()] == pytest.approx(expected, abs=1e-9)
    assert [*values(result, "held").values()] == pytest.approx(expected * 2, abs=1e-5)
    extremes = {-1: min(points.values()), 1: max(points.values())}
    assert values(result, "best") == pytest.approx(extremes, abs=1e-5)


@pytest.mark.parametrize(
    ("clauses", "message"),
    [
        ("quantity x points k in P at 1 value ord(k)", "another point has the same `at`"),
        ("quantity x points k in P where ord(k) > 2 at ord(k) value 1", "it has no point"),
        ("quantity x points k in P at ord(k) value inf", "`value` must be finite"),
        ("quantity 3 points k in P at ord(k) value 1", "its quantity lies outside its points"),
    ],
)
def test_mistakes(project, clauses, message):
    assert message in project.error(f"set P = 1..2 var x curve c {{ {clauses} }}").message
