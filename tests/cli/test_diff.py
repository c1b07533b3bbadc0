import json

import openpyxl
import pytest

from tests.reports.bakery import BAKERY, WEEKS
from tests.support import ROOT, scm

FORMS = ("", ".json", ".xlsx")


@pytest.fixture
def saved(project):
    project.spec(BAKERY)
    for name, scenario in (("old", "base"), ("new", "long")):
        outs = (word for form in FORMS for word in ("--out", name + form))
        done = scm("solve", "model.scm", "--backend", "direct", "--scenario", scenario, *outs)
        assert done.exit_code == 0


def test_any_two_forms_give_the_same_changes(saved):
    """With 60 hours, only the bound of 48 on rye makes it hold any: 2 kg for a week."""
    for old, new in ((a, b) for a in FORMS for b in FORMS):
        found = json.loads(scm("diff", f"old{old}", f"new{new}", "--json").stdout)
        assert found["objective"] == pytest.approx({"old": 323, "new": 320.4, "change": -2.6})
        assert found["breakdown"]["holding"]["change"] == pytest.approx(-2.6)
        assert found["kpis"]["oven_use"]["new"] == pytest.approx(160 / 180)
        assert [*found["decisions"]] == ["freezer", "bake"]
        entries = found["decisions"]["bake"]["entries"]
        assert [one["index"] for one in entries] == [["rye", WEEKS[at]] for at in (0, 2, 1)]
        assert [one["change"] for one in entries] == pytest.approx([-8, 5, 3])


def test_the_text_and_the_workbook(saved):
    done = scm("diff", "old.json", "new.json", "--out", "changes.xlsx")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert lines[:2] == ["old.json new.json change", "cost 323 320.40 -2.6 eur (-0.8%)"]
    assert {
        "bake 320 320 0",
        "oven_use 96.97% 88.89% -8.08 points",
        f"rye, {WEEKS[0]} 40 32 -8",
    } <= set(lines)
    assert ("bake", f"rye · {WEEKS[0]}", 40, 32, -8, "kg") in openpyxl.load_workbook(
        "changes.xlsx"
    )["decisions"].values
    assert "No decision has changed." in scm("diff", "old", "old.xlsx").stdout
    assert scm("diff", "old.json", "new.json", "--out", "new.json").exit_code == 2
    assert "not a saved result" in scm("diff", "model.scm", "new.json").stderr


@pytest.mark.parametrize(
    ("old", "new"),
    [("plan.json", "plan.xlsx"), ("chain.xlsx", "chain.json"), ("prices", "prices.json")],
)
def test_what_the_release_saved_is_the_same_in_each_form(old, new):
    folder = ROOT / "tests" / "released" / "saved"
    found = json.loads(scm("diff", folder / old, folder / new, "--json").stdout)
    assert (found["decisions"], found["objective"]["change"]) == ({}, pytest.approx(0))
    done = scm("diff", folder / old, folder / "infeasible.json")
    assert (done.exit_code, done.stdout.splitlines()[-1]) == (
        0,
        "There is no plan to compare with.",
    )
