"""The units, formats and diagnostics of diffs and comparisons, in their files."""

import json
from dataclasses import replace

import openpyxl
import pytest

from spec_compiler.reports import comparison
from tests.support import scm

NAMES = ("gap", "status", "objective", "bound", "seconds", "regret", "difference", "case")
# `share` divides by 0, which gives a warning, unless `need` is changed.
WARNED = """
    unit eur
    param need = 0
    param price: eur = 3
    var made <= 8
    maximize income: price * made
    kpi share = made / need
    scenario busy { param need = 4 }
"""


def run(*command):
    done = scm(*command)
    assert done.exit_code == 0, done.output
    return done


def sheet(path, name):
    return list(openpyxl.load_workbook(path)[name].values)


def test_a_kpi_keeps_its_format_whatever_it_is_called(project):
    kpis = "".join(f"kpi {name} = need - made\n" for name in NAMES)
    spec = "param need = 20\nvar made <= 8\nmaximize output: made\n"
    spec += f"{kpis}scenario rush {{ param need = 30 }}"
    done = run("compare", project.spec(spec), "--backend", "direct", "--jobs", 1, "--out", "c.xlsx")
    assert done.stdout.splitlines()[-1].split() == ["rush", *["22"] * len(NAMES)]
    row = openpyxl.load_workbook("c.xlsx")["comparison"][3]
    assert {(cell.value, cell.number_format) for cell in row[-len(NAMES) :]} == {(22, "#,##0.00##")}
    assert row[4].number_format == "0.00%"  # the solver's gap


def test_a_kpi_lends_its_format_and_unit_to_no_other_column(project):
    spec = project.load("""
        unit kg
        var made: kg <= 8
        param most: kg = 16
        maximize output: made
        kpi seconds: % = made / most
        kpi difference: kg = made
    """)
    spec.compare(backend="direct").write("c.xlsx")
    book = openpyxl.load_workbook("c.xlsx")
    titles, cells = book["comparison"].iter_rows()
    assert [(title.value, cell.number_format) for title, cell in zip(titles, cells, strict=True)][
        3:
    ] == [
        ("difference", "#,##0.00##"),
        ("gap", "0.00%"),
        ("seconds", "#,##0.00##"),
        ("seconds", "0.00%"),
        ("difference [kg]", "#,##0.00##"),
    ]
    assert book["differences"]["C2"].number_format == "0.00%"
    spec.solve(backend="direct").write("plan.xlsx")
    summary = openpyxl.load_workbook("plan.xlsx")["summary"].iter_rows()
    shares = [(row[0].value, row[1].value) for row in summary if "%" in row[2].number_format]
    assert shares == [("result", "gap"), ("kpi", "seconds")]


def test_a_year_is_a_member_and_no_amount(project):
    spec = project.load(
        "periods Year = 2026..2027\nvar x <= 1\nmaximize o: x\nkpi end = last(Year)"
    )
    assert repr(spec.compare(backend="direct")).splitlines()[-1].split() == ["base", "2027"]


def test_cases_in_other_units_have_their_own_and_no_difference(project):
    spec = project.load("""
        unit eur, kg
        var made: kg <= 8
        param price: eur/kg = 3
        maximize income: price * made
        scenario heavy { maximize weight: made }
    """)
    frame = spec.compare(backend="direct").frame
    assert frame.select("objective", "objective unit", "difference").rows() == [
        (24, "eur", 0),
        (8, "kg", None),
    ]


def test_a_plan_that_falls_short_in_an_earlier_rank_says_so(project):
    # Four hired serve 20 for 400. The optimum serves 50 for 1,000.
    spec = project.load("""
        var served <= 50
        var hired
        constraint staffed: 5 * hired >= served
        maximize service: served
        then minimize cost: 100 * hired
    """)
    fixed = spec.solve(
        backend="direct", fix=project.file("hired.csv", "value\n4\n"), only=["hired"]
    )
    account = {
        "optimum": {"status": "optimal", "objective": 1000.0, "ranks": {"service": 50.0}},
        "regret": None,
        "short_of": {"rank": "service", "value": 20.0, "optimum": 50.0},
    }
    rows = [comparison.row_of("base", replace(fixed, fix=account))]
    titles, (cells,) = comparison.table(rows)
    assert list(zip(titles, cells, strict=True))[2:7] == [
        ("cost", 400),
        ("own service", 50),
        ("own optimum", 1000),
        ("regret", None),
        ("falls short", "service 20, not 50"),
    ]
    assert "service 20, not 50" in comparison.as_text(rows)
    project.file("c.xlsx", comparison.workbook(rows, []))
    assert "service 20, not 50" in sheet("c.xlsx", "comparison")[1]


def unlike_results(project):
    """Saves old.json and new.json, which share their names but not their units."""
    for name, money, weight, most in (("old", "eur", "kg", 8), ("new", "usd", "t", 2)):
        spec = f"""
            unit {money}, {weight}
            param price: {money}/{weight} = 3
            var made: {weight} <= {most}
            let sales = price * made
            maximize income: sales
            kpi total_time = 2 * {most}
        """
        run(
            "solve",
            project.file(f"{name}.scm", spec),
            "--backend",
            "direct",
            "--out",
            f"{name}.json",
        )


def test_a_diff_keeps_each_figure_in_its_own_unit(project):
    unlike_results(project)
    done = run("diff", "old.json", "new.json", "--out", "d.xlsx", "--out", "d.json")
    lines = [line.split() for line in done.stdout.splitlines()]
    assert lines[1] == ["income", "24", "eur", "6", "usd"]
    assert ["total_time", "16", "4", "-12", "(-75.0%)"] in lines  # a name that a chain has too
    assert sheet("d.xlsx", "figures")[1] == (
        "Objective",
        "income",
        24,
        6,
        None,
        "old: eur; new: usd",
    )
    content = json.loads((project.folder / "d.json").read_text())
    assert (content["objective"]["change"], content["decisions"]) == (None, {})
    messages = [notice["message"] for notice in content["diagnostics"]]
    assert messages == [row[3] for row in sheet("d.xlsx", "diagnostics")[1:]]
    assert messages == [
        "these results are of different models, and are matched by their names alone",
        "`income` was in eur and is in usd: no change is given",
        "these decisions differ in their unit or their indices, and are not compared: `made`",
    ]
    assert all(message in done.stderr for message in messages)


@pytest.mark.parametrize("old", ["old.json", "old.xlsx", "old"])
def test_a_diff_has_the_diagnostics_of_its_results(project, old):
    run("solve", project.spec(WARNED), "--backend", "direct", "--out", old)
    run("solve", "model.scm", "--backend", "direct", "--scenario", "busy", "--out", "new.json")
    done = run("diff", old, "new.json", "--json", "--out", "d.xlsx", "--out", "d.html")
    (notice,) = json.loads(done.stdout)["diagnostics"]
    assert (notice["code"], notice["cases"]) == ("undefined-kpi", ["old"])
    assert sheet("d.xlsx", "diagnostics")[1][:4] == (
        "warning",
        old,
        "undefined-kpi",
        notice["message"],
    )
    assert f"in `{old}`: {notice['message']}" in done.stderr
    assert f"In {old}: {notice['message']}" in (project.folder / "d.html").read_text("utf-8")


def test_a_comparison_has_its_diagnostics_in_every_form_also_when_resumed(project):
    spec = project.spec(WARNED + "scenario broken { param price = 1 / (need - need) }")
    outputs = [word for name in ("c.xlsx", "c.json", "c.html", "c") for word in ("--out", name)]
    for _ in ("solved", "resumed"):
        assert scm("compare", spec, "--backend", "direct", "--jobs", 1, *outputs).exit_code == 1
        notices = json.loads((project.folder / "c.json").read_text())["diagnostics"]
        assert [(notice["severity"], notice["cases"]) for notice in notices] == [
            ("error", ["broken"]),
            ("warning", ["base"]),
        ]
        messages = [notice["message"] for notice in notices]
        assert [row[3] for row in sheet("c.xlsx", "diagnostics")[1:]] == messages
        for name in ("c.html", "c/diagnostics.csv"):
            text = (project.folder / name).read_text("utf-8")
            assert all(message in text for message in messages)
