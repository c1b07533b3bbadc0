"""The `table` statement, and the words after `from`."""

import sqlite3
from contextlib import closing
from datetime import date, datetime

import pandas as pd
import polars as pl
import pytest
from openpyxl.worksheet.table import Table

import spec_compiler
from tests.data.reading import Read, workbook
from tests.support import scm, solve_both

LINES = """
    line,status,qty,due,rush
    a,Open,1,2026-03-01,yes
    b,OPEN ,2,2026-03-31 17:30,no
    c,Closed,4,01.04.2026,1
    d,,8.0,,
    e,On hold,-16,2026-02-28,0
"""
PARAMS = 'param least = 4\nparam wanted: text = "closed"\n'


@pytest.mark.parametrize(
    ("clauses", "kept"),
    [
        ('where status == "open"', "ab"),
        ('where status != "open"', "cde"),
        ('where status == ""', "d"),
        ('where status in {open, "on hold"}', "abe"),
        ("where status not in {open, wanted}", "de"),
        ("where status == wanted", "c"),
        ("where qty >= least", "cd"),
        ("where qty == 8", "d"),
        ("where qty in {-16, 1}", "ae"),
        ("where qty > 1 where qty < 8", "bc"),
        ('where due <= "2026-03-31"', "abe"),
        ('where due > "2026-03-31 12:00"', "bc"),
        ('where due == "2026-03"', "ab"),
        ('where due == "2026-04-01"', "c"),
        ("where rush == true", "ac"),
    ],
)
def test_where(project, clauses, kept):
    read = Read(project, f"{PARAMS}table t {{ {clauses} }}\nset Line from t", "Line", t=LINES)
    assert (read.members, read.about["rows"]["filtered"]) == (list(kept), 5 - len(kept))


def test_a_cell_that_cannot_be_compared_matters_only_in_a_row_that_is_kept(project):
    text = 'table t { where qty > 0 where status == "open" }\nset Line from t'
    assert Read(project, text, "Line", t="line,status,qty\na,open,1\nb,shut,n/a").members == ["a"]
    found = project.error(text, t="line,status,qty\nb,shut,n/a\na,open,many")
    assert (found.code, found.span.place) == ("bad-cell", "data/t.csv:3:8")
    assert "#N/A" in project.error(text, t="line,status,qty\na,#N/A,1").message


def test_messages_point_to_the_sources_own_cell(project):
    text = 'table late from t { where status != "open" }\nset Line from t\nparam qty[Line] >= 0 from late'
    assert project.error(text, t=LINES).span.place == "data/t.csv:6:11"


@pytest.mark.parametrize(
    ("clauses", "rows", "values"),
    [
        ("fill item", "a,1\n,2\nb,4\n ,8", {"a": 3, "b": 12}),
        ('missing "N/A", "-999"', "a,1\na,n/a\nb,-999.0", {"a": 1}),
        ("distinct", "a,1\na,1\na,2", {"a": 3}),
        ("fill item distinct", "a,1\n,2\nb,4\n,2", {"a": 3, "b": 6}),
        ("loose item", "Bolt,1\nBOLT,2\n0047,4\n47,8\n470,16", {"Bolt": 3, "0047": 12, "470": 16}),
        ('cells "A1:B3"', "a,1\nb,2\nc,4", {"a": 1, "b": 2}),
    ],
)
def test_clause(project, clauses, rows, values):
    text = f"table t {{ {clauses} }}\nset Item from t\nparam qty[Item] from t combine sum"
    found = Read(project, text, "qty", t=f"item,qty\n{rows}").values
    assert {str(key): value for key, value in found.items()} == values


def test_loose_keys_take_the_sets_spelling(project):
    text = 'table t { loose item }\nset Item = {Bolt, "007"}\nparam qty[Item] from t'
    assert Read(project, text, "qty", t="item,qty\nBOLT,1\n7,2").values == {"Bolt": 1, "007": 2}


@pytest.mark.parametrize(
    ("how", "value"), [("sum", 0.9), ("min", 0.1), ("max", 0.6), ("mean", 0.3)]
)
def test_combine_leaves_out_missing_values(project, how, value):
    text = f"set I from t\nparam p[I] default 7 from t combine {how}"
    rows = "i,p\na,0.2\na,\nb,\na,0.6\na,0.1\nb,-"
    assert project.value('p["a"] + p["b"]', text, t=rows) == pytest.approx(7 + value)


def test_bounds_apply_to_the_combined_value(project):
    text = "set I from t\nparam p[I]: integer >= 0 <= 5 from t combine sum"
    assert Read(project, text, "p", t="i,p\na,9.5\na,-4.5").values == {"a": 5}
    assert project.error(text, t="i,p\na,3\na,3").code == "bad-value"


def test_other_kinds_of_value_may_repeat_or_be_combined(project):
    text = """
        set Order from t
        periods Week = "2026-03-02".."2026-03-29" by week
        param client[Order]: text from t
        param due[Order]: Week from t combine min overdue Week skip Week
        param all_lines from t(qty) combine sum
    """
    rows = "order,client,due,qty\n1,x,2026-03-20,1\n1,x,2026-03-11,2\n2,y,2026-01-01,4\n3,y,2027-01-01,8"
    assert Read(project, text, "client", t=rows).values == {1: "x", 2: "y", 3: "y"}
    assert Read(project, text, "due", t=rows).values == {1: "2026-03-09", 2: "2026-03-02"}
    assert Read(project, text, "all_lines", t=rows).values == {(): 15}
    assert project.error(text, t=rows + "\n3,z,2026-03-03,0").code == "duplicate"


def test_skip_takes_subsets_and_relations(project):
    text = """
        set Node = {a, b, c}
        set Hub within Node = {a}
        set Arc within Node * Node from t(start, end) skip Node
        set Spoke within Hub * Node from t(start, end) skip Hub, Node
        param km[Spoke] from t(start, end, km) skip Spoke
    """
    rows = "start,end,km\na,b,1\nb,c,2\nx,a,oops\na,y,8"
    assert Read(project, text, "Arc", t=rows).members == [("a", "b"), ("b", "c")]
    assert Read(project, text, "Spoke", t=rows).members == [("a", "b")]
    read = Read(project, text, "km", t=rows)
    assert (read.values, read.about["skipped_total"]) == ({("a", "b"): 1}, 10)


def test_the_words_hold_for_a_wide_table(project):
    text = """
        table t { ignore budget }
        set Item = {a}
        periods Month = "2026-03".."2026-04"
        param p[Item, Month] from t skip Item, Month combine sum across Month overdue Month
    """
    rows = "item,Budget,2026-02-23,2026-03-02,2026-03-30,2026-04-06,2026-05-04\na,99,1,2,4,8,16\nb,99,32,,,,"
    read = Read(project, text, "p", t=rows)
    assert read.values == {("a", "2026-03"): 7, ("a", "2026-04"): 8}
    assert read.about["rows"] == {
        "of": "cells",
        "read": 10,
        "filtered": 0,
        "ignored": 0,
        "skipped": 2,
        "missing": 4,
        "combined": 2,
        "overdue": 1,
    }
    assert (read.about["skipped_total"], read.about["overdue_total"]) == (48, 1)


def test_a_set_from_several_tables_and_from_a_header(project):
    text = """
        set Plant from costs, makes(site)
        periods Week from forecast across Week, orders(due) by week
        param wanted[Plant, Week] default 0 from forecast across Week
    """
    tables = {
        "costs": "plant\nP2\nP1",
        "makes": "site\nP3\nP1",
        "forecast": "plant,note,Backlog,2026-03-09,2026-03-02,Total\nP1,x,1,2,4,7",
        "orders": "due\n2026-03-25",
    }
    assert Read(project, text, "Plant", **tables).members == ["P2", "P1", "P3"]
    assert Read(project, text, "Week", **tables).members == [
        f"2026-03-{d:02}" for d in (2, 9, 16, 23)
    ]
    assert (
        "`Backlog` and `Total`, with a total of 8"
        in Read(project, text, "wanted", **tables).only("rows-skipped")["message"]
    )


SHEET = [
    ["Plan"],
    [None, None, 2026, None, 2027, None, "plant", "hours"],
    [None, "item", "Nov", "Dec", "Jan", None, "north", 5],
    [None, "a", 1, 2, 4, None, "south", 7],
]
TWO_BLOCKS = """
    table sales from book { cells "B2:E" header 2 }
    table hours from book { cells "G2:H3" }
    set Item from sales
    set Plant from hours
    periods Month from sales across Month
    param sold[Item, Month] from sales across Month
    param hours[Plant] from hours
    minimize o: sum(ord(t) * sold[i, t] for i in Item, t in Month) + 100 * sum(hours)
"""


@pytest.mark.parametrize("kind", ["xlsx", "csv", "frame"])
def test_cells_and_header_on_any_source(project, kind):
    rows = [[*row, *[None] * (8 - len(row))] for row in SHEET]
    texts = [["" if cell is None else str(cell) for cell in row] for row in rows]
    workbook("book.xlsx", book=SHEET)
    project.file("book.csv", "\n".join(map(";".join, texts)))
    frame = {"book": pl.DataFrame(texts[1:], orient="row")}
    spec, data = project.load(TWO_BLOCKS), frame if kind == "frame" else f"book.{kind}"
    assert solve_both(spec, data=data).objective == 517


def test_a_workbooks_named_table(project):
    book = workbook(
        "x.xlsx", Sheet=[["item", "qty"], ["no", 9], [], ["item", "qty"], ["a", 1], ["Sum", 7]]
    )
    book["Sheet"].add_table(Table(displayName="Orders", ref="A4:B6", totalsRowCount=1))
    (project.folder / "data").mkdir()
    book.save("data/x.xlsx")
    for source in ("data", "data/x.xlsx"):
        text = f'data "{source}"\nset Item from orders\nparam qty[Item] from orders'
        assert Read(project, text, "qty").values == {"a": 1}


BOOK = """
    param since: text = "2026-02-01"
    table open_orders from "Sales export" {
        where status == "open"
        where due >= since
    }
    table positive from open_orders { where qty > 0 loose sku }
    set Item = {bolt, nut}
    periods Week = "2026-03-02".."2026-03-22" by week
    param demand[Item, Week] default 0 from positive(sku, due, qty) combine sum overdue Week skip Item, Week
    var make[i in Item, t in Week] >= demand[i, t]
    minimize weighted: sum(make[i, t] * 100^(ord(t) - 1) for i in Item, t in Week)
    scenario recent { param since = "2026-03-01" }
    scenario closed { table open_orders from "Sales export" { where status == "closed" } }
    scenario doubled { param demand[i in Item, t in Week where i == "nut"] = 2 * demand[i, t] }
"""
ORDERS = {
    "SKU": ["bolt", "BOLT", "nut", "nut", "bolt", "washer", "nut", "nut", "Total"],
    "Due": [
        datetime(2026, *at)
        for at in [(2, 25), (3, 4), (3, 8, 17), (3, 9), (3, 22), (3, 9), (3, 23), (3, 9)]
    ]
    + [None],
    "Qty": [1, 2, 4, 8, 16, 32, 64, -3, 124],
    "Status": ["Open", "OPEN", "Open", "Open", "Closed", "Open", "Open", "Open", None],
}


def orders_as(kind, project):
    frame, name = pl.DataFrame(ORDERS), "Sales export"
    if kind in ("polars", "pandas"):
        return {name: frame if kind == "polars" else pd.DataFrame(ORDERS)}
    if kind == "sqlite":
        with closing(sqlite3.connect("erp.db")) as database:
            pd.DataFrame(ORDERS).to_sql(name, database, index=False)
        return "erp.db"
    if kind == "xlsx":
        workbook("erp.xlsx", **{name: [frame.columns, *frame.rows()]})
        return "erp.xlsx"
    (frame.write_csv if kind == "csv" else frame.write_parquet)(f"{name}.{kind}")
    return f"{name}.{kind}"


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx", "sqlite", "polars", "pandas"])
def test_an_order_book_from_every_source(project, kind):
    assert solve_both(project.load(BOOK), data=orders_as(kind, project)).objective == 807


@pytest.mark.parametrize(
    ("scenario", "objective"),
    [("base", 807), ("recent", 806), ("closed", 160_000), ("doubled", 1611)],
)
def test_scenarios_the_core_and_the_template_follow(project, scenario, objective):
    orders_as("csv", project)
    spec = project.load('data "Sales export.csv"\n' + BOOK)
    assert "unused" not in [found.code for found in spec.warnings]
    assert spec.solve(scenario=scenario).objective == objective
    spec.write("core.scm", scenario=scenario)
    assert spec_compiler.load("core.scm").solve().objective == objective
    assert scm("template", "model.scm", "-o", "copy.xlsx").exit_code == 0
    assert spec.solve(scenario=scenario, data="copy.xlsx").objective == objective


def test_a_template_keeps_the_layout(project):
    workbook("book.xlsx", book=SHEET)
    spec = project.load(TWO_BLOCKS)
    assert scm("template", "model.scm", "--data", "book.xlsx", "-o", "copy.xlsx").exit_code == 0
    assert spec.solve(data="copy.xlsx").objective == 517


def test_a_blank_template_has_the_columns_of_the_conditions(project):
    import openpyxl

    spec = project.load(BOOK)
    assert scm("template", "model.scm", "-o", "blank.xlsx").exit_code == 0
    book = openpyxl.load_workbook("blank.xlsx")
    assert [*book["Sales export"].values] == [("sku", "due", "qty", "status")]
    book["Sales export"].append(["nut", date(2026, 3, 10), 5, "open"])
    book.save("blank.xlsx")
    assert spec.solve(data="blank.xlsx").objective == 500


def test_each_centre_may_have_its_own_table(project):
    text = """
        centre a { table t { where kind == "a" } param n from t combine sum minimize o: n }
        centre b { table t { where kind == "b" } param n from t combine sum minimize o: 10 * n }
    """
    assert project.solve(text, t="kind,n\na,1\nb,2\nb,4").objective == 61


def test_the_new_words_are_still_names(project):
    text = """
        unit table, skip, by
        set header = {fill, cells}
        param combine[header]: integer table default 2
        param overdue: integer skip = 1
        var distinct: integer table
        table table { where where_to == "x" }
        param missing: by from table(loose)
        constraint ignore: distinct >= sum(combine)
        minimize days: distinct + overdue / overdue * missing / missing * distinct
    """
    assert project.solve(text, table="where_to,loose\nx,3\ny,4").objective == 8


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("table t { where a == 1 and b == 2 }", "syntax", "one `where` for each"),
        ("table t { distnct }", "syntax", "did you mean `distinct`"),
        ("table t { combine sum }", "syntax", "after the `from`"),
        ("param p from t where a == 1", "syntax", "table NAME { where"),
        ("param p from t default 0 combine sum", "syntax", "just after `from TABLE`"),
        ('table t { cells "H4:B" }', "bad-value", "B4:H200"),
        ("table t { header 0 }", "bad-value", "counts the rows"),
        ("table t { header 2 header 3 }", "duplicate", "remove"),
        ("table t { distinct } table T { }", "duplicate", "one of them"),
        ("table t { where a == 1 + 2 }", "bad-literal", "in a `param`"),
        ("table t { where a == open }", "unknown-name", '"open"'),
        ('table t { where i < "b" } set I from t', "bad-value", "a date"),
        ("table t { fill item } set I from t", "missing-column", "`i`"),
        ("table t { where p > p } param p from t", "cycle", "`where`"),
        ("table a from b { } table b from a { } set I from a", "cycle", "of the data"),
        ("set I from t combine sum", "misplaced", "once"),
        ("set I from t skip I", "misplaced", "where"),
        ("set I from t by week", "misplaced", "periods Week"),
        ("periods I from t by fortnight", "bad-value", "`week`"),
        ("set I from t param p[I] from t combine total", "bad-value", "`sum`"),
        ("set I from t param p[I]: text from t combine max", "wrong-type", "agree"),
        ("set I from t set J = {a} param p[I] from t skip J", "index-type", "`I`"),
        ("set I from t param p[I] from t overdue I", "wrong-type", "periods"),
        ("set I from t param p[I] from t, u", "misplaced", "of its own"),
    ],
)
def test_mistakes(project, text, code, words):
    found = project.error(text, t="i,p\na,1")
    assert (found.code, words in found.hint) == (code, True), found.hint


def test_a_table_that_nothing_reads_gets_a_warning(project):
    spec = project.load("table order { distinct }\nset I from orders\nvar x[I]\nminimize o: sum(x)")
    assert "the table `order` is never read" in [found.message for found in spec.warnings]


@pytest.mark.parametrize(
    ("status", "test", "total", "codes"),
    [
        ("\uff2f\uff50\uff45\uff4e", '== "open"', 7, []),
        ("Open.", '== "open"', 3, ["no-match"]),
        ("Open.", 'in {"open", "Open."}', 7, []),
        ("Open+", '== "open"', 3, []),
    ],
)
def test_a_status_that_is_nearly_the_one_wanted(project, status, test, total, codes):
    spec = f"""
        data "data"
        table orders {{ where status {test} }}
        set Item = {{a}}
        param demand[Item] from orders(item, qty) combine sum
        kpi all_demand = sum(demand)
    """
    read = Read(project, spec, "demand", orders=f"item,qty,status\na,3,Open\na,4,{status}\n")
    assert (read.values, read.codes) == ({"a": total}, codes)
