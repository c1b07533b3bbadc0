"""Every pair of modes gives a value worked out by hand, or is refused with the table's reason.

A plant needs 10 in each of two weeks. Making costs 1 in the first and 5 in the second, holding costs
1, and a run 2. With m made in the first week, the cost is m + (m - 10) + 5 (20 - m) + 4 = 94 - 3 m.

- By itself it makes the most that it can, m = 15. With a view of one week it makes m = 10.
- The plan that is fixed has m = 12. Ranked first, the stock may be 3, so m = 13.
- In a chain, a fleet then pays 4 m. Merged, that outweighs the gain, so m = 10.
- In a hedge, the second week needs nothing with a chance of 1/4, and the cost is then 3 m - 18.
"""

import itertools
import random

import pytest

from spec_compiler import SpecError
from spec_compiler.refusals import MODES, REFUSED
from tests.support import ROOT, highs_optimum, scm, solve_both

DATA = """
    periods Week = 1..2
    param price[Week] = [1, 5]
    param demand[Week] = [10, 10]
"""
PLANT = """
    var make[Week] <= 100
    switch running[t in Week] { quantity make[t] }
    constraint cap[t in Week]: make[t] <= 15
    stock store[t in Week] { inflow make[t] outflow demand[t] }
"""
COST = "minimize cost: sum(price[t] * make[t] for t in Week) + sum(store) + 2 * sum(running)"
FLEET = """
    centre fleet {
        receive made[t in Week] = plant.make[t]
        var carried[Week]
        constraint carry[t in Week]: carried[t] >= made[t]
        minimize freight: 4 * carried[1]
    }
"""
OUTCOMES = """
    scenario low { option probability = 1 / 4  param demand[Week] = [10, 0] }
    scenario high { option probability = 3 / 4 }
"""


def plant(m):
    return 94 - 3 * m


def chain(m):
    return plant(m) + 4 * m


def hedged(m):
    return (3 * m - 18) / 4 + plant(m) * 3 / 4


# Each pair's objective, and with `duals` a row's price in the first week.
EXPECTED = {
    ("chain", "centralised"): (chain(10), None),
    ("chain", "fix"): (chain(12), None),
    ("chain", "start"): (chain(15), None),
    ("chain", "ranks"): (chain(13), None),
    ("chain", "rolling"): (chain(10), None),
    ("chain", "duals"): (chain(15), ("cap", -3)),
    ("centralised", "fix"): (chain(12), None),
    ("centralised", "start"): (chain(10), None),
    ("centralised", "duals"): (chain(10), ("fleet.carry", 4)),
    # The second week's 8 are shared too, so `low` makes them and holds 2 and then 10.
    ("hedge", "fix"): ((12 + 40 + 12 + 4) / 4 + plant(12) * 3 / 4, None),
    ("hedge", "start"): (hedged(15), None),
    # `low` holds its surplus twice, so the expected stock is 1.25 (m - 10), which may be 3.
    ("hedge", "ranks"): (hedged(12.4), None),
    ("fix", "start"): (plant(12), None),
    ("fix", "ranks"): (plant(12), None),
    ("fix", "rolling"): (plant(12), None),
    ("fix", "duals"): (plant(12), ("store.balance", -4)),
    ("start", "ranks"): (plant(13), None),
    ("start", "duals"): (plant(15), ("cap", -3)),
    ("ranks", "rolling"): (plant(13), None),
    ("ranks", "duals"): (plant(13), ("store.balance", -1)),
    ("rolling", "duals"): (plant(10), None),
}


def set_up(project, modes):
    """The spec and the options for those modes."""
    is_chain = "chain" in modes or "centralised" in modes
    body = PLANT + ("minimize held: sum(store) within 3\nthen " if "ranks" in modes else "") + COST
    text = DATA + (f"centre plant {{ {body} }}\n{FLEET}" if is_chain else body) + OUTCOMES
    prefix = "plant." * is_chain
    project.file(f"fixed/{prefix}make.csv", "week,value\n1,12\n")
    project.file(f"start/{prefix}running.csv", "week,value\n1,1\n2,1\n")
    project.file(f"start/{prefix}make.csv", "week,value\n1,10\n2,10\n")
    options = {
        "centralised": {"centralised": True},
        "hedge": {"hedge": True, "share": "make", "share_until": 2 if "fix" in modes else 1},
        "fix": {"fix": "fixed", "until": 1},
        "start": {"start": "start"},
        "rolling": {"rolling": "Week", "window": 1},
        "duals": {"duals": True},
    }
    return project.load(text), {k: v for mode in modes for k, v in options.get(mode, {}).items()}


def test_every_pair_is_either_worked_out_or_refused():
    assert sorted([*EXPECTED, *REFUSED]) == sorted(itertools.combinations(MODES, 2))


@pytest.mark.parametrize("pair", EXPECTED, ids="+".join)
def test_a_pair_gives_the_value_worked_out_by_hand(project, pair):
    spec, options = set_up(project, pair)
    objective, price = EXPECTED[pair]
    phases = []
    result = solve_both(spec, progress=lambda progress: phases.append(progress.phase), **options)
    assert result.objective == pytest.approx(objective)
    assert ("completing the start" in phases) == ("start" in pair or "centralised" in pair)
    warnings = [note.code for note in result.diagnostics if note.severity != "note"]
    assert warnings == ["no-duals"] * (pair == ("rolling", "duals"))
    if price is not None:
        duals = result.duals or result.centres["plant"].duals
        assert duals[price[0]][0]["value"] == pytest.approx(price[1])


@pytest.mark.parametrize("pair", REFUSED, ids="+".join)
def test_a_pair_is_refused_with_its_reason(project, pair):
    spec, options = set_up(project, pair)
    with pytest.raises(SpecError) as caught:
        spec.solve(**options)
    assert caught.value.diagnostics[0].hint == REFUSED[pair]


def test_compare_rolls_each_case(project):
    set_up(project, ())
    done = scm("compare", "model.scm", "--rolling", "Week", "--window", 1, "--json", "-j", 1)
    assert f'"objective": {plant(10)}.0' in done.stdout and '"objective": 12.0' in done.stdout


def test_a_ranked_hedge_is_written_with_its_earlier_rank_as_a_row(project):
    spec, options = set_up(project, ("hedge", "ranks"))
    spec.write("hedge.lp", **options)
    assert highs_optimum("hedge.lp") == pytest.approx(hedged(12.4))


NEWSVENDOR = """
    param demand = 0
    var early: integer <= 4
    var order: integer <= 4
    var rush: integer <= 1
    var sold: integer <= demand
    constraint have: sold <= early + order + rush
    minimize short: demand - sold within {slack}
    then maximize profit: 3 * sold - early - 2 * order - 5 * rush
"""


def mean_of_worst(values, share):
    """Of equally likely values, the greatest being the worst. `share` counts them."""
    return sum(sorted(values)[-share:]) / share


@pytest.mark.parametrize("seed", range(12))
def test_a_ranked_hedge_with_a_fixed_decision_equals_the_enumeration(project, seed):
    chance = random.Random(seed)
    demands = chance.sample(range(9), 3)
    early, slack, share = chance.randint(0, 3), chance.choice([0, 0.5, 1]), chance.randint(1, 3)
    plans = []
    for order in range(5):
        options = [
            [
                (demand - sold, -(3 * sold - early - 2 * order - 5 * rush))
                for rush in (0, 1)
                for sold in range(min(demand, early + order + rush) + 1)
            ]
            for demand in demands
        ]
        for picks in itertools.product(*options):
            plans.append([mean_of_worst(values, share) for values in zip(*picks, strict=True)])
    least_short = min(short for short, _ in plans)
    profit = -min(loss for short, loss in plans if short <= least_short + slack + 1e-9)

    text = NEWSVENDOR.format(slack=slack) + "".join(
        f"scenario d{demand} {{ option probability = 1 / 3  param demand = {demand} }}\n"
        for demand in demands
    )
    plan = project.file("early.csv", f"value\n{early}\n")
    worst = None if share == 3 else share / 3
    backend = ("direct", "pyomo")[seed % 2]
    result = project.load(text).solve(
        hedge=True, share="order", fix=plan, worst=worst, backend=backend, out=["h.html", "h.xlsx"]
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(profit))
    assert result.objectives[0]["best"] == pytest.approx(least_short)
    assert {outcome.scalars["early"] for outcome in result.outcomes.values()} == {early}
    assert "profit" in str(result)


def test_the_manual_has_each_refusal_with_its_reason():
    page = (ROOT / "docs" / "solving.md").read_text("utf-8")
    assert [pair for pair, reason in REFUSED.items() if reason[1:] not in page] == []
