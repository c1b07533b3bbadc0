"""`scm compare`."""

import csv
import json
import os
import signal
import subprocess
import time

import openpyxl
import pytest

from tests.support import MARKET_SPLIT, SCM, WORKSHOP, run, scm

SPEC = """
    param need >= 0 from settings
    param price = 2
    var buy
    constraint enough: buy >= need
    let buying = price * buy
    minimize cost: buying + 1
    kpi double = 2 * buy
    scenario dear { param price = 5 }
"""
SETTINGS = "name,value\nneed,10\n"


def objectives(done):
    return {name: case["objective"] for name, case in json.loads(done.stdout)["scenarios"].items()}


def test_all_scenarios_side_by_side():
    lines = [line.split() for line in scm("compare", WORKSHOP, "--jobs", 2).stdout.splitlines()]
    assert lines[0] == [
        "case",
        "status",
        "total",
        "difference",
        "making",
        "buying",
        "holding",
        "gap",
        "seconds",
    ]
    assert [line[:4] for line in lines[1:3]] == [
        ["base", "optimal", "1,601", "0"],
        ["rush", "optimal", "2,438", "837"],
    ]
    assert (lines[3][:2], lines[5]) == (["breakdown", "infeasible"], ["case", "bought_share"])


@pytest.mark.parametrize("backend", ["pyomo", "direct"])
def test_a_grid_in_which_one_case_fails(project, backend):
    path = project.spec(SPEC, settings=SETTINGS)
    done = scm(
        "compare",
        path,
        "--sweep",
        "need=1,-1",
        "--sweep",
        "price=2,3",
        "--json",
        "--backend",
        backend,
    )
    assert objectives(done) == {
        "need=1, price=2": 3,
        "need=1, price=3": 4,
        "need=-1, price=2": None,
        "need=-1, price=3": None,
    }
    assert json.loads(done.stdout)["differences"]["need=1, price=3"]["objective"] == 1
    assert done.exit_code == 1 and "in `need=-1, price=2`" in done.stderr


@pytest.mark.parametrize(
    "options", ["--scenario cheap", "--sweep cost=1", "--sweep price=a,b", "--jobs 0"]
)
def test_wrong_usage_is_refused_at_once(project, options):
    assert scm("compare", project.spec(SPEC, settings=SETTINGS), *options.split()).exit_code == 2


@pytest.mark.slow
def test_a_rerun_skips_what_is_unchanged(project):
    def skipped(*options):
        done = scm("compare", "model.scm", "--backend", "direct", "--out", "study.xlsx", *options)
        assert done.exit_code == 0
        return done.stderr.rpartition(" cases are saved")[0].removeprefix("note: ")

    project.spec(SPEC, settings=SETTINGS)
    assert (skipped("--scenario", "dear"), skipped(), skipped()) == ("", "1 of 2", "2 of 2")
    sheet = openpyxl.load_workbook("study.xlsx")["comparison"]
    assert [row[:5] for row in sheet.values][1:] == [
        ("base", "optimal", 21, 0, 20),
        ("dear", "optimal", 51, 30, 50),
    ]
    assert skipped("--gap", 0.5) == ""
    project.spec(SPEC, settings=SETTINGS.replace("10", "20"))
    assert skipped("--gap", 0.5) == ""
    project.spec(SPEC.replace("+ 1", "+ 2"))
    project.spec(SPEC.replace("+ 1", "+ 2"), settings=SETTINGS.replace("10", "20"))
    assert skipped("--gap", 0.5) == ""


@pytest.mark.slow
def test_an_interrupted_study_is_resumed(project):
    project.spec(SPEC, settings=SETTINGS)
    sweep = "need=" + ",".join(map(str, range(40)))
    command = [
        *SCM,
        "compare",
        "model.scm",
        "--sweep",
        sweep,
        "--backend",
        "direct",
        "--out",
        "study",
        "--json",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
    ) as process:
        while process.poll() is None and len(list(project.folder.glob("study/cases/*.json"))) < 2:
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGINT)
        _, told = process.communicate(timeout=60)
    saved = {path: path.stat().st_mtime_ns for path in project.folder.glob("study/cases/*.json")}
    assert (process.returncode, b"Traceback" in told, 2 <= len(saved) < 40) == (130, False, True)
    done = run(*command)
    assert objectives(done) == {f"need={n}": 2 * n + 1 for n in range(40)}
    assert {path: path.stat().st_mtime_ns for path in saved} == saved
    with open("study/comparison.csv") as file:
        assert len(list(csv.DictReader(file))) == 40


@pytest.mark.slow
def test_scm_test_takes_jobs():
    done = scm("test", WORKSHOP, "--jobs", 2)
    assert [line.split("::")[1].split()[0] for line in done.stdout.splitlines()[:3]] == [
        "base",
        "rush",
        "breakdown",
    ]
    assert done.stdout.endswith("6 passed, 0 failed\n")


@pytest.mark.slow
def test_a_running_case_shows_its_gap_and_ctrl_c_keeps_its_plan(project):
    import pty

    terminal, theirs = pty.openpty()
    command = [*SCM, "compare", project.spec(MARKET_SPLIT), "--backend", "direct", "--json"]
    options = {"stdout": subprocess.PIPE, "stderr": theirs, "start_new_session": True}
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([*command, "--out", "study.json"], **options, env=environment) as process:
        os.close(theirs)
        shown = b""
        while b"base: gap" not in shown:
            shown += os.read(terminal, 4096)
        os.killpg(process.pid, signal.SIGINT)
        output, _ = process.communicate(timeout=60)
    os.close(terminal)
    assert (process.returncode, json.loads(output)["scenarios"]["base"]["status"]) == (
        130,
        "feasible",
    )
    assert json.loads((project.folder / "study.json").read_text()) == json.loads(output)
    assert not list(project.folder.glob("study.cases/*"))
