"""Exports in other words and layouts give the right numbers or a warning, and clean ones none."""

import pytest

from tests.data.reading import Read, workbook

ITEMS = "set Item from t\nparam qty[Item] from t"
WIDE = "set Item from t\nperiods P from t across P\nparam qty[Item, P] from t across P"
PERIODS = "periods P from t\nparam qty[P] from t"


def in_unit(unit):
    return f"unit {unit}\nset Item from t\nparam qty[Item]: {unit} from t"


def read(project, text, rows, name="qty"):
    return Read(project, text, name, t=rows.replace("|", "\n"))


def warnings(result):
    return [said for said in result.diagnostics if said["severity"] != "note"]


def periods(project, labels):
    return read(project, PERIODS, "p,qty|" + "|".join(f"{label},1" for label in labels), "P")


@pytest.mark.parametrize(
    ("text", "rows", "named"),
    [
        (ITEMS, "item,qty|Dairy,30|  milk,10|  cream,20|Bakery,20|  rye,10|  bun,10", "`Dairy`"),
        (ITEMS, "item,qty|a,120|b,340|c,450|d,90|e,210|Group,1210", "`Group`"),
        (ITEMS, "item,qty|a,100|b,200|c,300|All depots,600", "`All depots`"),
        (ITEMS, "item,qty|Σ,600|a,100|b,200|c,300", "`Σ`"),
        (ITEMS, "item,qty|a,12|b,23|c,40||Records:,3", "`Records:`"),
        (ITEMS, "item,qty|a,12|b,23|c,40|Total,75|Last year,68", "`Last year`"),
        (
            WIDE,
            "item,W1,W2|X,600,750|a,100,250|b,200,100|c,300,400|Y,250,320|d,100,200|e,150,120",
            "`X`",
        ),
        (WIDE, "item,Lead time,Spring,Summer|a,14,10,20", "`Lead time`"),
        (WIDE, "item,W1,W2,W3,Wk 4|a,1,2,3,4", "`Wk 4`"),
        (WIDE, "item,W1 (act),W2,W3|a,1,2,3", "`W1 (act)`"),
        (in_unit("kg"), "item,qty,measure|a,500,kg|b,2,lb", "`lb`"),
        (in_unit("kg"), "item,qty,UoM|a,80,kg|b,9,bag", "`bag`"),
        (in_unit("eur"), "item,valuta,qty|a,EUR,80|b,USD,9", "`USD`"),
    ],
)
def test_a_warning_names_what_is_misread(project, text, rows, named):
    (said,) = warnings(read(project, text, rows))
    assert named in said["message"]


@pytest.mark.parametrize(
    ("text", "rows", "total"),
    [
        (ITEMS, "item,qty|bike,40|  frame,10|  wheel,20", 70),
        (ITEMS, "item,qty|oats,10|rice,20|All Bran,30", 60),
        (ITEMS, "item,qty|a,300|b,100|c,200|d,500|e,200|f,300", 1600),
        (WIDE, "item,Spring price,Summer price|a,10,20", 30),
        (WIDE, "item,Stock W0,W1,W2,Cum W2|a,9,1,2,3", 3),
        (WIDE, "item,Price,Jun FY26,Jul FY27|a,9,1,2", 3),
        (in_unit("kg"), "item,qty,size|a,5,M|b,6,L", 11),
        (in_unit("kg"), "item,qty,UoM|a,5,kg|b,6,KG|c,1,-", 12),
    ],
)
def test_a_clean_table_gets_no_warning(project, text, rows, total):
    result = read(project, text, rows)
    assert (sum(result.values.values()), warnings(result)) == (total, [])


@pytest.mark.parametrize(
    "labels",
    [
        ["Nov FY26", "Dec FY26", "Jan FY26", "Feb FY26"],
        ["FY26 May", "FY26 Jun", "FY27 Jul", "FY27 Aug"],
        ["Mon", "Tue", "Wed", "Thu"],
        ["Sun", "Mon", "Tue", "Wed"],
        ["januari", "februari", "maart", "april"],
        ["w/c 21 Dec", "w/c 28 Dec", "w/c 4 Jan", "w/c 11 Jan"],
        ["WE 27/12/2025", "WE 03/01/2026", "WE 10/01/2026", "WE 17/01/2026"],
        ["Jan W3", "Jan W4", "Feb W1", "Feb W2"],
    ],
)
def test_periods_are_put_in_time_order(project, labels):
    result = periods(project, [labels[at] for at in (2, 3, 1, 0)])
    assert (result.members, warnings(result)) == (labels, [])


def test_fiscal_months_with_a_gap_or_no_known_start_get_a_warning(project):
    assert periods(project, ["Jul FY26", "Aug FY26", "Nov FY26"]).only("period-gap")
    quarterly = periods(project, ["Apr FY26", "Jan FY26", "Jul FY26", "Oct FY26"])
    assert "in which month" in quarterly.only("period-order")["message"]


@pytest.mark.parametrize("label", ["S15", "2026-S15", "v.15", "vko 15"])
def test_weeks_in_other_languages_meet_the_calendar(project, label):
    text = 'periods P = "2026-W14".."2026-W16"\nparam qty[P] default 0 from t'
    assert read(project, text, f"p,qty|{label},7").values["2026-W15"] == 7


@pytest.mark.parametrize(("second", "count"), [("[$¥-411]#,##0", 1), ('0.00 "EUR"', 0)])
def test_currencies_in_number_formats_must_agree(project, second, count):
    path = project.folder / "book.xlsx"
    book = workbook(path, t=[["item", "qty"], ["gone", 1], ["a", 80], ["b", 900]])
    book["t"]["B2"].number_format = "[$£-809]0"
    book["t"]["B3"].number_format = "[$€-407]#,##0.00"
    book["t"]["B4"].number_format = second
    book.save(path)
    result = Read(project, 'table t { where item != "gone" }\n' + ITEMS, "qty", "--data", str(path))
    assert result.values == {"a": 80, "b": 900}
    assert [said["line"] for said in warnings(result)] == [4] * count


def test_an_empty_key_in_a_row_of_only_numbers_may_be_a_total(project):
    result = read(project, ITEMS, "item,note,qty|a,x,0|b,y,0|,,0")
    assert 'where item != ""' in result.only("bad-cell")["hint"]


def test_a_sum_that_shares_its_empty_label_with_a_footer_gets_a_clause(project):
    rows = (
        "family,item,qty|Tools,Tools,4799|Tools,saw,2706|,axe,2093|Pipes,Pipes,3290|Pipes,tee,2271"
        "|,bend,1019|Seals,Seals,3855|Seals,ring,2488|,lip,1367|,,11944|Count,,6"
    )
    hints = [said["hint"] for said in warnings(read(project, ITEMS, rows))]
    assert hints
    assert not any("label it `Total`" in hint for hint in hints)


def test_a_property_among_the_members_of_a_wide_table_is_named(project):
    text = "set Item from sales\nset Shop from sales across Shop\nkpi n = count(Shop) + count(Item)"
    spec = project.load(text, sales="item,Leeds,York,Unit price\nbolt,12,31,0.4\n")
    (note,) = (note for note in spec.check() if note.code == "unsure-column")
    assert note.message.startswith("`Unit price` is unlike") and 'ignore "Unit price"' in note.hint
