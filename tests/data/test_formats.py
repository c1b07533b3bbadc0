"""A file is read by its content, whatever its ending. All the exports here are synthetic."""

import base64
import gzip
import io
import json
import quopri
import zipfile
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

import spec_compiler
from spec_compiler.data.sources.table_files import file_offer
from spec_compiler.data.table import Request, Wanted
from spec_compiler.diagnostics import Span
from spec_compiler.ir.model import Options
from tests.data.reading import Read
from tests.support import scm

SPEC = 'data "data"\nset Item from orders\nparam qty[Item] from orders\n'
EXPECTED = {"bolt M8": 10, "Dübel": 1200.5}
ROWS = [("item", "qty"), *EXPECTED.items()]
RECORDS = [{"item": item, "qty": qty} for item, qty in EXPECTED.items()]
TABS = "item\tqty\r\nbolt M8\t10\r\nDübel\t1200.5\r\n"
TABLE = "<table><tr><th>item<th>qty<tr><td>bolt\n  M8<td><b>10</b>&nbsp;<tr><td>D&uuml;bel<td>1200.5</table>"
ARCHIVE = """MIME-Version: 1.0
Content-Type: multipart/related; boundary="part"

--part
Content-Type: text/html; charset="windows-1252"
Content-Transfer-Encoding: {}

{}
--part--
"""
LATIN_TABLE = TABLE.replace("&uuml;", "ü").encode("cp1252")
XML = """<?xml version="1.0"?>
<?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="Empty"><Table/></Worksheet>
<Worksheet ss:Name="Export"><Table>
<Row><Cell ss:MergeAcross="1"><Data ss:Type="String">item</Data></Cell><Cell><Data ss:Type="String">qty</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">bolt M8</Data></Cell><Cell ss:Index="3"><Data ss:Type="Number">10</Data></Cell></Row>
<Row ss:Index="900"><Cell><Data ss:Type="String">Dübel</Data></Cell><Cell/><Cell><Data ss:Type="Number">1200.5</Data></Cell></Row>
</Table></Worksheet></Workbook>"""
FRAMED = """24.12.2026   Open orders, all plants   1
-------------------------------
|item    |text      |     qty |
|-----------------------------|
|bolt M8 |"long     |      10 |
-------------------------------
\f24.12.2026   Open orders, all plants   2
-------------------------------
|item    |text      |     qty |
|-----------------------------|
|Dübel   |a|b 12"   | 1,200.5 |
-------------------------------
"""


def xlsx(rows=ROWS, stray=None, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(rows):
            sheet.write_row(row, 0, cells)
        for place, value in (stray or {}).items():
            sheet.write(place, value)
    return file.getvalue()


def zipped(**parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def parquet():
    file = io.BytesIO()
    pl.DataFrame(RECORDS).write_parquet(file)
    return file.getvalue()


FILES = {
    "utf-16.xls": TABS.encode("utf-16"),
    "tabs.xlsx": TABS,
    "tabs.txt": TABS,
    "notepad.csv.txt": TABS,
    "bars.dat": TABS.replace("\t", "|"),
    "workbook.csv": xlsx(),
    "workbook.xls": xlsx(),
    "parquet.csv": parquet(),
    "bare.xls": TABLE,
    "utf-16 page.xls": f"<html><body>{TABLE}".encode("utf-16"),
    "code page.htm": b'<html><meta charset="iso-8859-1">' + LATIN_TABLE,
    "among others.html": f"<table><tr><td>Plant<td>North<tr><td colspan=2>{TABLE}</table><table><tr><td>Page 1</table>",
    "by caption.xls": TABLE.replace("10", "99")
    + TABLE.replace("<table>", "<table><caption>Orders</caption>"),
    "spans.xls": """<table><tr><th>site<th colspan=2>text<th>item<th>qty
        <tr><td rowspan=2>N<td>a<td rowspan=2>b<td>bolt M8<td><table><tr><td>10</table>
        <tr><td>c<td>Dübel<script>1<2</script><td x:num="1200.5">1,201</table>""",
    "hidden sort key.xls": TABLE.replace("<b>", '<span style="display: none">0010</span><b>'),
    "header apart.xls": TABLE.replace("qty", "qty</table><table>"),
    "total apart.xls": TABLE + "<table><tr><td>Total<td>1210.5</table>",
    "pages.txt": "List  Page 1\nitem        qty\nbolt M8      10\n\fList  Page 2\nitem        qty\nDübel    1200.5\n\nThis is the end of the list\n",
    "quoted bars.csv": 'item|text|qty\n---|---|---\n"bolt M8"|"a|b"|10\nDübel||1200.5\n',
    "printable.xls": ARCHIVE.format("quoted-printable", quopri.encodestring(LATIN_TABLE).decode()),
    "base64.mht": ARCHIVE.format("base64", base64.b64encode(LATIN_TABLE).decode()),
    "2003.xls": XML,
    "2003.xml": XML,
    "array.json": json.dumps(RECORDS),
    "array.csv": json.dumps(RECORDS, indent=2),
    "lines.jsonl": "\n".join(map(json.dumps, RECORDS)),
    "keyed.json": json.dumps({"n": 2, "links": [{"rel": "self"}], "d": {"results": RECORDS}}),
    "named.json": json.dumps({"returns": RECORDS[:1], "orders": RECORDS}),
    "split.json": json.dumps({"columns": ROWS[0], "index": [0, 1], "data": ROWS[1:]}),
    "rows.json": json.dumps(ROWS),
    "framed.txt": FRAMED,
    "markdown.txt": "| item | qty |\n|---|--:|\n| bolt M8 | 10 |\n| Dübel | 1200.5 |\n",
    "ruled.txt": "item     text qty\n-------- ---- ------\nbolt M8           10\nDübel    a b  1200.5\n\n(2 rows affected)\n",
    "spaced.prn": "Orders\n\nitem       due date      qty\nbolt M8                   10\nDübel      3 Jan      1200.5\n",
}


def write(project, form, content):
    raw = content if isinstance(content, bytes) else content.encode()
    return project.file(f"data/orders.{form.partition('.')[2]}", raw)


@pytest.mark.parametrize("form", FILES)
def test_a_file_is_read_in_a_folder_and_as_the_source(project, form):
    path = write(project, form, FILES[form])
    for arguments in ((), ("--data", path)):
        read = Read(project, SPEC, "qty", *arguments)
        assert read.values == EXPECTED
        assert [found for found in read.diagnostics if found["severity"] != "note"] == []


@pytest.mark.parametrize(
    ("form", "line", "column"),
    [
        ("tabs.txt", 3, 7),
        ("bare.xls", 2, 42),
        ("array.csv", 8, 12),
        ("lines.jsonl", 2, 31),
        ("spaced.prn", 5, 23),
        ("2003.xls", 900, 3),
    ],
)
def test_a_bad_cell_is_shown_at_its_place(project, form, line, column):
    write(
        project,
        form,
        FILES[form].replace(
            "1200.5", '"many"' if "[" in FILES[form] or "{" in FILES[form] else "plenty"
        ),
    )
    found = project.error(SPEC)
    assert (found.code, found.span.line, found.span.column) == ("bad-cell", line, column)


@pytest.mark.parametrize(
    ("form", "content", "words"),
    [
        (".xls", b"%PDF-1.7\n", "a PDF document"),
        (".pdf", b"%PDF-1.7\n", "a PDF document"),
        (".csv", gzip.compress(b"item,qty"), "a gzip archive"),
        (".xlsx", zipped(orders="item,qty"), "a ZIP archive"),
        (".xlsx", zipped(**{"word/document.xml": ""}), "a Word document"),
        (".xlsx", xlsx()[:900], "a damaged workbook"),
        (".xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
        (".xls", "<!DOCTYPE html><p>Please log in", "an HTML page with no table"),
        (".xls", TABLE[:-12], "cut short"),
        (".xls", XML[:-30], "a damaged one"),
        (".xml", '<?xml version="1.0"?><orders/>', "XML that is no spreadsheet"),
        (".json", json.dumps(RECORDS)[:-9], "is JSON, but is broken"),
        (".json", '[{"item": "a", "qty": 1}, 5]', "not a record"),
        (".json", '[{"item": "a", "qty": [1, 2]}]', "has a list"),
        (".json", '[{"item": "a", "qty": 1, "qty": 2}]', "two values"),
        (".json", '[["item", "text", "qty"], ["a", 1]]', "has 2 cells"),
        (".json", json.dumps({"open": RECORDS, "closed": RECORDS}), "`open` and `closed`"),
        (".txt", "item    qty\nbolt     10\nan overlong-name  20\n", "do not stand under"),
        (".json", json.dumps({"orders": [], "returns": RECORDS}), "`orders` has no records"),
        (".json", "// orders\n" + json.dumps(RECORDS), "is JSON, but is broken"),
        (".json", '[{"item": "a", "qty": NaN}]', "this is `NaN`"),
        (".bak", TABS, "an ending that tables do not have"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_cannot_be_read_is_called_what_it_is(project, form, content, words):
    write(project, form, content)
    assert words in project.error(SPEC).message


@pytest.mark.parametrize("header", ["<th>item<th>qty<tr>", ""])
def test_html_tables_that_may_be_one_are_settled_by_cells(project, header):
    write(project, ".xls", f"{TABLE}<table><tr>{header}<td>nut<td>7</table>")
    clause = f'cells "A1:B{5 if header else 4}"'
    said = Read(project, SPEC, "qty").only("ambiguous" if header else "table-goes-on")
    assert f"`{clause}` all as one" in said["hint"]
    assert Read(project, f"{SPEC}table orders {{ {clause} }}", "qty").values == EXPECTED | {
        "nut": 7
    }


@pytest.mark.parametrize("cells", ["<td>20", "<td>x<td>y<td>20"])
def test_an_html_row_with_a_cell_too_few_or_too_many_is_named(project, cells):
    write(
        project,
        ".xls",
        f"<table><tr><th>item<th>name<th>qty<tr><td>a<td>x<td>1\n<tr><td>b{cells}</table>",
    )
    assert Read(project, SPEC, "qty").only("shifted-cells")["line"] == 2


def test_a_nested_key_is_a_column_and_a_missing_one_is_empty(project):
    write(
        project,
        ".json",
        '[{"item": "a", "line": {"qty": 1.234}}, {"item": "b"}, {"item": "c", "line": null}]',
    )
    spec = SPEC.replace("[Item] from orders", '[Item] default 0 from orders("line.qty")')
    assert Read(project, spec, "qty").values == {"a": 1.234}


@pytest.mark.parametrize(
    "header", ["[item],[qty]", "<item>,<qty>", "{item},{qty}", "<table>,<qty>"]
)
def test_a_csv_that_starts_like_markup_is_a_csv(project, header):
    write(project, ".csv", f"{header}\na,1\n")
    key, value = header.split(",")
    spec = f'data "data"\nset Item from orders("{key}")\nparam qty[Item] from orders("{key}", "{value}")'
    assert Read(project, spec, "qty").values == {"a": 1}


def test_other_files_beside_a_table_change_nothing(project):
    write(project, ".csv", "item,qty\na,1\n")
    for name in ("orders.txt", "orders.json", "orders.html", "README.txt", "plan.json"):
        project.file(f"data/{name}", TABS)
    project.file("notes/orders.txt", "The orders have an item and a qty.\n")
    read = Read(project, SPEC + 'data "notes"', "qty")
    assert (read.values, read.codes) == ({"a": 1}, [])
    assert scm("solve", "model.scm", "--out", "data/plan.json").exit_code == 0


def test_a_list_in_a_later_source_replaces_a_table_and_is_an_input(project):
    write(project, ".csv", "item,qty\na,1\n")
    project.file("new/orders.json", json.dumps(RECORDS))
    assert Read(project, SPEC + 'data "new"', "qty").values == EXPECTED
    assert "input" in scm("solve", "model.scm", "--out", "new/orders.json").stderr


def table_in(path):
    wanted = Wanted({"item", "qty"}, {"item"}, {"qty"})
    return file_offer(path).read(Request("orders", Span.start_of("m.scm"), wanted, Options()))


@pytest.mark.parametrize(
    ("content", "counts"),
    [
        ("Orders\nby item\n\nitem,qty\na,1\n\n,\nb,2\n\n", (2, 3, 0)),
        (xlsx([["Orders"], ["by item"], [], ROWS[0], ROWS[1], [], [], ROWS[2]]), (2, 3, 0)),
        (FRAMED, (2, 6, 0)),
    ],
    ids=["csv", "workbook", "list"],
)
def test_the_lines_that_are_passed_over_are_counted(project, content, counts):
    assert table_in(write(project, ".csv", content)).passed_over == counts


@pytest.mark.parametrize("is_1904", [False, True])
def test_a_workbook_tells_its_epoch(project, is_1904):
    assert table_in(write(project, ".xlsx", xlsx(date_1904=is_1904))).counts_from_1904 is is_1904


@pytest.mark.parametrize("place", ["XFD20001", "Z1048576", "XFD1048576"])
def test_a_stray_cell_costs_nothing(project, place):
    path = write(project, ".xlsx", xlsx(stray={place: " "}))
    assert Read(project, SPEC, "qty").values == EXPECTED
    assert len(table_in(path).headers) < 100


def test_cells_beyond_a_wide_gap_keep_their_places(project):
    far = {"XFC900000": "item", "XFD900000": "qty", "XFC900001": "a", "XFD900001": 5}
    write(project, ".xlsx", xlsx(stray=far | {"XFC950000": "b", "XFD950000": "=1/0"}))
    clause = SPEC + 'table orders {{ cells "XFC900000:XFD{}" }}'
    assert Read(project, clause.format(949999), "qty").values == {"a": 5}
    assert "cell XFD950000" in project.error(clause.format("")).message


def test_a_stray_cell_in_another_format_is_named(project):
    with zipfile.ZipFile(Path(__file__).parent / "book.ods") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    stray = (
        '<table:table table:name="far"><table:table-row table:number-rows-repeated="99999"/>'
        '<table:table-row><table:table-cell table:number-columns-repeated="701"/>'
        '<table:table-cell office:value-type="float" office:value="1"/></table:table-row></table:table>'
    )
    parts["content.xml"] = parts["content.xml"].replace(
        b"</table:table>", b"</table:table>" + stray.encode(), 1
    )
    write(project, ".ods", zipped(**parts))
    assert "sheet `far`, cell ZZ100000" in project.error(SPEC).message


LAYERED = """
    data "main"
    data "extra"
    param a from a
    param b from b
    minimize total: a + b
    scenario rush { data "rush" }
"""


@pytest.mark.parametrize(
    ("given", "scenario", "frames", "total", "notes"),
    [
        (None, None, False, 2 + 20, []),
        ("today", None, False, 3 + 20, ["`a` is read from `today`, and not from `extra`"]),
        ("today", "rush", False, 4 + 20, ["`a` is read from `rush`, and not from `today`"]),
        ("today", "rush", True, 5 + 20, []),
        (
            "frames",
            None,
            False,
            5 + 20,
            ["`a` is read from the frames given, and not from `extra`"],
        ),
    ],
)
def test_which_source_a_table_comes_from(project, given, scenario, frames, total, notes):
    for value, folder in enumerate(("main", "extra", "today", "rush"), 1):
        project.file(f"{folder}/a.csv", f"a\n{value}\n")
    project.file("extra/b.csv", "b\n20\n")
    frame = {"a": pl.DataFrame({"a": [5]})}
    spec = spec_compiler.load(project.spec(LAYERED))
    data = frame if given == "frames" else given
    for backend in ("direct", "pyomo"):
        result = spec.solve(
            data=data, scenario=scenario, tables=frame if frames else None, backend=backend
        )
        assert result.objective == total
        assert [d.message for d in result.diagnostics if d.code == "table-replaced"] == notes
