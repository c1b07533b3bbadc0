"""Totals, decimals, lanes and names, in every form that shows them."""

import openpyxl
import pytest

from spec_compiler.cli.opening import open_case
from spec_compiler.reports.lanes import Lanes
from spec_compiler.reports.wording import heading
from tests.support import MODELS, scm

# 5 leave in each of the first two weeks, and take two weeks.
PIPELINE = """
    periods Week = 1..4
    param lead[Week] = [2, 2, 2, 2]
    var ship[Week] <= 5
    ## What reaches the depot.
    transit arriving[t in Week] { quantity ship[t] lead LEAD }
    stock depot[t in Week] { inflow arriving[t] }
    maximize held: depot[4]
"""


def solved(project, spec, *options):
    done = scm("solve", project.spec(spec), "--backend", "direct", *options)
    assert done.exit_code == 0, done.output
    return [line.split() for line in done.stdout.splitlines()]


@pytest.mark.parametrize("lead", ["2", "lead[t]"])
def test_what_is_under_way_has_no_total_and_its_own_description(project, lead):
    shown = ("--show", "arriving.underway", "--show", "arriving")
    lines = solved(project, PIPELINE.replace("LEAD", lead), *shown)
    assert lines[-7][:6] == ["arriving.underway,", "by", "week:", "What", "has", "left"]
    assert lines[-6:-4] == [["1", "2", "3", "4"], ["5", "10", "5", "0"]]
    assert lines[-2:] == [["1", "2", "3", "4", "Total"], ["0", "0", "5", "5", "10"]]


FLOWS = """
    set Site = {a, b}
    periods Week = 1..4
    param price = 2
    var make[Week] <= 5
    var move[Site, Site, Week] <= 1
    var held[Week]
    var up[Week]
    var down[Week]
"""
STOCK = "stock store[t in Week] { inflow make[t] outflow 1 backlog 9 }\n"
OWN_STOCK = "constraint balance[t in Week]: held[t] == (held[t - 1] else 0) + make[t] - 1\n"
IN_STOCK = {"store", "store.backlog"}


@pytest.mark.parametrize(
    ("statements", "levels"),
    [
        ("", set()),
        (STOCK, IN_STOCK),
        (OWN_STOCK, {"held"}),
        (
            "constraint c[t in Week where t < last(Week)]: held[t + 1] - held[t] == make[t]",
            {"held"},
        ),
        ("constraint c[t in Week]: held[t] == sum(make[u] for u in Week where u <= t)", {"held"}),
        ("constraint ramp[t in Week]: make[t] <= (make[t - 1] else 0) + 1", set()),
        ("let so_far[t in Week] = sum(make[u] for u in first(Week)..t)", {"so_far"}),
        (STOCK + "let net[t in Week] = store[t] - store.backlog[t]", IN_STOCK | {"net"}),
        (STOCK + "let worth[t in Week] = price * store[t]", IN_STOCK | {"worth"}),
        (STOCK + "let growth[t in Week] = store[t] - (store[t - 1] else 0)", IN_STOCK),
        (
            OWN_STOCK
            + "constraint c[t in Week]: make[t] - (make[t - 1] else 0) == up[t] - down[t]",
            {"held"},
        ),
        (
            """constraint c[s in Site, t in Week]:
                sum((move[r, s, t - 1] else 0) for r in Site) == sum(move[s, r, t] for r in Site)""",
            set(),
        ),
        (
            "constraint hire[t in Week]: held[t] == (held[t - 1] else 9) + (make[t - 2] else 0) - make[t]",
            {"held"},
        ),
    ],
)
def test_levels_are_told_from_flows(project, statements, levels):
    spec = project.load(f"{FLOWS}\n{statements}\nmaximize o: sum(make)")
    named = spec.solve(backend="direct").about.get("levels", "")
    assert set(named.split(", ")) - {""} == levels


def test_a_weekly_cost_of_holding_keeps_its_total(project):
    spec = f"{FLOWS}{OWN_STOCK}let rent[t in Week] = price * held[t]\n"
    spec += "constraint full[t in Week]: make[t] == 5\nminimize o: sum(rent)"
    lines = solved(project, spec, "--show", "rent", "--out", "plan.xlsx")
    assert lines[-1] == ["8", "16", "24", "32", "80"]
    grids = list(openpyxl.load_workbook("plan.xlsx")["grids"].values)
    assert ("Held", None, None, None, 4, 8, 12, 16, None) in grids
    assert ("Make", None, None, None, 5, 5, 5, 5, 20) in grids


@pytest.mark.parametrize("form", ["json", "xlsx"])
def test_a_diff_adds_up_no_level(project, form):
    spec = f"{FLOWS}{OWN_STOCK}constraint c[t in Week]: make[t] <= price\nmaximize o: sum(make)"
    solved(project, spec, "--out", f"old.{form}")
    solved(project, spec, "--out", f"new.{form}", "--set", "price=3")
    lines = [line.split() for line in scm("diff", f"old.{form}", f"new.{form}").stdout.splitlines()]
    assert ["held", "4", "entries", "changed"] in lines
    assert ["make", "8", "12", "+4", "in", "all;", "4", "entries", "changed"] in lines


def test_a_small_value_beside_large_ones_is_not_shown_as_0(project):
    spec = """
        periods Week = 1..3
        param most[Week] = [1200, 0.004, 0]
        var dose[t in Week] <= most[t]
        maximize o: sum(dose)
    """
    lines = solved(project, spec, "--show", "dose", "--out", "plan.xlsx")
    assert ["1,200.00", "0.0040", "0.00", "1,200.00"] in lines
    sheet = openpyxl.load_workbook("plan.xlsx")["grids"]
    assert [sheet[cell].number_format for cell in ("E2", "F2")] == ["#,##0.00", "#,##0.0000"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sold[1.5 l]", "Sold[1.5 l]"),
        ("plant.unitsSold[SKU_ab.cD, rawMilk]", "Plant · units sold[SKU_ab.cD, rawMilk]"),
        ("plan_v1.2", "Plan v1.2"),
    ],
)
def test_only_a_name_is_made_into_a_heading(name, expected):
    assert heading(name) == expected


def lanes(path):
    typed = open_case(path, None, None, None, None).typed
    found = Lanes(typed)
    return {
        name: [declared.domain.indices[end].root for end in ends]
        for name, declared in typed.named.items()
        if (ends := found.ends(name))
    }


def test_the_lanes_of_ceramic():
    assert lanes(MODELS / "ceramic" / "ceramic.scm") == {
        "purchase": ["Supplier", "Plant"],
        "buy_in": ["Subcontractor", "Warehouse"],
        "haul": ["Plant", "Warehouse"],
        "trunk": ["Warehouse", "Centre"],
        "deliver": ["Centre", "Shop"],
    }


def test_lanes_are_found_from_the_rules_where_the_names_say_nothing(project):
    spec = project.spec("""
        set Werk = {w}
        set Lager = {l}
        set Sorte = {s}
        set Weg within Lager * Werk * Sorte = {(l, w, s)}
        set Liste within Sorte * Lager = {(s, l)}
        periods Woche = 1..2
        var fahrt[Weg, Woche]
        var absatz[Liste, Woche]
        stock hof[w in Werk, s in Sorte, t in Woche] {
            inflow 5
            outflow sum(fahrt[l, w, s, t] for (l, w, s) in Weg)
        }
        stock regal[(s, l) in Liste, t in Woche] {
            inflow sum(fahrt[l, w, s, t] for (l, w, s) in Weg)
            outflow absatz[s, l, t]
        }
        maximize o: sum(absatz)
    """)
    assert lanes(spec) == {"fahrt": ["Werk", "Lager"]}


@pytest.mark.parametrize(
    ("first", "second", "relation", "is_lane"),
    [
        ("Plant", "Depot", "Pair", True),
        ("North", "South", "Lane", True),
        ("Item", "Warehouse", "Pair", False),
        ("Supplier", "RawMaterial", "Pair", False),
        ("Bread", "Shop", "Pair", False),
        ("Customer", "Site", "Pair", False),  # a return, or a delivery written backwards
    ],
)
def test_a_relation_alone_is_no_lane(project, first, second, relation, is_lane):
    spec = project.spec(f"""
        set {first} = {{a}}
        set {second} = {{b}}
        set {relation} within {first} * {second} = {{(a, b)}}
        var amount[{relation}] <= 1
        maximize o: sum(amount)
    """)
    assert lanes(spec) == ({"amount": [first, second]} if is_lane else {})
