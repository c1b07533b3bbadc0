"""A file as people really save it gives the same values as a clean one."""

import unicodedata

import pytest

import spec_compiler
from spec_compiler.data import table as tables
from spec_compiler.data.cells import cells
from spec_compiler.data.sources import delimited, regular_csv
from tests.data.reading import Read
from tests.support import values

SPEC = """
    set Town from t
    param share[Town] from t
    param load[Town] from t
    kpi read[w in Town] = load[w] + share[w]
"""
CLEAN = "town,share,load\nBrühl,0.071,1234.5\nSão Paulo,0.5,-20000\n"
EXPECTED = {"Brühl": 1234.5 + 0.071, "São Paulo": -20000 + 0.5}
FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", " , "),
    "all quoted": '"town","share","load"\n"Brühl","0.071","1234.5"\n"São Paulo", "0.5", "-20000"\n',
    "thousands": 'town,share,load\nBrühl,7.1%,"1,234.50"\nSão Paulo,50 %,"-20,000"\n',
    "german": "town;share;load\nBrühl;7,1%;1.234,5 €\nSão Paulo;0,5;20.000-\n",
    "french": "town;share;load\nBrühl;0,071;1\u202f234,5\nSão\u00a0Paulo;,5;−20 000\n",
    "swiss": "town;share;load\nBrühl;7.1E-2;1'234.5\nSão Paulo;0.5;(20’000)\n",
    "title": "Loads, by town\nExported:,2026-01-05\n\n" + CLEAN,
    "title like a header": "Town;;\n;;\n" + CLEAN.replace(",", ";"),
    "empty rows and columns": ",,,,\n,TOWN ,, Share,LOAD,\n\n,Brühl,,0.071,1234.5,\n,,,,\n  \n,São Paulo,,0.5,-20000\n\n",
    "trailing separators": "town,share,load\nBrühl,0.071,1234.5,\nSão Paulo,0.5,-20000,,\n",
    "inch marks": 'town,note,share,load\nBrühl,5" pipe,0.071,1234.5\nSão Paulo,8" pipe,0.5,-20000\n',
    "notes over lines": 'town,note,share,load\nBrühl,"a\n""b"", c",0.071,1234.5\nSão Paulo,,0.5,-20000\n',
}


def read(project, content, options="", spec=SPEC):
    raw = content if isinstance(content, bytes) else content.encode()
    return project.load(options + spec, t=raw).solve(backend="direct")


@pytest.mark.parametrize("form", FORMS)
def test_form(project, form):
    assert values(read(project, FORMS[form]), "read") == EXPECTED


def test_a_file_name_in_any_case_and_spacing(project):
    project.file("data/Town Loads.TSV", CLEAN.replace(",", "\t"))
    text = SPEC.replace("from t", "from town_loads") + 'data "data"'
    assert values(project.solve(text), "read") == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "town"), [("cp1251", "Нижний Новгород"), ("cp1253", "Θεσσαλονίκη")]
)
def test_a_guessed_code_page_is_said_and_can_be_named(project, encoding, town):
    raw = f"town,share,load\n{town},1,2\n".encode(encoding)
    assert "option encoding" in read(project, raw).diagnostics[0].hint
    named = read(project, raw, f'option encoding = "{encoding}"')
    assert (values(named, "read"), named.diagnostics) == ({town: 3}, ())


@pytest.mark.parametrize(
    ("table", "point", "comma"),
    [
        ('town,share,load\na,0,"1,234"\n', 1234, 1.234),
        ("town;share;load\na;0;1,234\n", 1234, 1.234),
        ("town;share;load\na;0;1.234\n", 1.234, 1234),
    ],
)
def test_an_ambiguous_number_names_the_setting(project, table, point, comma):
    found = project.error(SPEC, t=table)
    assert (found.code, found.span.line, "option decimal" in found.hint) == ("ambiguous", 2, True)
    for mark, value in ((".", point), (",", comma)):
        assert values(read(project, table, f'option decimal = "{mark}"'), "read") == {"a": value}


@pytest.mark.parametrize(
    ("table", "value"),
    [
        ("town;share;load\na;0,5;1.234\n", 1234.5),
        ("town\tshare\tload\na\t0,5\t1.234\n", 1234.5),
        ("town;share;load\na;0.5;1,234\n", 1234.5),
        ("town\tshare\tload\na\t0\t1.234\n", 1.234),
    ],
)
def test_another_column_may_settle_it(project, table, value):
    assert values(read(project, table), "read") == {"a": value}


def test_so_may_another_scalar(project):
    assert project.value("cap", "param cap from t", t="name;value\nrate;0,5\ncap;1.500\n") == 1500


@pytest.mark.parametrize(
    ("rows", "code", "line"),
    [
        ("a,0,1,5\n", "bad-table", 2),
        ('a,0,1\n"b,0,2\nc,0,3\n', "bad-table", 3),
        ('a,0,"1,5"\nb,0,2.5\nc,0,3.5\n', "bad-cell", 2),
        ('a,0,"1,2,3"\n', "bad-cell", 2),
        ("a,0,1 2\n", "bad-cell", 2),
        ("\n\na,0,1\n\nb,0,#DIV/0!\n", "bad-cell", 6),
        ("#N/A,0,1\n", "bad-cell", 2),
    ],
)
def test_what_cannot_be_read_is_refused_at_its_line(project, rows, code, line):
    found = project.error(SPEC, t="town,share,load\n" + rows)
    assert (found.code, found.span.line) == (code, line)


DATED = "periods Day from t\nparam n[Day] from t\nkpi place[d in Day] = ord(d)"
DAYS = ["2026-01-13", "2026-02-01", "2026-12-03"]


@pytest.mark.parametrize(
    "spelled",
    [
        "2026/12/03|2026/1/13|2026/02/01",
        "03/12/2026|13/01/2026|01/02/2026",
        "12/3/26|1/13/26|2/1/26",
        "03.12.2026|13.01.2026|1.2.2026",
        "3-Dec-26|13-Jan-26|1-Feb-26",
        "December 3rd 2026|Jan 13 2026|1 February 2026",
        "2026-12-03 00:00:00|2026-01-13T00:00:00|2026-02-01 00:00",
    ],
)
def test_dates_are_periods_in_time_order(project, spelled):
    table = "day,n\n" + "".join(f"{day},1\n" for day in spelled.split("|"))
    assert values(read(project, table, spec=DATED), "place") == dict(
        zip(DAYS, [1, 2, 3], strict=True)
    )


def test_an_ambiguous_date_names_the_setting(project):
    table = "day,n\n03/04/2026,1\n04/03/2026,2\n"
    assert "option date_order" in project.error(DATED, t=table).hint
    for order, first in (("dmy", 2), ("mdy", 1)):
        assert (
            project.value("n[first(Day)]", f'option date_order = "{order}"\n{DATED}', t=table)
            == first
        )


@pytest.mark.parametrize(
    ("given", "ordered"),
    [
        ("Apr|Feb|Jan|Mar", "Jan|Feb|Mar|Apr"),
        ("Nov|Dec|Jan", "Nov|Dec|Jan"),
        ("December|February|January", "December|January|February"),
        ("Feb 2026|Dec 2025|Jan 2026", "Dec 2025|Jan 2026|Feb 2026"),
        ("2026-W10|2026-W9|2025-W52", "2025-W52|2026-W9|2026-W10"),
        ("Q1 2026|Q4 2025", "Q4 2025|Q1 2026"),
    ],
)
def test_months_weeks_and_quarters(project, given, ordered):
    table = "day,n\n" + "".join(f"{key},1\n" for key in given.split("|"))
    assert list(values(read(project, table, spec=DATED), "place")) == ordered.split("|")


def test_a_period_is_found_under_another_spelling(project):
    context = (
        'periods Month = {"2026-01", "2026-02"}\nset I = {a}\nparam n[I, Month] from t across Month'
    )
    assert project.value('n["a", "2026-02"]', context, t="i,Feb-26,2026-01-01\na,7,1\n") == 7
    with pytest.raises(spec_compiler.SpecError, match="`Mar-26` is not a member"):
        project.value("1", context.replace(" across Month", ""), t="i,month,n\na,Mar-26,1\n")


@pytest.mark.parametrize("form", FORMS)
def test_a_large_file_is_read_as_a_small_one(project, form, monkeypatch):
    monkeypatch.setattr(delimited, "_LARGE", 0)
    monkeypatch.setattr(regular_csv, "_PIECE", 5)
    monkeypatch.setattr(cells, "MANY_ROWS", 0)
    monkeypatch.setattr(tables, "MANY_ROWS", 0)
    raw = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    assert Read(project, SPEC, "load", t=raw).values == {"Brühl": 1234.5, "São Paulo": -20000}


def test_a_large_files_cell_is_found(project, monkeypatch):
    monkeypatch.setattr(delimited, "_LARGE", 0)
    found = project.error(SPEC, t='\ufeff"town",share,load\r\n\r\na,1,"x"\r\n'.encode())
    assert found.span.place == "data/t.csv:3:5"
