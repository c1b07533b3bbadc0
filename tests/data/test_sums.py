"""Sums and footers are found by their labels and their numbers, and chance is not taken for them."""

import re

import polars as pl
import pytest

from spec_compiler.data.table import MANY_ROWS
from tests.data.reading import Read, workbook

ITEMS = "set Item from t\nparam qty[Item] from t combine sum"
PLANTS = "set Item from t\nset Plant from t\nparam qty[Plant, Item] from t"
SCALAR = "param qty from t combine sum"
WEEKS = "set Item from t\nperiods Week from t across Week\nparam qty[Item, Week] from t across Week"
MARKETS = WEEKS.replace("periods", "set")
THREE = "item,qty|bolt,12|nut,23|pin,40|"


def read(project, text, rows, name="qty"):
    return Read(project, text, name, t=rows.replace("|", "\n"))


def warnings(result):
    return [said for said in result.diagnostics if said["severity"] != "note"]


@pytest.mark.parametrize(
    ("text", "rows", "total"),
    [
        (ITEMS, THREE + "Total,75|Average,25", 75),
        (ITEMS, THREE + "Average,25|Total,75|Count,3|Min,12|Max,40", 75),
        (ITEMS, THREE + "3 items,75", 75),
        (ITEMS, THREE + ",75", 75),
        (ITEMS, THREE + "Total,75||Printed on 2026-03-02,", 75),
        (ITEMS, "item,qty|Anna,10|Tom,30|Max,30|Total,70", 70),
        (SCALAR, THREE + "Total,80|clip,5", 80),
        (SCALAR, "order,qty|1,12|2,23|3,31|4,9|,75", 75),
        (SCALAR, "order,item,qty|1,a,12|1,b,23|1,,35|2,c,40|2,d,19|2,,59", 94),
        (PLANTS, "plant,item,qty|n,,35|n,a,12|n,b,23|s,,59|s,a,40|s,b,19|,,94", 94),
        (PLANTS, "plant,item,qty|n,a,112|n,b,23|s,a,40|s,b,219|,a,152|,b,242", 394),
        (WEEKS, "item,2024 total,2025 total,W1,W2|bolt,700,800,10,20", 30),
        (WEEKS, "item,FY24,FY25,W1,W2|bolt,700,800,10,20", 30),
        (WEEKS, "item,Lead time 2,Price,Mon,Tue|bolt,14,3,10,20", 30),
    ],
)
def test_what_is_no_data_is_left_out_with_a_note(project, text, rows, total):
    result = read(project, text, rows)
    assert (result.about["total"], warnings(result)) == (total, [])
    assert result.diagnostics


@pytest.mark.parametrize(
    ("text", "rows", "named", "total"),
    [
        (SCALAR, THREE + "clip,5|Total,75", "Total", 80),
        (SCALAR, "item,qty|a,12|b,23|c,40|d,5|,75", "no label", 80),
        (ITEMS, THREE + "Average,25", "Average", 75),
        (ITEMS, THREE + "Total,75|Per line,25", "Per line", 75),
        (ITEMS, THREE + "|Confidential,", "Confidential", 75),
        (ITEMS, "item,qty|a,10|b,20|,30", "adds up", 30),
        (ITEMS, "item,qty|Network,1075|a,212|b,323|c,431|d,109", "Network", 1075),
        (ITEMS, "item,qty|a,12|b,23|c,31|Bolts,66|d,9|e,19|Seals,28", "Seals", 94),
        (ITEMS, "item,qty|Bolts,60|a,10|b,20|c,30|Seals,90|d,40|e,50|Total,150", "Bolts", 150),
        (
            WEEKS,
            "item,W1,W2|Metal,63,154|Bolts,35,62|a,12,17|b,23,45|Seals,28,92|c,9,71|d,19,21"
            "|Other,50,33|Glue,50,33|e,37,12|f,13,21",
            "Metal",
            300,
        ),
        (
            PLANTS,
            "plant,item,qty|n,a,12|s,a,23|EU,a,35|n,b,31|s,b,46|EU,b,77|n,c,17|s,c,4|EU,c,21",
            "EU",
            133,
        ),
        (MARKETS, "item,North,South,West,World|a,12,23,31,66|b,17,45,64,126", "World", 192),
        (MARKETS, "item,North,South,West,Average|a,12,23,31,22|b,17,45,64,42", "Average", 192),
        (MARKETS, "item,North,South,Qty|a,12,23,31", "Qty", 35),
        (WEEKS, "item,Lead time 2,Spring,Summer,Autumn|a,14,1,2,4", "Lead time 2", 7),
        (WEEKS, "item,W1,W2,W3,Mon,Tue|a,1,2,4,8,16", "Mon", 7),
    ],
)
def test_a_doubt_is_a_warning_whose_clause_settles_it(project, text, rows, named, total):
    warning = warnings(read(project, text, rows))[0]
    assert (warning["severity"], named in warning["message"]) == ("warning", True)
    clause = re.search(r"`(table t \{.+?\})`", warning["hint"])[1]
    mended = read(project, f"{clause}\n{text}", rows)
    assert (mended.about["total"], warnings(mended)) == (total, [])


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (ITEMS, "item,qty,cost|a,100,20|b,150,30|c,250,50"),
        (ITEMS, "item,qty|a,10|b,20|c,30|d,40|e,100"),
        (ITEMS, "item,qty|a,1|b,2|c,3|d,6|e,12|f,24|g,48"),
        (ITEMS, "item,qty|a,1|b,1|c,2|d,3|e,5|f,8|g,13|h,21|i,34|j,55|k,89|l,144"),
        (ITEMS, "item,qty|" + "|".join(f"s{n},10|m{n},20|l{n},30" for n in range(20))),
        (ITEMS, "item,qty|low,10|average,20|high,30"),
        (ITEMS, "item,qty|Anna,10|Tom,30|Max,30"),
        (ITEMS, "item,qty|Pro,10|Pro Max,30|Social media,20|Other items,3"),
        (WEEKS, "item,W1,W2,W3|a,100,120,80|b,200,130,70|c,300,250,150|d,50,60,70"),
        (MARKETS, "item,North,South,West|a,10,20,30|b,20,20,40"),
        (
            "set Item = {a, b, c, All}\nparam qty[Item] from t",
            "item,qty|a,2120|b,323|c,4311|All,6754",
        ),
        ('table t { where item == "Total" }\n' + SCALAR, THREE + "Total,75"),
        ("param qty from t(total)", "name,value|a,12|b,23|total,35"),
    ],
)
def test_chance_and_what_the_spec_names_get_no_word(project, text, rows):
    assert read(project, text, rows).diagnostics == []


def test_a_warning_can_be_silenced_where_the_table_is_read(project):
    text = ITEMS.replace("\n", "  # scm: ignore total-row\n")
    assert read(project, text, THREE + "Total,99").diagnostics == []


def test_a_row_that_is_left_out_gives_no_member(project):
    rows = "plant,item,qty|north,bolt,12|north,nut,23|south,bolt,31|Total,3 items,66"
    assert read(project, PLANTS, rows, "Item").members == ["bolt", "nut"]


def test_a_total_takes_nothing_from_the_table_beside_it(project):
    text = ITEMS + "\nset Plant from t\nparam hours[Plant] from t"
    rows = "item,qty,,plant,hours|a,10,,p,1|b,20,,q,2|Total,30,,r,7"
    assert read(project, text, rows).values == {"a": 10, "b": 20}
    assert read(project, text, rows, "hours").values == {"p": 1, "q": 2, "r": 7}


def test_a_member_of_another_tables_set_is_read(project):
    text = "set Item from items\nparam qty[Item] from t"
    result = Read(project, text, "qty", items="item\na\nAll\nb", t="item,qty\na,1\nb,2\nAll,3")
    assert (result.about["total"], warnings(result)) == (6, [])


def test_a_column_of_numbers_with_no_header_is_named(project):
    (warning,) = warnings(read(project, WEEKS, "item,W1,,W2|a,1,20,4"))
    assert "no header and a total of 20" in warning["message"]


def test_a_workbooks_sums(project):
    rows = [["item", "qty"], ["a", 1.125], ["b", 2.25], ["c", 4], [None, 7.375], ["Mean", 2.458]]
    workbook("t.xlsx", t=rows)
    assert Read(project, 'data "t.xlsx"\n' + ITEMS, "qty").values == {"a": 1.125, "b": 2.25, "c": 4}


@pytest.mark.parametrize(
    ("label", "place", "is_doubt"), [("Total", 0.5, False), (None, 1, False), ("Network", 1, True)]
)
def test_a_long_tables_sum(project, label, place, is_doubt):
    items = [f"M{row % 900:04}" for row in range(MANY_ROWS)]
    amounts = [1 + row * row % 199 for row in range(MANY_ROWS)]
    total = sum(amounts)
    at = int(place * MANY_ROWS)
    items.insert(at, label)
    amounts.insert(at, sum(amounts[:at]))
    result = Read(
        project, SCALAR, "qty", t=pl.DataFrame({"item": items, "qty": amounts}).write_csv()
    )
    assert (result.about["total"], len(warnings(result))) == (total * (1 + is_doubt), is_doubt)


def test_a_very_wide_table_keeps_the_places_of_its_cells(project):
    header = "item," + ",".join(map(str, range(1, 301)))
    assert read(project, WEEKS, f"{header}|a{',3' * 300}|b{',0.5' * 300}").about["total"] == 1050
    error = project.error(WEEKS, t=f"{header}\na{',3' * 300}\nb{',1' * 299},x")
    assert error.span.place == "data/t.csv:3:601"
