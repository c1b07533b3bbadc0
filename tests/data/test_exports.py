"""What an export has besides its data, read with no word from the spec."""

import sqlite3
from contextlib import closing
from datetime import time, timedelta
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from tests.data.reading import Read, workbook

ITEMS = "set Item from t\nparam qty[Item] from t"
SUMMED = ITEMS + " combine sum"


def total(project, text, rows):
    read = Read(project, text, "qty", t=rows.replace("|", "\n"))
    assert read.about, read.diagnostics
    return read.about["total"], read.codes


@pytest.mark.parametrize(
    "label",
    ["Total", "GRAND TOTAL:", "Gesamtergebnis", "Total général", "合计", "*", "Общий итог", "All"],
)
def test_a_total_in_any_language(project, label):
    assert total(project, ITEMS, f"item,qty|a,10|b,20|c,5|{label},35") == (35, ["total-row"])


@pytest.mark.parametrize(
    ("text", "rows", "expected"),
    [
        (ITEMS, "item,qty|Total,30|a,10|b,20", 30),
        (ITEMS, "item,qty|a,10|b,20|Bolts Total,30|c,5|Nuts Total,5|Grand Total,35", 35),
        (ITEMS, "item,qty|Summe Schrauben,30|a,10|b,20|Summe Muttern,12|c,5|d,7", 42),
        (
            ITEMS,
            "item,qty|a,1|b,2|x Total,3|c,4|d,8|y Total,12|N Total,15|e,16|f,32|S Total,48",
            63,
        ),
        (ITEMS, "item,qty|a,33|b,33|c,33|Total,100", 99),
        (ITEMS, "item;qty|a;1.000,25|b;2.000,5|Total;3.001", 3000.75),
        (ITEMS, "family,item,qty|x,a,1|x,b,2|x Total,,3|y,c,4|y Total,,4|Grand Total,,7", 7),
        (SUMMED, "item,week,qty|a,1,1|a,2,2|a,Total,3|b,1,4|b,Total,4", 7),
        (SUMMED, "item,qty|a,1|b,2|a,4|b,8|a Total,5|b Total,10", 15),
        (SUMMED, "item,qty,price|a,1,9|b,2,7|Total,3,8", 3),
        ("table t { where qty < 9 }\n" + ITEMS, "item,qty|a,1|b,-9|c,10|Total,2", -8),
        ("table t { fill item }\n" + SUMMED, "family,item,qty|x,a,1|,,2|x Total,,3", 3),
    ],
)
def test_totals_are_left_out(project, text, rows, expected):
    assert total(project, text, rows) == (expected, ["total-row"])


@pytest.mark.parametrize(
    ("text", "rows", "expected", "codes"),
    [
        (ITEMS, "item,qty|a,10|b,20|c,30", 60, []),
        (ITEMS, "item,qty|a,10|b,20|Total,37", 67, ["total-row"]),
        (ITEMS, "item,qty|a,10|Total Care,10|b,7", 27, ["total-row"]),
        (ITEMS, "item,qty|a,10|Total Care,4|b,7|Total,21", 21, ["total-row"] * 2),
        (SUMMED, "item,qty|a,1|b,2|Total Care,3|a,5|b,1|Total Care,40", 52, ["total-row"]),
        (SUMMED, "flag,item,qty|,a,1|,b,2|*,a,3|,b,5|*,a,40", 51, []),
        (SUMMED, "item,qty,note|a,1,|b,2,|c,3,total loss", 6, []),
        ("set Item = {a, b, All}\nparam qty[Item] from t", "item,qty|a,1|b,2|All,3", 6, []),
        (ITEMS + '\nparam cap = qty["Total"]', "item,qty|a,1|b,2|Total,3", 6, ["total-row"]),
    ],
)
def test_a_label_or_the_arithmetic_alone_leaves_nothing_out(project, text, rows, expected, codes):
    assert total(project, text, rows) == (expected, codes)


@pytest.mark.parametrize(
    "rows",
    [
        "item,qty|----,-----|a,10|b,20|====,=====",
        "item,qty|,kg|a,10|b,20",
        "item,qty|[text],[kg]|a,10|b,20",
        "item,qty|a,10|item,qty|b,20",
        "item,qty|a,10||item,qty|b,20",
        "item,qty,,plant,hours|a,10,,p,1|b,20,,q,2|,,,r,3",
        "item,qty|a,10|c, - |d,€ -|b,20",
    ],
)
def test_rows_that_are_no_data(project, rows):
    assert total(project, ITEMS, rows) == (30, [])


def test_a_list_with_rulers_and_bars(project):
    rows = "20.12.2026  Stock  1\n---------------\n| Item | Qty |\n|------------|\n| a | 10 |\n| b | 20- |\n--------"
    assert Read(project, ITEMS, "qty", t=rows).values == {"a": 10, "b": -20}


@pytest.mark.parametrize(
    "rows", ["item,qty|a,ten|b,20", "item,qty|a,10|b,20|,30", "item,qty|a,10|,kg"]
)
def test_what_only_looks_like_them_is_refused(project, rows):
    assert project.error(ITEMS, t=rows.replace("|", "\n")).code == "bad-cell"


@pytest.mark.parametrize(
    ("given", "ordered", "has_gap"),
    [
        ("W02|W03|W01", "W01|W02|W03", False),
        ("T1|T10|T11|T12|T2", "T1|T2|T10|T11|T12", True),
        ("Week 10|week 9|Week 11", "week 9|Week 10|Week 11", False),
        ("FY27-P01|FY26-P11|FY26-P12", "FY26-P11|FY26-P12|FY27-P01", False),
        ("FY26-P11|FY27-P01|FY27-P02", "FY26-P11|FY27-P01|FY27-P02", True),
        ("1.2027|11.2026|12.2026", "11.2026|12.2026|1.2027", False),
        ("W01/27|W52/26|W53/26", "W52/26|W53/26|W01/27", False),
        ("202701|202653|202652", "202652|202653|202701", False),
        ("202601|202552|202551", "202551|202552|202601", False),
        ("202651|202652|202701", "202651|202652|202701", True),
        ("202611|202612|202701", "202611|202612|202701", False),
        ("2026-W51|2026-W52|2027-W01", "2026-W51|2026-W52|2027-W01", True),
        ("20260130|20260131|20260201", "20260130|20260131|20260201", False),
        ("W51|W52|W01|W02", "W51|W52|W01|W02", False),
        ("W01|W02|W52|W53", "W52|W53|W01|W02", False),
        ("W51|W52|W02", "W51|W52|W02", True),
        ("P11|P12|P1", "P11|P12|P1", False),
        ("Q3|Q4|Q1|Q2", "Q3|Q4|Q1|Q2", False),
        ("T-2|T-1|T-0", "T-2|T-1|T-0", False),
        ("S1 D1|S2 D1|S1 D2|S2 D2", "S1 D1|S2 D1|S1 D2|S2 D2", False),
    ],
)
def test_labels_are_put_in_the_order_of_their_numbers(project, given, ordered, has_gap):
    read = Read(project, "periods T from t", "T", t="t\n" + given.replace("|", "\n"))
    assert ([*map(str, read.members)], read.codes) == (ordered.split("|"), ["period-gap"] * has_gap)


def test_a_stray_among_labels_and_a_range_over_a_years_end_get_warnings(project):
    assert Read(project, "periods T from t", "T", t="t\nW02\nW01\nlater").codes == ["period-order"]
    found = Read(project, "periods T = 202652..202702", "T").only("period-gap")
    assert "{202652, 202653, 202701, 202702}" in found["hint"]


def test_a_workbooks_number_is_a_code_with_zeros_only_if_no_other_fits(project):
    workbook("t.xlsx", t=[["item", "qty"], [471, 1], [5, 2]])
    text = 'data "t.xlsx"\nset Item = {"00471", "05", "5"%s}\nparam qty[Item] from t'
    assert Read(project, text % "", "qty").values == {"00471": 1, 5: 2}
    assert Read(project, text % ', "0471"', "qty").codes == ["unknown-member"]


@pytest.mark.parametrize(
    ("unit", "expected"), [("h", 37.5), ("min", 2250), ("days", 1.5625), ("kg", None)]
)
def test_durations(project, unit, expected):
    workbook("t.xlsx", t=[["item", "qty"], ["a", timedelta(hours=36)], ["b", time(1, 30)]])
    frame = {"item": ["a", "b"], "qty": [timedelta(hours=36), timedelta(minutes=90)]}
    text = f'data "t.xlsx"\nunit {unit}\nset Item from t\nparam qty[Item]: {unit} from t\nminimize o: sum(qty)'
    if expected is None:
        assert "a duration" in project.error(text).hint
        return
    for data in ("t.xlsx", {"t": pl.DataFrame(frame)}, {"t": pd.DataFrame(frame)}):
        assert project.load(text).solve(data=data, backend="direct").objective == expected


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_other_workbooks_and_their_errors(project, ending):
    """LibreOffice saved these. Their sheet `broken` has =1/0 in B3."""
    project.file(f"book.{ending}", (Path(__file__).parent / f"book.{ending}").read_bytes())
    text = f'data "book.{ending}"\nset Item from t\nparam qty[Item] default 0 from '
    assert Read(project, text + "t", "qty").values == {"a": 10, "b": 20}
    assert "`#DIV/0!`, in sheet `broken`, cell B3" in project.error(text + "broken").message


def test_an_old_workbook_gives_way_to_the_csv_beside_it(project):
    project.file("data/t.xls", (Path(__file__).parent / "book.xls").read_bytes())
    assert total(project, ITEMS, "item,qty|a,1") == (1, [])


def test_a_file_that_cannot_be_read_is_named(project):
    project.file("data/Orders.json", "[]")
    assert "Orders.json` cannot be read" in project.error("set I from orders", t="i").message


def test_a_formula_saved_as_zero_is_not_calculated(project):
    with xlsxwriter.Workbook("t.xlsx") as book:
        book.add_worksheet("t").write_column(0, 0, ["qty", "=10*3"])
    assert "no saved value" in project.error('data "t.xlsx"\nparam qty from t').message


def test_a_column_that_is_not_read_has_no_effect(project):
    text = ITEMS + "\nminimize o: sum(qty)"
    never = pl.Series([2**62, 0]).cast(pl.Datetime("us", "Europe/Berlin"))
    frame = pl.DataFrame({"item": ["a", "b"], "qty": [1, 2], "until": never, "tags": [[1], []]})
    with closing(sqlite3.connect("t.db")) as database, database:
        database.execute("CREATE TABLE t AS SELECT 'a' item, 3 qty, CAST(x'ff' AS TEXT) note")
    project.file("t.csv", "item,qty,note\nBrühl,3,".encode() + b"caf\xe9")
    for data in ({"t": frame}, "t.db", "t.csv"):
        assert project.load(text).solve(data=data, backend="direct").objective == 3
    assert project.error('data "t.csv"\nset Note from t').code == "ambiguous"
