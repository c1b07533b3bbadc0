"""Plans that were edited, made by hand, or saved with no legend. Values are worked out by hand."""

import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import spec_compiler
from spec_compiler import SpecError
from tests.support import scm

# The optimum ships what is demanded, which costs 100.
SHOPS = """
    set Shop = {{{}}}
    periods Week = {}
    param demand[Shop, Week] = [[10, 20], [30, 40]]
    var ship[Shop, Week]
    var rush[Shop, Week]
    constraint met[s in Shop, t in Week]: ship[s, t] + rush[s, t] >= demand[s, t]
    minimize cost: sum(ship) + 9 * sum(rush)
"""
TWINS = """
    periods Week = 1..3
    param demand[Week] = [10, 0, 30]
    var q[Week]
    var Q[Week] <= 12
    constraint met[t in Week]: q[t] + Q[t] >= demand[t]
    minimize cost: 3 * sum(q) + sum(Q)
"""
LINES = """
    set Line = 1..2
    set Plant = 1..2
    periods Week = 1..2
    param price[Line, Week] = [[1, 2], [30, 4]]
    var make[Line, Week]
    minimize cost: sum(price[l, t] * make[l, t] for l in Line, t in Week)
"""


def solve(spec, **options):
    return spec.solve(backend="direct", **options)


def told(result):
    """The diagnostics on reading a plan."""
    codes = ("plan-read", "plan-unclear", "not-fixed")
    return [(note.severity, note.message) for note in result.diagnostics if note.code in codes]


def changed(change, source="plan.xlsx"):
    book = openpyxl.load_workbook(source)
    change(book)
    book.save("edited.xlsx")
    return "edited.xlsx"


def put(sheet, cell, value):
    return lambda book: book[sheet].__setitem__(cell, value)


def without_legend(book, sections=("grid", "index")):
    """Gives a workbook the summary that the releases wrote."""
    for row in reversed([*book["summary"].rows]):
        if str(row[0].value).startswith(sections):
            book["summary"].delete_rows(row[0].row)


def moved(path):
    changes = spec_compiler.diff("plan.json", path).decisions
    return {(name, *row[:-3]): row[-2] for name, rows in changes.items() for row in rows.rows()}


def saved(project, text):
    spec = project.load(text)
    solve(spec, out=["plan.xlsx", "plan.json"])
    return spec


def test_rows_may_be_sorted_inserted_and_deleted(project):
    spec = saved(project, SHOPS.format('"b · c", Total', '{"Week 1", "Week 2"}'))

    def rearrange(book):
        grids = book["grids"]
        grids["E3"] = 35
        rows = [[cell.value for cell in row] for row in grids.iter_rows(min_row=2)]
        grids.delete_rows(2, len(rows))
        for row in sorted(rows, key=lambda row: row[1]):
            if row[:2] != ["Rush", "b · c"]:
                grids.append(row)
        grids.insert_rows(3)
        grids.insert_cols(6)

    assert moved(changed(rearrange)) == {("ship", "Total", "Week 1"): 35}
    fixed = solve(spec, fix="edited.xlsx")
    assert (fixed.objective, told(fixed)) == (105, [])


@pytest.mark.parametrize(
    ("shops", "weeks", "entry"),
    [
        ('"x · y", z', "1..2", ("z", "1")),
        ("a, Total", '{"Week 1", "Week 2"}', ("Total", "Week 1")),
    ],
)
def test_a_workbook_with_no_legend_is_read_with_its_edits(project, shops, weeks, entry):
    spec = saved(project, SHOPS.format(shops, weeks))

    def as_released(book):
        without_legend(book, ("grid", "index", "checksum") if "·" in shops else ("grid", "index"))
        for row in book["grids"].rows:
            row[1].value = "Total" if row[1].value == "Grand total" else row[1].value

    old = Path(changed(as_released)).rename("old.xlsx")
    assert (moved(old), solve(spec, fix=old).objective) == ({}, 100)
    for change in (put("grids", "E3", 35), put("ship", "C4", 35)):
        assert moved(changed(change, old)) == {("ship", *entry): 35}
        assert solve(spec, fix="edited.xlsx").objective == 105


def test_rows_that_no_legend_tells_apart_are_only_read_from_their_own_sheets(project):
    spec = saved(project, TWINS)
    assert moved(changed(put("grids", "F3", 5))) == {("Q", "2"): 5}

    def as_released(book):
        without_legend(book)
        book["grids"]["A2"] = "Q"

    old = Path(changed(as_released)).rename("old.xlsx")
    fixed = solve(spec, fix=old)
    assert (moved(old), fixed.objective, told(fixed)) == ({}, 3 * 18 + 22, [])
    assert moved(changed(put("q", "B2", 19), old)) == {("q", "3"): 19}
    with pytest.raises(SpecError, match="does not tell what was changed"):
        solve(spec, fix=changed(put("grids", "F3", 5), old))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (put("grids", "E3", "lots"), "`lots`"),
        (put("ship", "C4", "lots"), "`lots`"),
        (put("grids", "E3", "=E2+1"), "a formula with no saved value"),
        (put("grids", "A3", "Shipp"), "`Shipp` is no decision"),
        (put("grids", "B3", "a"), "twice"),
        (put("grids", "B1", "Of"), "no header"),
    ],
)
def test_an_edit_that_cannot_be_read_is_an_error_for_all_three(project, change, message):
    spec = saved(project, SHOPS.format("a, b", "1..2"))
    path = changed(change)
    for use in (moved, lambda _: solve(spec, fix=path), lambda _: solve(spec, start=path)):
        with pytest.raises(SpecError, match=message):
            use(path)


@pytest.mark.parametrize(
    ("content", "cost", "severities"),
    [
        ("week,line,value\n2,1,10", 20, []),
        ("value,remark,week,line\n10,ours,2,1", 20, []),
        ("week,machine,value\n2,1,10", 20, ["note"]),
        ("value,week,machine\n10,2,1", 20, ["note"]),
        ("week,machine,qty\n2,1,10", 20, ["note"]),
        ("week,plant,value\n2,1,10", 20, ["warning"]),
        ("period,machine,value\n2,1,10", 300, ["warning"]),
    ],
)
def test_headers_are_obeyed_or_questioned(project, content, cost, severities):
    fixed = solve(project.load(LINES), fix=project.file("make.csv", content))
    assert (fixed.objective, [severity for severity, _ in told(fixed)]) == (cost, severities)


def test_a_table_made_by_hand_is_compared_and_started_from(project):
    spec = saved(project, SHOPS.format("a, b", "1..2"))
    path = project.file("ship.csv", "week,shop,value\n1,A,10\n2,a,20\n1,b,35\n2,b,40\n")
    assert moved(path) == {("ship", "b", "1"): 35}
    started = solve(spec, start=path)
    assert started.objective == 100
    assert told(started) == [("note", "the plan's `A` is taken for `a` of `Shop`")]


@pytest.mark.parametrize("form", ["old.json", "old", "old.xlsx"])
def test_a_member_is_not_taken_for_its_twin(project, form):
    text = """
        set Item = {{{}}}
        param margin[Item] = {}
        var make[Item] <= 50
        constraint room: sum(make) <= 60
        maximize profit: sum(margin[i] * make[i] for i in Item)
    """
    solve(project.load(text.format("m8, M8, nut", [1, 5, 2])), out=form)  # 50 M8 and 10 nuts
    fixed = solve(project.load(text.format("m8, nut", [1, 2])), fix=form)
    assert fixed.objective == 20
    assert "`M8` is not a member" in told(fixed)[0][1]


def test_a_saved_hedge_holds_an_entry_whose_second_period_is_later(project):
    text = """
        periods Week = 1..2
        param demand = 0
        var book[t in Week, u in Week where u >= t] <= 20
        constraint met: book[1, 2] + book[2, 2] >= demand
        minimize cost: 2 * book[1, 2] + 3 * book[2, 2] + book[1, 1]
        scenario quiet { option probability = 1 / 2 }
        scenario busy { option probability = 1 / 2  param demand = 10 }
    """
    spec = project.load(text)
    forms = ["plan.json", "plan", "plan.xlsx"]
    hedge = solve(spec, hedge=True, until=1, jobs=1, out=forms)
    longer = project.load(text.replace("1..2", "1..3"))
    for plan in (hedge, *forms):
        # Nothing was booked ahead, so all 10 cost 3. The hedge knew nothing of week 3.
        assert solve(spec, fix=plan, scenario="busy").objective == 30
        assert solve(longer, fix=plan).fix["decisions"]["book"]["held"] == 2
    assert moved(changed(put("grids", "F2", 4))) == {("book", "1", "2"): 4}


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        (5_000_000, 5_000_004, True),
        (4e12, 4e12 + 1, True),
        (5_000_000.5, 5_000_000.75, True),
        (2e-7, 9e-7, True),
        (5_000_000, 5_000_000.000001, False),
        (0, 1e-10, False),
    ],
)
def test_a_diff_drops_only_a_solvers_noise(project, old, new, counts):
    paths = []
    for name, value in (("old", old), ("new", new)):
        content = {"status": "optimal", "tables": {"make": [{"index": [1], "value": value}]}}
        paths.append(project.file(f"{name}.json", json.dumps(content)))
    assert bool(spec_compiler.diff(*paths).decisions) == counts


@pytest.mark.skipif(sys.platform == "win32", reason="a leftover counts there only after a day")
def test_a_folder_whose_writer_was_killed_is_refused_until_it_is_saved_again(project):
    spec = project.load(TWINS)
    solve(spec, out="plan")
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    project.file(f"plan/.notes.txt.{ended.pid}.0.old", "")
    assert solve(spec, fix="plan").objective == 76
    project.file(f"plan/.q.csv.{ended.pid}.0.old", "week,value\n")
    done = scm("diff", "plan", "plan")
    assert (done.exit_code, "may mix two plans" in done.stderr) == (1, True)
    solve(spec, out="plan")
    assert solve(spec, fix="plan").objective == 76


@pytest.mark.slow
def test_a_resumed_case_tells_its_diagnostics_again(project):
    project.spec(LINES)
    project.file("make.csv", "period,machine,value\n2,1,10")
    flags = ("--fix", "make.csv", "--out", "study", "--backend", "direct")
    first, again = (scm("compare", "model.scm", *flags).stderr for _ in range(2))
    assert "are skipped" in again
    assert [text.count("warning[plan-unclear]: in `base`") for text in (first, again)] == [1, 1]
