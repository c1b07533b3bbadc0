"""The plans that db244cd saved or took are still read, with the same values."""

import shutil

import pytest

import spec_compiler
from tests.released.commands import SAVED as FIRST_SAVED
from tests.released.commands import run_line
from tests.released.db244cd.commands import COMMANDS, SAVED
from tests.released.db244cd.fixtures import folder
from tests.released.db244cd.likeness import assert_output_kept

FORMS = [".json", ".xlsx", ""]
WEEKS = ["2026-03-02", "2026-03-09", "2026-03-16", "2026-03-23"]


def solve(name, **options):
    return spec_compiler.load(f"specs/{name}.scm").solve(backend="direct", jobs=1, **options)


def baked(result, bread):
    """What is made of a bread in each of the four weeks."""
    amounts = {tuple(row["index"]): row["value"] for row in result.tables["make"]}
    return pytest.approx([amounts.get((bread, week), 0) for week in WEEKS], abs=1e-6)


def warnings_of(result):
    return [str(remark) for remark in result.diagnostics if remark.severity != "note"]


@pytest.mark.parametrize("form", FORMS)
def test_a_whole_plan_is_held(form, folder):
    """The plan of `dear` has seven setups, where five are best."""
    result = solve("bakery", fix=SAVED / f"dear{form}")
    assert result.objective == pytest.approx(7 * 50)
    assert baked(result, "rye") == [20, 30, 10, 40]
    assert baked(result, "pain de mie") == [10, 0, 20, 15]
    for name in ("make", "buy", "running", "store"):
        assert result.fix["decisions"][name]["held"] == 8
    assert warnings_of(result) == []


@pytest.mark.parametrize("form", FORMS)
def test_a_plan_is_held_up_to_a_period(form, folder):
    """Rye is baked in every week, and the other bread is free to hold 15 kg after week 3."""
    result = solve("bakery", fix=SAVED / f"dear{form}", only="make", until="2026-03-09")
    assert result.objective == pytest.approx(6 * 50 + 2 * 15)
    assert baked(result, "pain de mie") == [10, 0, 35, 0]


@pytest.mark.parametrize("form", FORMS)
def test_a_week_that_the_plan_was_not_made_for_is_free(form, folder):
    """The last week needs two more setups, since the week before is held."""
    later = {"first_day": "2026-03-09", "last_day": "2026-04-05"}
    result = solve("bakery", fix=SAVED / f"plan{form}", only="make", set=later)
    assert result.objective == pytest.approx(5 * 50 + 2 * (10 + 15))
    counts = result.fix["decisions"]["make"]
    assert [counts[key] for key in ("held", "free", "outside", "unmatched")] == [6, 2, 2, 0]
    assert warnings_of(result) == []


@pytest.mark.parametrize(
    ("plan", "rye", "cost"),
    [
        ("../saved/edited_sheet.xlsx", [20, 30, 0, 40], 5 * 50 + 2 * 15 + 10 * 10),
        ("../saved/edited_grid.xlsx", [50, 10, 0, 40], 5 * 50 + 2 * (30 + 10 + 15)),
        ("plans/weekly/make.csv", [20, 30, 10, 40], 7 * 50),
        ("plans/weekly", [20, 30, 10, 40], 7 * 50),
        ("plans/semicolons/make.csv", [20.5, 39.5, 0, 40], 5 * 50 + 2 * (0.5 + 10 + 15)),
    ],
)
def test_a_planners_own_values_are_held(plan, rye, cost, folder):
    result = solve("bakery", fix=plan, only="make")
    assert baked(result, "rye") == rye
    assert result.objective == pytest.approx(cost)
    assert warnings_of(result) == []


def test_different_edits_of_one_var_are_refused(folder):
    with pytest.raises(spec_compiler.SpecError, match="make"):
        solve("bakery", fix=SAVED / "edited_twice.xlsx", only="make")


def test_rounding_is_no_breach(folder):
    assert solve("thirds", fix="plans/rounded/load.csv").objective == pytest.approx(100)


@pytest.mark.parametrize("plan", ["ranks.json", "ranks.xlsx"])
def test_single_values_are_held(plan, folder):
    """With no allowance on cost, the free plan would have no electric van."""
    text = (folder / "specs" / "ranks.scm").read_text("utf-8").replace("within 60", "")
    result = spec_compiler.loads(text).solve(backend="direct", fix=SAVED / plan, only="electric")
    assert result.scalars["electric"] == pytest.approx(3, abs=1e-4)
    assert result.scalars["diesel"] == pytest.approx(6.8, abs=1e-4)


@pytest.mark.parametrize(
    ("plan", "early"), [("hedge.json", 20), ("hedge.xlsx", 20), ("hedge", 20), ("worst.json", 10)]
)
def test_a_saved_hedge_holds_just_what_is_shared(plan, early, folder):
    result = solve("news", fix=SAVED / plan, scenario="high")
    assert result["order"]["value"].to_list() == [early, 30 - early]
    assert result.objective == pytest.approx(3 * 30 - early - 2.5 * (30 - early))
    assert warnings_of(result) == []


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_result_is_the_first_plan(form, folder):
    first_only = {"limits/solutions": 1, "presolving/maxrounds": 0}
    result = solve("bakery", start=SAVED / f"dear{form}", method="whole", option=first_only)
    assert result.objective == pytest.approx(7 * 50)
    assert warnings_of(result) == []


@pytest.mark.parametrize("old_form", FORMS)
@pytest.mark.parametrize("new_form", FORMS)
def test_saved_results_differ_as_they_did(old_form, new_form):
    changes = spec_compiler.diff(SAVED / f"plan{old_form}", SAVED / f"dear{new_form}")
    assert changes.objective == pytest.approx({"old": 300, "new": 350, "change": 50})
    assert changes.breakdown["holding"]["change"] == pytest.approx(-50)
    assert changes.kpis["runs"]["change"] == pytest.approx(2)
    moved = {(bread, week): change for bread, week, *_, change in changes.decisions["make"].rows()}
    assert moved == pytest.approx(
        {
            ("rye", WEEKS[1]): -10,
            ("rye", WEEKS[2]): 10,
            ("pain de mie", WEEKS[2]): -15,
            ("pain de mie", WEEKS[3]): 15,
        }
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_result_does_not_differ_from_todays(form, folder):
    assert spec_compiler.diff(SAVED / f"plan{form}", solve("bakery")).decisions == {}


@pytest.mark.parametrize("form", FORMS)
def test_saved_hedges_differ_in_what_is_shared(form):
    changes = spec_compiler.diff(SAVED / f"hedge{form}", SAVED / "worst.json")
    assert [*changes.decisions] == ["order"]
    assert changes.decisions["order"]["change"].to_list() == [10 - 20]


@pytest.mark.parametrize(
    ("plan", "cost"), [("plan.json", 480), ("plan.xlsx", 480), ("weekly", 560)]
)
def test_a_plan_of_the_first_release_can_be_held(plan, cost):
    spec = spec_compiler.load(FIRST_SAVED.parent / "project" / "specs" / "plant.scm")
    result = spec.solve(backend="direct", fix=FIRST_SAVED / plan)
    assert result.objective == pytest.approx(cost)
    assert result.fix["decisions"]["make"]["held"] == 8


@pytest.mark.slow
def test_a_saved_study_of_a_plan_resumes(folder):
    cases = shutil.copytree(SAVED / "regret" / "cases", folder / "regret" / "cases")
    min(cases.iterdir()).unlink()
    run_line(COMMANDS["compare-fix"], folder)
    assert_output_kept(SAVED / "regret", folder / "regret")
