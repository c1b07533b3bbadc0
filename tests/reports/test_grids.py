"""The grids, limits and terms: in the terminal, the workbook and the result."""

import json
from datetime import date, datetime

import openpyxl
import pytest

from spec_compiler.reports import grid_sheets
from tests.reports.bakery import BAKERY, HOSTILE, WEEKS
from tests.support import MODELS, scm, solve_both


def solved(project, text, *options):
    done = scm("solve", project.spec(text), "--backend", "direct", *options)
    assert done.exit_code == 0, done.stderr
    return done


def block(output, first):
    """The words of each line of the paragraph that starts so."""
    (found,) = (part for part in output.split("\n\n") if part.startswith(first))
    return [line.split() for line in found.splitlines()[1:]]


def test_the_terminal_shows_a_small_plan_whole(project):
    output = solved(project, BAKERY).stdout
    assert "bake (kg), by week: What goes into the oven.\n" in output
    assert block(output, "bake") == [
        ["Bread", *WEEKS, "Total"],
        ["rye", "40", "45", "15", "100"],
        ["wheat", "10", "10", "40", "60"],
        ["Total", "50", "55", "55", "160"],
    ]
    assert block(output, "freezer")[1:5] == [
        ["rye", "Opening", "4", "10", "5", "4"],
        ["In", "40", "45", "15", "100"],
        ["Out", "34", "50", "20", "104"],
        ["Closing", "10", "5", "0", "0"],
    ]
    assert ["rye", "south", "0", "0", "0", "0"] in block(output, "send")
    assert (
        " ".join(block(output, "Fullest")[0])
        == "oven[2026-05-11] 100% 55 of 55 kg; 2 of 3 are full"
    )
    assert block(output, "KPIs") == [["oven_use", "96.97%"]]


def test_a_large_plan_says_how_to_see_more(project):
    text = "set I = 1..200\nperiods T = 1..30\nvar x[i in I, t in T] <= ord(i)\nconstraint c[t in T]: x[1, t] <= 4\nmaximize o: sum(x)"
    assert "`--show x`" in solved(project, text).stdout
    lines = solved(project, text, "--show", "x", "--show", "c").stdout.splitlines()
    assert max(map(len, lines)) <= 100
    assert ["Total", "20,100"] in [line.split()[:2] for line in lines]
    assert ["Per", "cent", "25.0%"] in [line.split()[:3] for line in lines]
    wrong = scm("solve", "model.scm", "--show", "xx")
    assert (wrong.exit_code, wrong.stdout) == (2, "")


def test_a_ledger_shows_what_really_leaves(project):
    text = """
        periods T = 1..4
        periods Open within T = {1, 2, 4}
        param coming[Open] = [0, 30, 1]
        stock s[t in Open] { opening -2 inflow coming[t] outflow 10 backlog 50 }
        minimize o: sum(s) + sum(s.backlog)
    """
    assert block(solved(project, text).stdout, "s, by")[1:] == [
        ["Opening", "0", "0", "8", "0"],
        ["In", "0", "30", "1", "31"],
        ["Out", "0", "22", "9", "31"],
        ["Closing", "0", "8", "0", "0"],
        ["Backlog", "12", "0", "1", "1"],
    ]


def test_the_result_has_every_limit_the_fullest_first(project):
    limits = solve_both(project.load(BAKERY)).limits
    assert [*limits] == ["oven", "bake.maximum", "enough"]
    assert limits["oven"].rows() == [
        (WEEKS[0], 50, 55, pytest.approx(50 / 55)),
        *((week, 55, 55, 1) for week in WEEKS[1:]),
    ]
    assert limits["enough"].rows(named=True) == [{"used": 40, "available": 160, "share": 0.25}]


def test_limits_are_read_as_they_are_meant(project):
    limits = project.solve("""
        set S = {a, b}
        param most[S] = [8, inf]
        var on[s in S]: binary <= ord(s) - 1
        var x[S] >= 2 <= 30
        var extra <= 1
        constraint some[s in S]: x[s] <= most[s]
        constraint moved: x["a"] - 20 - extra <= 0
        constraint if_on[s in S]: on[s] implies x[s] <= 25
        lots trucks { at_least x["b"] size 10 }
        switch runs { quantity x["a"] maximum 32 }
        maximize o: sum(x) + 100 * sum(on) + extra - trucks - runs
    """).limits
    sides = {name: [row[:-1] for row in frame.rows()] for name, frame in limits.items()}
    assert sides == {
        "some": [("a", 8, 8)],
        "moved": [(8, 21)],
        "if_on": [("b", 25, 25)],
        "trucks": [(25, 30)],
        "runs": [(8, 32)],
        "extra.maximum": [(1, 1)],
        "x.maximum": [("a", 8, 30), ("b", 25, 30)],
        "x.minimum": [("a", 2, 8), ("b", 2, 25)],
    }


def test_terms_have_names_amounts_and_weights_and_json_keeps_its_breakdown(project):
    assert [" ".join(words) for words in block(solved(project, BAKERY).stdout, "model:")] == [
        "minimize cost 323 eur",
        "holding 3 0.9%",
        "bake 320 99.1% 160 kg at a weight of 2",
        "detour * send 0 0.0%",
    ]
    stored = json.loads(solved(project, BAKERY, "--json").stdout)
    assert stored["breakdown"] == pytest.approx({"holding": 3, "(remainder)": 320})
    assert stored["terms"][1] == {"name": "bake", "amount": 160, "weight": 2, "value": 320}
    assert (stored["scalars"]["oven_use"], stored["units"]["oven_use"]) == (160 / 165, "1")


@pytest.mark.parametrize(
    ("objective", "terms"),
    [
        ("3 * (a - b / 4) + 7", [("a", 2, 3), ("b", 8, -0.75), ("constant", 7, 1)]),
        ("a + w * a - if w > 1 then b else a", [("a", 2, 6), ("b", 8, -1)]),
        (
            "w * d + sum(w * b for i in I) + sum(b * w for i in I)",
            [("d", 3, 5), ("w * b", 80, 1), ("b * w", 80, 1)],
        ),
    ],
)
def test_terms_add_up(project, objective, terms):
    text = "set I = 1..2\nparam w = 5\nlet d = 3\nvar a >= 2 <= 2\nvar b >= 8 <= 8\nminimize o: "
    result = project.solve(text + objective)
    assert [term[:3] for term in result.terms] == terms
    assert sum(term.value for term in result.terms) == result.objective


def test_only_a_pure_kpi_is_in_per_cent(project):
    assert project.error("unit kg\nparam p: kg = 1\nkpi k: % = p").code == "unit-mismatch"
    assert "only a `kpi`" in project.error("param p: % = 1").hint


def test_the_workbook_has_the_grids_and_the_limits(project):
    solved(project, BAKERY, "--out", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    grids, limits, days = book["grids"], book["limits"], [*map(datetime.fromisoformat, WEEKS)]
    assert next(grids.values) == ("Figure", "For", None, "Unit", *days, "Total")
    assert ("Freezer", "rye", "Closing", "kg", 10, 5, 0, 0) in grids.values
    assert ("Send", "rye · south", None, "kg", 0, 0, 0, 0) in grids.values
    assert ("Bake", "Total", None, "kg", 50, 55, 55, 160) in grids.values
    assert [row[2:] for row in limits.values][1:4] == [
        ("Used", "kg", 50, 55, 55, None),
        ("Available", "kg", 55, 55, 55, None),
        ("Per cent", None, pytest.approx(50 / 55), 1, 1, 1),
    ]
    assert (grids["E1"].number_format, limits["E4"].number_format) == ("yyyy-mm-dd", "0%")
    for sheet in (grids, limits):
        assert (sheet.freeze_panes, sheet.page_setup.orientation) == ("D2", "landscape")
    summary = {row[1].value: row[2] for row in book["summary"].iter_rows()}
    assert (summary["objective"].number_format, summary["oven_use"].number_format) == (
        "#,##0.00",
        "0.00%",
    )
    assert summary["date"].value.date() == date.today()


def test_past_a_sheets_limits_the_message_says_what_to_use(project, monkeypatch):
    monkeypatch.setattr(grid_sheets, "MOST_ROWS", 15)
    told = solved(project, BAKERY, "--out", "plan.xlsx").stderr
    assert "`freezer` has more rows than are left in a sheet: see it with `--out plan.html`" in told
    assert ("rye", WEEKS[0], 10, "kg") in openpyxl.load_workbook("plan.xlsx")["freezer"].values


def test_members_stay_text_in_the_new_sheets(project):
    solved(project, HOSTILE, "--out", "a.xlsx")
    solved(project, HOSTILE, "--out", "b.json", "--scenario", "more")
    assert scm("diff", "a.xlsx", "b.json", "--out", "diff.xlsx").exit_code == 0
    for name, sheet in (("a", "grids"), ("a", "limits"), ("diff", "decisions")):
        cells = [
            cell
            for row in openpyxl.load_workbook(f"{name}.xlsx")[sheet].iter_rows()
            for cell in row
        ]
        assert "=1+1" in {str(cell.value).partition(" · ")[0] for cell in cells}
        assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_one_solve_writes_many_files_and_says_so(project):
    names = ["plan", "plan.json", "plan.xlsx"]
    told = solved(project, BAKERY, *(word for name in names for word in ("--out", name))).stderr
    assert told.splitlines() == [f"wrote {name}" for name in names]
    before = (project.folder / "plan.json").read_bytes()
    failed = scm(
        "solve",
        "model.scm",
        "--scenario",
        "long",
        "--out",
        "plan.json",
        "--out",
        "plan.json/x.xlsx",
    )
    assert (failed.exit_code, (project.folder / "plan.json").read_bytes()) == (1, before)


@pytest.mark.parametrize(
    "words",
    [
        "solve --gap 1 --gap=2",
        "solve --set hours=1 --set hours=2",
        "compile -oa.lp --output b.lp",
        "check --data a --data b",
    ],
)
def test_an_option_that_would_be_dropped_is_refused(project, words):
    command, *options = words.split()
    done = scm(command, project.spec(BAKERY), *options)
    assert (done.exit_code, "given twice" in done.stderr) == (2, True)


def test_the_shipped_descriptions_have_no_labels_of_a_paper():
    import re

    lines = [
        line for path in MODELS.rglob("*.scm") for line in path.read_text("utf-8").splitlines()
    ]
    assert [line for line in lines if re.match(r"\s*##.*(\(\d+[-,;)]|Tables? \d)", line)] == []


def test_capacities_rank_before_floors_and_logic(project):
    spec = project.load("""
        var a: binary
        var b: binary
        var held
        var wanted
        constraint logic: a <= b
        constraint floor: held >= wanted
        constraint exact: wanted == 5
        constraint room: held <= 20
        minimize cost: held + b - 2 * a
    """)
    limits = spec.solve(backend="direct").limits
    assert [(name, frame["share"].item()) for name, frame in limits.items()] == [
        ("room", 0.25),
        ("floor", 1),
        ("logic", 1),
    ]
