"""A chain merged into one model. The small figures are worked out by hand."""

import json

import pytest

import spec_compiler
from tests.support import MODELS, scm, solve_both

CHAIN = """
    periods T = 1..2
    centre fleet {{
        var trucks: integer <= 4
        constraint few: trucks >= 1
        maximize profit {{ local -7 * trucks anticipated {anticipated} * trucks }}
    }}
    centre dock {{
        receive payload = 10 * fleet.trucks
        param half = payload / 2
        {dock}
    }}
"""


def centralised(project, dock, anticipated=0, **options):
    spec = project.load(CHAIN.format(dock=dock, anticipated=anticipated))
    return solve_both(spec, centralised=True, **options)


@pytest.mark.parametrize(
    ("dock", "apart", "together"),
    [
        ("var load constraint c: load <= payload maximize p: load", 3, 12),
        ("var load <= half maximize p: 2 * load", 3, 12),
        ("var load >= half minimize p: load", -12, -12),
        ("var load switch on { quantity load maximum payload } maximize p: load - 5 * on", -2, 7),
        (
            "var load <= payload switch on { quantity load minimum half } maximize p: load - 5 * on",
            -2,
            7,
        ),
        (
            "stock s[T] { inflow 15 maximum half + 25 } var x <= payload maximize p: x - s[2]",
            -27,
            -18,
        ),
        (
            "var x <= 35 target t { quantity x goal payload under 0 over 0 max_over half } maximize p: x",
            8,
            16,
        ),
        ("var on: binary maximize p: on * payload - 5 * on", -2, 7),
        (
            "set K = 1..2 param e[K] = [0, 20] discount d { quantity payload tiers k in K from e[k] "
            "incremental 3 - ord(k) * 1.25 } maximize p: d",
            10.5,
            21,
        ),
    ],
)
def test_an_instruction_becomes_a_decision(project, dock, apart, together):
    result = centralised(project, dock)
    assert (result.centralised["chain"]["total_criterion"], result.objective) == (apart, together)
    assert result.centralised["gain"] == together - apart


def test_what_the_anticipated_parts_lose_is_reported(project):
    dock = "var load <= payload maximize p: 0.5 * load"
    narrow = centralised(project, dock, anticipated=50)
    assert (
        narrow.objective,
        narrow.centralised["gain"],
        narrow.centralised["anticipated_change"],
    ) == (-2, 6, -150)
    assert [found.code for found in narrow.diagnostics] == ["anticipation-lost"]
    wide = centralised(project, dock, anticipated=50, with_anticipated=True)
    assert (wide.objective, wide.scalars["total_criterion"], wide.diagnostics) == (192, -8, ())
    assert (wide.centres["fleet"].anticipated, wide.centres["fleet"].scalars["trucks"]) == (200, 4)
    printed = json.loads(
        scm("solve", "model.scm", "--centralised", "--json", "--out", "report.html").stdout
    )
    assert printed["centralised"]["merged"]["anticipated_by_centre"] == {"fleet": 50, "dock": 0}
    assert "Beside planning apart" in scm("solve", "model.scm", "--centralised").stdout


@pytest.mark.parametrize(
    ("use", "place"),
    [
        ("var x[t in T where half > 1]", "a condition"),
        ("var x <= (if half > 1 then 1 else 2)", "a condition"),
        ("var x[T] constraint c: (x[first(T) + half] else 0) <= 1", "a subscript"),
        ("var x constraint c: half * x <= 1", "a product with another var"),
        ("var x constraint c: x / half <= 1", "a divisor"),
        ("var x <= floor(half)", "`floor`"),
        ("var x lots n { quantity x size half }", "the clause `size`"),
    ],
)
def test_what_cannot_be_merged_is_an_error_that_says_where(project, use, place):
    with pytest.raises(spec_compiler.SpecError) as caught:
        centralised(project, use)
    (found,) = caught.value.diagnostics
    assert found.message.endswith(place)
    assert found.span.text[found.span.column - 1 :].startswith("half")


@pytest.mark.slow
@pytest.mark.parametrize("with_anticipated", [False, True])
def test_the_collaborative_chain_is_never_worse_merged(with_anticipated):
    spec = spec_compiler.load(MODELS / "collaborative" / "collaborative.scm")
    result = spec.solve(
        centralised=True, with_anticipated=with_anticipated, time_limit=30, backend="direct"
    )
    chain = result.centralised["chain"]
    assert (
        result.objective
        >= chain["total_criterion"] + with_anticipated * chain["anticipated"] - 0.01
    )
