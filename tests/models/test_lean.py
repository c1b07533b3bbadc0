"""Reyes et al. (2024), on synthetic data. Optima and sizes are those of an independent model."""

import csv
import random
from collections import Counter
from statistics import mean, pstdev

import pytest

import spec_compiler
from tests.matrices import direct_matrix, pyomo_matrix
from tests.support import MODELS, read_with_highs, values

LEAN = MODELS / "lean"
MEMBERS = {
    *("order", "raw_material", "component", "product"),
    *("raw_supplier", "supplier", "plant", "warehouse", "retailer"),
}
LEVELS = ["retailers", "warehouses", "plants", "suppliers", "raw_suppliers"]


@pytest.fixture(scope="module")
def spec():
    return spec_compiler.load(LEAN / "lean.scm")


@pytest.fixture(scope="module")
def jit(spec):
    """Just in time with no lot sizes, the quickest experiment."""
    return solve(spec, scenario="e15")


def solve(spec, **options):
    result = spec.solve(backend="direct", time_limit=120, **options)
    assert result.status == "optimal"
    return result


def read(path):
    with path.open(newline="") as file:
        reader = csv.DictReader(file)
        return reader.fieldnames, list(reader)


def altered(folder, change):
    """A copy of the data, shuffled. `change(table, row)` gives a new row, or None to drop it."""
    for path in sorted((LEAN / "data").glob("*.csv")):
        columns, rows = read(path)
        rows = [new for row in rows if (new := change(path.stem, row))]
        random.Random(1).shuffle(rows)
        with (folder / path.name).open("w", newline="") as file:
            writer = csv.DictWriter(file, columns)
            writer.writeheader()
            writer.writerows(rows)
    return folder


def edited(folder, table, where, **cells):
    def change(name, row):
        return row | cells if name == table and where.items() <= row.items() else row

    return altered(folder, change)


def renamed(_table, row):
    return {name: f"{cell[::-1]} é" if name in MEMBERS else cell for name, cell in row.items()}


def test_the_back_ends_build_one_matrix(spec):
    assert direct_matrix(spec, scenario="e11") == pyomo_matrix(spec, scenario="e11")


def test_the_base_is_e1(spec):
    assert direct_matrix(spec) == direct_matrix(spec, scenario="e1")


def test_the_breakdown_is_that_of_table_4(jit):
    costs = {"production", "jit_penalties", "inventory", "transport", "backorders", "emissions"}
    assert set(jit.breakdown) == {"sales", "priority_bonus", *costs}
    assert jit.breakdown["priority_bonus"] == pytest.approx(60 * 2 * 2 * 2 * 6)
    assert jit.scalars["profit"] == pytest.approx(7172.6 - 2880)


def test_a_disrupted_supplier_makes_and_ships_nothing(jit):
    for name in ("component_started", "supplied"):
        amounts = [v for (_, s, _, _), v in values(jit, name).items() if s == "local_2"]
        assert sum(amounts) == pytest.approx(0, abs=1e-6)


def test_bullwhip_compares_each_flow_with_the_one_downstream(jit):
    demand = Counter()
    for table in ("demand_forecast", "demand_firm"):
        for row in read(LEAN / "data" / f"{table}.csv")[1]:
            demand[row["period"]] += int(row["quantity"])
    flows = [demand]
    for names in (
        ["deliver", "deliver_firm"],
        ["haul", "haul_firm"],
        ["ship_component", "ship_component_firm"],
        ["ship_raw"],
        ["make_raw"],
    ):
        flows.append(Counter())
        for name in names:
            for key, amount in values(jit, name).items():
                flows[-1][str(key[-1])] += amount
    series = [[flow[str(t)] for t in range(1, 7)] for flow in flows]
    spread = [pstdev(amounts) / mean(amounts) for amounts in series]
    for at, level in enumerate(LEVELS):
        assert jit.scalars[f"bullwhip_{level}"] == pytest.approx(spread[at + 1] / spread[at])


@pytest.mark.slow
def test_names_and_row_order_do_not_matter(spec, tmp_path):
    result = solve(spec, scenario="e15", data=altered(tmp_path, renamed))
    assert result.objective == pytest.approx(7172.6, abs=0.001)


@pytest.mark.slow
def test_the_base_runs_on_a_shorter_horizon(spec, tmp_path):
    def change(table, row):
        return renamed(table, row) if int(row.get("period", 0)) <= 4 else None

    result = solve(spec, data=altered(tmp_path, change))
    assert result.breakdown["priority_bonus"] == pytest.approx(60 * 2 * 2 * 2 * 4)
    assert all(result.scalars[f"bullwhip_{level}"] is not None for level in LEVELS)


def test_a_retailer_cannot_take_more_than_it_has_room_for(spec, tmp_path):
    """The outlet stores 8, and its demand over the whole horizon is far below 1,000."""
    data = edited(tmp_path, "receipts_retailer_forecast", {"retailer": "outlet"}, quantity=1000)
    assert spec.solve(data=data, backend="direct", time_limit=60).status == "infeasible"


@pytest.mark.parametrize(
    ("table", "cells", "message"),
    [
        ("orders", {"absorbs_forecast": 1}, "exactly one order"),
        ("suppliers", {"kind": "foreign"}, "local or alternative"),
    ],
)
def test_bad_data_is_refused(spec, tmp_path, table, cells, message):
    with pytest.raises(spec_compiler.SpecError, match=message):
        solve(spec, scenario="e12", data=edited(tmp_path, table, {}, **cells))


@pytest.mark.slow
def test_backorders_cannot_invent_goods_for_an_order(spec, tmp_path):
    """If they could, stock this cheap would give 7111.3."""
    where = {"product": "shoe", "retailer": "outlet"}
    data = edited(tmp_path, "retailer_products", where, holding_cost=1)
    assert solve(spec, scenario="e16", data=data).objective == pytest.approx(7095.7, abs=0.001)


@pytest.mark.slow
def test_mrp_without_safety_stock_beats_the_best_mix(spec, tmp_path):
    data = edited(tmp_path, "scenarios", {"scenario": "e1"}, safety_stock=0)
    assert solve(spec, data=data).objective == pytest.approx(7151.1, abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "columns", "rows"), [("e7", 286_864, 268_820), ("e6", 324_688, 306_644)]
)
def test_size_at_the_papers_dimensions(spec, tmp_path, scenario, columns, rows):
    """The independent model's counts, adjusted as the README explains."""
    spec.write(tmp_path / "lean.lp", data=LEAN / "data_paper_size", scenario=scenario)
    model = read_with_highs(tmp_path / "lean.lp")
    assert model.getNumCol() == columns - 1840
    assert model.getNumRow() == rows + 4608 - 18
    assert sum(int(kind) != 0 for kind in model.getLp().integrality_) == 111_072 - 432 - 1536
