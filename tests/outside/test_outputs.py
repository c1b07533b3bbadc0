"""Outputs stay whole, whatever happens around a run, and say when they are out of date."""

import errno
import json
import os
import signal
import sys
import tempfile
import threading
from pathlib import Path

import pytest

import spec_compiler
from spec_compiler.files import locks
from spec_compiler.solving.engine import Engine
from tests.support import run, scm

SPEC = """
    param a = 1
    set I = 1..2
    var x[I] >= a <= 5
    var y[I] >= a
    var z[I] >= a
    minimize cost: sum(x) + sum(y) + sum(z)
"""
TABLES = ["summary.csv", "x.csv", "y.csv", "z.csv"]
# Saves a second plan, and gets the signal at the given call of `Path.open` or `Path.replace`.
SIGNALLED = """
import itertools, os, sys, pathlib, spec_compiler
result = spec_compiler.load("model.scm").solve(set={"a": 2}, backend="direct")
name, when, number = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
method, calls = getattr(pathlib.Path, name), itertools.count(1)
def signalling(*arguments, **keywords):
    if ".part" in str(arguments[0]) and next(calls) == when:
        os.kill(os.getpid(), number)
    return method(*arguments, **keywords)
setattr(pathlib.Path, name, signalling)
result.write("plan")
"""


def amounts(folder):
    """The distinct values in a folder's tables. One whole plan has just one."""
    lines = (line for name in "xyz" for line in Path(folder, f"{name}.csv").read_text().split()[1:])
    return {float(line.split(",")[1]) for line in lines}


@pytest.mark.parametrize(
    ("method", "number", "kept"),
    [
        ("open", signal.SIGTERM, 1),
        pytest.param("replace", signal.SIGTERM, 2, marks=pytest.mark.slow),
        pytest.param("replace", signal.SIGHUP, 2, marks=pytest.mark.slow),
    ],
)
def test_a_signal_leaves_one_whole_plan_and_nothing_else(project, method, number, kept):
    project.load(SPEC).solve(out="plan", backend="direct")
    done = run(sys.executable, "-c", SIGNALLED, method, 2, int(number))
    assert (done.returncode, done.stderr) == (-number, "")
    assert (sorted(os.listdir("plan")), amounts("plan")) == (TABLES, {kept})


def test_the_next_run_clears_up_after_one_that_was_killed(project):
    result = project.load(SPEC).solve(out="plan", backend="direct")
    run(sys.executable, "-c", SIGNALLED, "replace", 2, int(signal.SIGKILL))
    assert any(name.endswith(".old") for name in os.listdir("plan"))
    result.write("plan")
    assert (sorted(os.listdir("plan")), amounts("plan")) == (TABLES, {1})


def test_two_writers_never_mix_their_plans(project):
    spec = project.load(SPEC)
    barrier = threading.Barrier(2, lambda: seen.append(len(amounts("plan"))), timeout=60)
    seen = []

    def write(result):
        for _ in range(40):
            result.write("plan")
            barrier.wait()

    results = [spec.solve(set={"a": a}, backend="direct") for a in (2, 3)]
    threads = [threading.Thread(target=write, args=[result]) for result in results]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (seen, sorted(os.listdir("plan"))) == ([1] * 40, TABLES)


def test_a_writer_that_waits_in_vain_is_told_of_the_other(project, monkeypatch):
    result = project.load(SPEC).solve(out="plan", backend="direct")
    monkeypatch.setattr(locks, "PATIENCE", 0.05)
    with locks.locked(Path("plan")), pytest.raises(spec_compiler.SpecError, match="another run"):
        result.write("plan")
    assert sorted(os.listdir("plan")) == TABLES


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(Engine, "solve", lambda *arguments: pytest.fail("it solved first"))


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("solve --out model.scm/plan.json", "a file stands where a folder is needed"),
        ("solve --out notes", "a file stands where a folder is needed"),
        ("solve --out folder.xlsx", "a folder has that name"),
        (f"solve --out {'x' * 300}.json", "a shorter name"),
        ("compare --out notes/study.html", "a file stands"),
        ("test --junit notes/junit.xml", "a file stands"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_first(project, no_solving, command, hint):
    project.file("notes", "text")
    project.file("folder.xlsx/inside", "text")
    verb, *options = command.split()
    done = scm(verb, project.spec(SPEC + "expect cost == 6"), *options)
    assert (done.exit_code, done.stdout) == (1, "")
    assert "error[unwritable]" in done.stderr and hint in done.stderr


def test_a_folder_without_permission_is_refused_first(project, no_solving, monkeypatch):
    def denied(**keywords):
        raise OSError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", denied)  # root may write anywhere
    done = scm("solve", project.spec(SPEC), "--out", "new/plan.json")
    assert done.exit_code == 1 and "get permission to write" in done.stderr


@pytest.mark.parametrize("out", ["plan", "plan.json", "plan.html"])
def test_a_run_with_no_plan_says_that_its_output_is_an_earlier_one(project, out):
    def codes():
        done = scm("solve", "model.scm", "--set", "a=9", "--out", out, "--json")
        return [diagnostic["code"] for diagnostic in json.loads(done.stdout)["diagnostics"]]

    spec = project.load(SPEC)
    assert "earlier-plan" not in codes()
    spec.solve(out=out)
    assert "earlier-plan" in codes()
    assert spec.solve(set={"a": 9}, out=out).diagnostics[-1].code == "earlier-plan"


@pytest.mark.parametrize(
    ("command", "exit_code", "code"),
    [
        ("solve wrong.scm", 1, "unknown-name"),
        ("solve absent.scm", 1, "unreadable"),
        ("solve model.scm --scenario none", 2, "usage"),
        ("solve model.scm --set a", 2, "usage"),
        ("compare wrong.scm", 1, "unknown-name"),
        ("data wrong.scm", 1, "unknown-name"),
        ("diff absent.json absent.json", 1, "unreadable"),
    ],
)
def test_json_is_one_object_after_an_error_too(project, command, exit_code, code):
    project.spec(SPEC)
    project.file("wrong.scm", "minimize cost: maek")
    done = scm(*command.split(), "--json")
    content = json.loads(done.stdout)
    assert (done.exit_code, content["status"]) == (exit_code, "error")
    assert [diagnostic["code"] for diagnostic in content["diagnostics"]] == [code]


def test_a_workbook_never_cuts_a_member_short(project):
    project.spec("set I from items\nvar x[I] >= 1\nminimize o: sum(x)", items="i\n" + "a" * 40_000)
    done = scm("solve", "model.scm", "--out", "plan.xlsx", "--json")
    assert (done.exit_code, json.loads(done.stdout)["objective"]) == (1, 1)
    assert "has 40,000 characters" in done.stderr and not Path("plan.xlsx").exists()


def test_a_sweep_of_too_many_cases_is_refused_at_once(project):
    values = ",".join(map(str, range(1000)))
    path = project.spec(SPEC + "param b = 1")
    done = scm("compare", path, "--sweep", f"a={values}", "--sweep", f"b={values}")
    assert "too many cases to compare: 1,000,000, and the limit is 10,000" in done.stderr
