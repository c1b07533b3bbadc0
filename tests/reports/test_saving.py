"""`--out`: a folder, a workbook and JSON hold the same."""

import csv
import json

import openpyxl
import pytest

from tests.support import scm

MEMBERS = ["=1+1", "<b>", "50%_off", "@home", "-3", "+1+1", "http://x.example", "<r>x</r>"]
SPEC = f"""
    unit kg, eur
    set Item = {{{", ".join(f'"{member}"' for member in MEMBERS)}}}
    param price: eur/kg from settings
    ## What we make.
    var make[Item]: kg
    var Make[Item] <= 0
    constraint need[i in Item]: make[i] >= ord(i) + Make[i]
    let making = price * sum(make)
    minimize cost: making
    kpi summary[i in Item] = make[i] / 2
    kpi note = "=2+2"
    scenario other {{ drop summary }}
"""
SETTINGS = "name,value\nprice,2\n"


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


@pytest.fixture
def saved(project):
    project.spec(SPEC, settings=SETTINGS)
    for out in ("plan", "plan.xlsx", "plan.json"):
        assert scm("solve", "model.scm", "--duals", "--out", out).exit_code == 0
    return json.loads((project.folder / "plan.json").read_text()), openpyxl.load_workbook(
        "plan.xlsx"
    )


def test_the_three_forms_hold_the_same(saved):
    stored, book = saved
    assert book.sheetnames == [
        "summary",
        "grids",
        "limits",
        "make",
        "Make~2",
        "summary~2",
        "dual.need",
    ]
    made = [
        (str(row["index"][0]), row["value"], stored["units"]["make"])
        for row in stored["tables"]["make"]
    ]
    assert made == [(member, at, "kg") for at, member in enumerate(MEMBERS, 1)]
    assert [*book["make"].values] == [("item", "value", "unit"), *made]
    assert [(m.lstrip("'"), float(v), u) for m, v, u in rows_of("plan/make.csv")[1:]] == made
    for lines in (rows_of("plan/summary.csv"), book["summary"].values):
        found = {name: value for _, name, value, *_ in lines}
        assert (found["status"], float(found["objective"]), float(found["gap"])) == (
            "optimal",
            72,
            0,
        )
        for key in ("spec", "scenario", "data_hash"):
            assert found[key] == stored["about"][key]
        assert found["versions.scip"] == stored["about"]["versions"]["scip"]


def test_the_users_text_is_never_a_formula_or_a_link(saved):
    _, book = saved
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    firsts = [row[0] for row in rows_of("plan/make.csv")[1:]]
    assert firsts[:6] == ["'=1+1", "<b>", "50%_off", "'@home", "-3", "'+1+1"]
    assert ["kpi", "note", "'=2+2"] in [row[:3] for row in rows_of("plan/summary.csv")]


def test_a_folder_keeps_no_table_of_an_earlier_result(project, saved):
    project.file("plan/mine.csv", "kept")
    assert scm("solve", "model.scm", "--scenario", "other", "--out", "plan").exit_code == 0
    assert {p.name for p in (project.folder / "plan").iterdir()} == {
        "summary.csv",
        "make.csv",
        "Make~2.csv",
        "mine.csv",
    }


def test_the_hash_follows_the_values_and_not_their_spelling(project):
    hashes = [
        project.load(SPEC, settings=text).solve(backend="direct").about["data_hash"]
        for text in (SETTINGS, "Name;Value\r\nPrice;2,0\r\n", SETTINGS.replace("2", "3"))
    ]
    assert hashes[0] == hashes[1] != hashes[2]
