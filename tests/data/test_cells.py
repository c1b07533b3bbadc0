"""A cell that disagrees with its column, or that a spreadsheet has damaged, is named."""

from datetime import date, time

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.data.reading import Read, workbook


def read(project, table, unit="", column="qty", before="", words=""):
    spec = f"unit kg, t, eur, usd, pc, week, h\n{before}\nset Item from t\n"
    spec += f'param n[Item]{unit and ": " + unit} from t("{column}") {words}'
    return Read(project, spec, "n", t=table.replace("~", "\n"))


def warnings(result):
    return [(d["code"], d["line"]) for d in result.diagnostics if d["severity"] != "note"]


def in_workbook(project, spec, name, rows, mac=False):
    path = project.folder / "book.xlsx"
    book = workbook(path, t=rows)
    if mac:
        book.epoch = CALENDAR_MAC_1904
        book.save(path)
    return Read(project, spec, name, "--data", path)


@pytest.mark.parametrize("separator", "|\t,")
def test_a_dot_that_may_mark_thousands(project, separator):
    table = "item,qty~a,1.200~b,250".replace(",", separator)
    assert warnings(read(project, table)) == [("doubtful-cell", 2)]
    for mark, value in ((",", 1200), (".", 1.2)):
        settled = read(project, table, before=f'option decimal = "{mark}"')
        assert (settled.values, warnings(settled)) == ({"a": value, "b": 250}, [])


@pytest.mark.parametrize(
    ("unit", "column", "table", "line"),
    [
        ("eur", "price", "item,price~a,€80~b,¥900", 3),
        ("eur/kg", "price", "item,price~a,$80~b,$90", 2),
        ("", "price", "item,price~a,£80~b,€90~c,€70", 2),
        ("eur", "price", "item,price,Currency~a,80,EUR~b,90,USD", 3),
        ("eur", "price", "item,Währung,qty,price~a,CHF,1,80", 2),
        ("", "price", "item,price,ccy~a,80,EUR~b,90,EUR~c,9,USD", 4),
        ("eur", "Price (USD)", "item,Price (USD)~a,80", 1),
        ("eur/kg", "EUR per t", "item,EUR per t~a,80", 1),
        ("eur/kg", "price", "item,qty,UoM,price~a,1,t,80", 2),
        ("kg", "qty", "item,qty,UoM~a,500,kg~b,2,t", 3),
        ("kg", "qty", "item,unit,qty~a,KG,500~b,PC,2", 3),
        ("kg", "qty", "item,qty,~a,500,lb", 2),
        ("kg", "weight", "item,weight,qty,Weight unit~a,5,1,g", 2),
        ("", "qty", "item,qty,ME~a,500,KG~b,5,KG~c,2,TO", 4),
        ("kg", "Qty [t]", "item,Qty [t]~a,2", 1),
        ("kg", "qty_tonnes", "item,qty_tonnes~a,2", 1),
        ("kg", "qty", "item,qty~,t~a,2", 2),
        ("week", "Lead time in days", "item,Lead time in days~a,2", 1),
        ("", "share", "item,share~a,5%~b,7", 3),
    ],
)
def test_another_unit_is_named(project, unit, column, table, line):
    assert warnings(read(project, table, unit, column)) == [("mixed-units", line)]


@pytest.mark.parametrize(
    ("unit", "column", "table"),
    [
        ("", "qty", "item,qty~a,1.250~b,2"),
        ("", "qty", "item|qty~a|1.250~b|0.125"),
        ("", "qty", "item|qty~a|1.250~b|1500"),
        ("usd", "price", "item,price~a,$80~b,90"),
        ("eur/kg", "price", "item,price~a,80 EUR~b,EUR 9~c,7 €/kg"),
        ("kg", "qty", "item,qty,UoM~a,500,KG~b,2 kgs,kilo"),
        ("", "qty", "item,qty,UoM~a,500,kg~b,2,pc"),
        ("kg", "weight", "item,UoM,stock,weight~a,PC,4,2~b,TO,3,1000"),
        ("kg", "qty", "item,qty,Business unit~a,500,T"),
        ("eur", "price", "item,qty,UoM,price~a,1,kg,8~b,2,t,9"),
        ("eur", "price_eur", "item,price,currency,price_eur~a,9,USD,8"),
        ("h", "Capacity (h/week)", "item,Capacity (h/week)~a,40"),
        ("h", "hours_month", "item,hours_month~a,160"),
        ("week", "lead_min", "item,lead_min~a,2"),
        ("", "share", "item,share~a,5%~b,0.07~c,1"),
    ],
)
def test_no_false_alarm(project, unit, column, table):
    assert warnings(read(project, table, unit, column)) == []


def test_a_suffix_of_another_unit_is_refused(project):
    refusal = read(project, "item,qty~a,5 kg~b,2 t", "kg").only("bad-cell")
    assert (refusal["line"], "is in `kg`" in refusal["hint"]) == (3, True)


def test_one_item_in_two_units_is_not_added_up_in_silence(project):
    result = read(project, "item,qty,UoM~a,5,pc~a,7,pc~a,2,box", words="combine sum")
    assert warnings(result) == [("mixed-units", 4)]


def test_the_advice_settles_a_column_of_units(project):
    table = "item,qty,UoM~a,500,kg~b,2,t"
    assert 'where UoM == "kg"' in read(project, table, "kg").only("mixed-units")["hint"]
    assert warnings(read(project, table, "kg", before='table t { where UoM == "kg" }')) == []
    spec = "unit kg\nset Item from t\nset UoM from t\nparam qty[Item, UoM]: kg from t"
    assert warnings(Read(project, spec, "qty", t=table.replace("~", "\n"))) == []


def test_the_unit_of_a_scalar(project):
    table = "name,value,unit\nrate,3,EUR\nload,2,t"
    result = Read(project, "unit kg\nparam load: kg from t", "load", t=table)
    assert warnings(result) == [("mixed-units", 3)]


@pytest.mark.parametrize(
    ("keys", "line"),
    [
        ("96385074|1.23457E+12", 3),
        ('"4,00638E+12"|A1', 2),
        ("M8|04-Mar|M10", 3),
        ("Mar-04|13-20", 2),
        ("M8|M10|04/03/2026", 4),
        ("12E3|1E5|MAR-04|10-11-12", None),
        ("2026-03-04|2026-03-11|initial", None),
        ("2001-10-12|3001-10-12|4001-77-12", None),
    ],
)
def test_damaged_codes(project, keys, line):
    result = Read(project, "set Item from t", "Item", t="item\n" + keys.replace("|", "\n"))
    assert warnings(result) == ([("damaged-cell", line)] if line else [])


@pytest.mark.parametrize("code", [date(2026, 3, 4), time(1, 30), 1234570000000])
def test_damaged_codes_in_a_workbook(project, code):
    result = in_workbook(project, "set Item from t", "Item", [["item"], ["M8"], [code], ["M10"]])
    assert warnings(result) == [("damaged-cell", 3)]


def test_a_damaged_code_is_not_just_skipped(project):
    spec = "set Item = {a}\nparam n[Item] from t skip Item"
    result = Read(project, spec, "n", t="item,n\na,1\n1.23457E+12,2")
    assert warnings(result) == [("damaged-cell", 3)]


MONTHLY = 'periods T = "2026-01".."2026-12"\nparam n[T] from t combine sum'


@pytest.mark.parametrize(
    ("made", "left", "warned"),
    [
        (date(2026, 2, 3), "16/03/2026", True),
        (date(2026, 2, 3), "3/16/2026", True),
        (46056, "16/03/2026", True),
        (date(2026, 2, 13), "16/03/2026", False),
        (date(2026, 3, 3), "16/03/2026", False),
    ],
)
def test_dates_that_were_half_swapped(project, made, left, warned):
    result = in_workbook(project, MONTHLY, "n", [["t", "n"], [made, 1], [left, 2]])
    assert warnings(result) == [("damaged-cell", 2)] * warned


def test_swapped_dates_are_found_by_rows_that_are_left_out(project):
    spec = f"table t {{ where n < 2 }}\n{MONTHLY}"
    result = Read(project, spec, "n", t="t,n\n2026-02-03,1\n16/03/2026,2")
    assert warnings(result) == [("damaged-cell", 2)]


def test_a_date_in_the_other_order_is_named(project):
    result = Read(project, MONTHLY, "n", t="t,n\n16/03/2026,1\n17/03/2026,1\n03/18/2026,1")
    assert warnings(result) == [("ambiguous", 4)]


def test_serial_dates_count_from_their_workbooks_epoch(project):
    # 44650 days after 1 January 1904 is 31 March 2026.
    result = in_workbook(project, MONTHLY, "n", [["t", "n"], [44650, 1], [44651, 2]], mac=True)
    assert (result.values, warnings(result)) == ({"2026-03": 1, "2026-04": 2}, [])


@pytest.mark.parametrize(("other", "expected"), [(40, [("doubtful-cell", 2)]), (0, [])])
def test_a_truth_among_numbers(project, other, expected):
    rows = [["item", "n"], ["a", True], ["b", other]]
    result = in_workbook(project, "set Item from t\nparam n[Item] from t", "n", rows)
    assert warnings(result) == expected
