"""`discount`, held to a price list that is read with plain ifs."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import spec_compiler
from tests.support import Project, solve_both, values


def listed_price(quantity, tiers, edge, scheme):
    """None where the list has no price for the quantity."""
    tiers = sorted(tiers)
    if quantity == 0:
        return 0
    if edge == "from":
        reached = [at for at, (start, _) in enumerate(tiers) if quantity >= start]
        tier = reached[-1] if reached else None
        limits = [start for start, _ in tiers[1:]] + [float("inf")]
    else:
        tier = next((at for at, (end, _) in enumerate(tiers) if quantity <= end), None)
        limits = [end for end, _ in tiers]
    if tier is None:
        return None
    if scheme == "all_units":
        return quantity * tiers[tier][1]
    total = done = 0
    for limit, (_, price) in zip(limits, tiers, strict=True):
        total += (min(quantity, limit) - done) * price
        done = min(quantity, limit)
    return total


def spec_for(quantities, tiers, edge, scheme, sense, kind):
    quantity = "wanted[c]" if kind == "data" else "q[c]"
    return f"""
        set Case = 1..{len(quantities)}
        set Tier = 1..{len(tiers)}
        param wanted[Case] = {quantities}
        param edge[Tier] = {[edge for edge, _ in tiers]}
        param price[Tier] = {[price for _, price in tiers]}
        var q[Case]{": integer" if kind == "integer" else ""} <= 200
        constraint fixed[c in Case]: q[c] == wanted[c]
        discount bill[c in Case] {{
            quantity {quantity} tiers k in Tier {edge} edge[k] {scheme} price[k]
        }}
        {sense} total: sum(bill)
    """


@given(
    breaks=st.lists(st.integers(0, 200).map(lambda n: n / 2), min_size=1, max_size=4, unique=True),
    prices=st.lists(st.integers(0, 40).map(lambda n: n / 4), min_size=4, max_size=4),
    endless=st.booleans(),
    edge=st.sampled_from(["from", "upto"]),
    scheme=st.sampled_from(["all_units", "incremental"]),
    sense=st.sampled_from(["minimize", "maximize"]),
    kind=st.sampled_from(["integer", "continuous", "data"]),
)
@pytest.mark.slow
def test_on_just_under_and_just_over_every_break(
    breaks, prices, endless, edge, scheme, sense, kind
):
    near = {0, 150, *(b + step for b in breaks for step in (-0.01, 0, 0.01))}
    if kind == "integer":
        near = {0, 150, *(int(b) + step for b in breaks for step in (-1, 0, 1))}
    elif kind == "continuous" and scheme == "all_units":
        near -= set(breaks)  # there either tier may be taken
    tiers = list(
        zip([*breaks, *[float("inf")] * (endless and edge == "upto")], [*prices, 1], strict=False)
    )
    bills = {q: listed_price(q, tiers, edge, scheme) for q in sorted(near) if q >= 0}
    priced = {q: bill for q, bill in bills.items() if bill is not None} or {0: 0}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def load(quantities):
            text = spec_for(quantities, tiers, edge, scheme, sense, kind)
            return spec_compiler.load(folder / Project(folder).spec(text))

        found = values(solve_both(load([*priced])), "bill")
        assert list(found.values()) == pytest.approx(list(priced.values()), abs=1e-6)
        for quantity in [q for q in bills if q not in priced][:1]:
            if kind == "data":
                with pytest.raises(spec_compiler.SpecError, match="lies in no tier"):
                    load([quantity]).solve()
            else:
                assert solve_both(load([quantity])).status == "infeasible"


def test_any_tier_price_in_use_changes_the_objective(project):
    for changed in range(3):
        tiers = [(start, 9 - at + (at == changed)) for at, start in enumerate([0, 10, 20])]
        result = project.solve(spec_for([25], tiers, "from", "incremental", "minimize", "integer"))
        assert result.objective == 90 + 80 + 35 + [10, 10, 5][changed]


def test_a_continuous_quantity_on_a_break_is_reported_when_it_is_off_the_list(project):
    def warnings(sense):
        result = project.solve(
            spec_for([10], [(0, 5), (10, 4)], "from", "all_units", sense, "real")
        )
        return result.objective, [found.code for found in result.diagnostics]

    assert (warnings("minimize"), warnings("maximize")) == ((40, []), (50, ["on-break"]))


def test_tiers_may_differ_by_index_and_their_parts_can_be_used(project):
    result = project.solve("""
        set S = {a, b}
        set K = {low, high}
        set Break within S * K = {(a, high), (a, low), (b, low)}
        param start[Break] = {(a, high): 10, (a, low): 0, (b, low): 4}
        param price[Break] = {(a, high): 1, (a, low): 3, (b, low): 2}
        var buy[S]: integer
        discount bill[s in S] {
            all_units price[s, k] from start[s, k] tiers (s, k) in Break quantity buy[s] maximum 50
        }
        constraint need: sum(buy) >= 3
        minimize cost: sum(bill) + 0.5 * sum(bill.chosen)
    """)
    assert result.objective == 8.5
    assert values(result, "bill.amount") == {("b", "low"): 4}


def test_equal_breaks_are_an_error(project):
    found = project.error(
        spec_for([1], [(5, 1), (5, 2)], "upto", "all_units", "minimize", "integer")
    )
    assert found.code == "bad-tiers" and "same break" in found.message
