"""The models mrp and network_design, against ones written with the `csv` module and HiGHS."""

import csv
import math
from collections import defaultdict
from itertools import pairwise

import highspy
import pytest

import spec_compiler
from tests.support import MODELS, solve_both


def rows(model, table):
    with (MODELS / model / "data" / f"{table}.csv").open(encoding="utf-8") as file:
        return [
            {key: float(cell) if cell[0].isdigit() else cell for key, cell in row.items()}
            for row in csv.DictReader(file)
        ]


def solver():
    h = highspy.Highs()
    h.silent()
    h.setOptionValue("mip_rel_gap", 0)
    return h


def least_mrp_cost():
    h, items, weeks = solver(), {row["item"]: row for row in rows("mrp", "items")}, range(1, 11)
    outside = defaultdict(float)  # what leaves, less what was ordered before
    for row in rows("mrp", "demand"):
        outside |= {(row["item"], t): row[str(t)] for t in weeks}
    for row in rows("mrp", "open_orders"):
        outside[row["item"], row["week"]] -= row["quantity"]
    bom, need = rows("mrp", "bom"), dict.fromkeys(items, 0)
    for _ in items:  # each round settles at least one more level
        for i, item in items.items():
            drawn = sum(b["quantity"] * need[b["parent"]] for b in bom if b["component"] == i)
            need[i] = max(0, drawn + sum(outside[i, t] for t in weeks) - item["on_hand"])
    starts = [(i, t) for i in items for t in weeks if t + items[i]["lead_time"] <= 10]
    made, cost = {key: h.addVariable() for key in starts}, 0
    for (i, _), amount in made.items():
        on = h.addBinary()
        h.addConstr(amount <= need[i] * on)
        cost += items[i]["setup_cost"] * on
    for i, item in items.items():
        level = item["on_hand"]
        for t in weeks:
            drawn = sum(
                b["quantity"] * made.get((b["parent"], t), 0) for b in bom if b["component"] == i
            )
            before, level = level, h.addVariable()
            h.addConstr(
                level == before + made.get((i, t - item["lead_time"]), 0) - drawn - outside[i, t]
            )
            cost += item["holding_cost"] * level
    for t in range(1, 10):
        h.addConstr(sum(items[i]["hours"] * made[i, u] for i, u in made if u == t) <= 60)
    h.minimize(cost)
    return h.getObjectiveValue()


def road(site, town):
    """By the spherical law of cosines."""
    a, b = (math.radians(place["latitude"]) for place in (site, town))
    east = math.radians(site["longitude"] - town["longitude"])
    return (
        1.25
        * 6371.0088
        * math.acos(math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(east))
    )


def least_cost_and_then_co2():
    """The running cost is concave, so a depot may pick any one of its lines: the lowest counts."""
    h, towns = solver(), rows("network_design", "towns")
    points = [(r["throughput"], r["running_cost"]) for r in rows("network_design", "running_costs")]
    cost, co2, delivered = 0, 0, [0] * len(towns)
    for site in rows("network_design", "sites"):
        for (start, low), (end, high) in pairwise(points):
            on, sent, slope = (
                h.addBinary(),
                [h.addVariable() for _ in towns],
                (high - low) / (end - start),
            )
            h.addConstr(sum(sent) <= end * on)
            tonne_km = sum(road(site, town) * one for town, one in zip(towns, sent, strict=True))
            cost += (site["rent"] + low - slope * start) * on + slope * sum(sent) + 0.11 * tonne_km
            co2 += 0.08 * tonne_km + site["co2"] * sum(sent)
            delivered = [so_far + one for so_far, one in zip(delivered, sent, strict=True)]
    for town, amount in zip(towns, delivered, strict=True):
        h.addConstr(amount == town["demand"])
    h.minimize(cost)
    least = h.getObjectiveValue()
    h.addConstr(cost <= 1.03 * least)
    h.minimize(co2)
    return least, h.getObjectiveValue()


@pytest.mark.slow
def test_mrp():
    result = solve_both(spec_compiler.load(MODELS / "mrp" / "mrp.scm"))
    assert result.objective == pytest.approx(least_mrp_cost())


@pytest.mark.slow
def test_network_design():
    result = solve_both(spec_compiler.load(MODELS / "network_design" / "network_design.scm"))
    assert [rank["best"] for rank in result.objectives] == pytest.approx(least_cost_and_then_co2())
