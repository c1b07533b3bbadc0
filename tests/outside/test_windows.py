"""What Windows does with files and pipes, simulated."""

import errno
import os
import runpy
import sys
import tempfile
import threading
from pathlib import Path

import pyscipopt
import pytest

import spec_compiler
from spec_compiler import windows
from spec_compiler.api.spec import case_of
from spec_compiler.solvers import scip
from spec_compiler.solvers.protocol import Monitor, Request
from spec_compiler.solving.engine import Engine
from tests.support import run, scm

SPEC = """
    set I = {a, b}
    param least = 1
    var aux[I]: integer
    stock CON[t in T] { inflow least }
    periods T = 1..1
    var other[I]
    constraint c[i in I]: aux[i] >= least
    constraint d[i in I]: other[i] >= least
    minimize z: sum(aux) + sum(other)
"""


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(windows, "RUNNING", True)


@pytest.fixture
def excel(on_windows, monkeypatch):
    """The names of the files that Excel has open: they cannot be written, moved or replaced."""
    held, opened, replace = set(), Path.open, Path.replace

    def refuse(*paths):
        if any(path.name in held for path in paths):
            raise PermissionError(errno.EACCES, "Access is denied")

    def open_unless_held(path, mode="r", *arguments, **keywords):
        refuse(*[path] * (mode not in ("r", "rb")))
        return opened(path, mode, *arguments, **keywords)

    def replace_unless_held(path, target):
        refuse(path, target)
        return replace(path, target)

    monkeypatch.setattr(Path, "open", open_unless_held)
    monkeypatch.setattr(Path, "replace", replace_unless_held)
    return held


@pytest.fixture
def accented_temp(project, on_windows, monkeypatch):
    """A temporary folder that SCIP cannot open, and an empty public one that it can."""

    class Narrow(pyscipopt.Model):
        def readProblem(self, path):
            if not os.path.abspath(path).isascii():
                raise OSError("SCIP: file not found error!")
            super().readProblem(path)

    for name in ("Jürgen", "Public"):
        (project.folder / name).mkdir()
    monkeypatch.setattr(pyscipopt, "Model", Narrow)
    monkeypatch.setattr(tempfile, "tempdir", str(project.folder / "Jürgen"))
    monkeypatch.setenv("PUBLIC", str(project.folder / "Public"))
    monkeypatch.delenv("PROGRAMDATA", raising=False)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def solved_here(project):
    """In this process and not in a worker, where the simulation would not reach."""
    problem = case_of(project.load(SPEC), None, None, None).instance.build().problem
    return scip.solve(problem, Request(), Monitor(0, print, threading.Event()))


def test_scip_is_handed_a_path_in_ascii(project, accented_temp):
    assert solved_here(project).objective == 4
    assert os.listdir("Public") == []


def test_the_module_hands_scip_a_path_in_ascii(project, accented_temp, monkeypatch):
    project.load(SPEC).write("m.py")
    module = runpy.run_path("m.py")
    model = module["build"](module["load_data"]())
    monkeypatch.setattr(sys, "platform", "win32")
    assert module["solve"](model) == "optimal"


def test_with_no_folder_in_ascii_the_error_says_what_to_set(project, accented_temp, monkeypatch):
    monkeypatch.setenv("PUBLIC", str(project.folder / "absent"))
    with pytest.raises(spec_compiler.SpecError) as caught:
        solved_here(project)
    assert "TMPDIR" in caught.value.diagnostics[0].hint


def test_a_closed_pipe_is_an_invalid_argument():
    program = """
import errno, sys
from spec_compiler import cli, windows

def write(text):
    raise OSError(errno.EINVAL, "Invalid argument")

windows.RUNNING, sys.stdout.write = True, write
cli.main()
"""
    done = run(sys.executable, "-c", program, "explain")
    assert (done.returncode, done.stderr) == (141, "")


def test_an_invalid_path_is_no_closed_pipe(on_windows):
    assert not windows.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a?.lp"))


@pytest.mark.parametrize(
    ("name", "saved"),
    [("nul", "nul~"), ("Com1.backlog", "Com1~.backlog"), ("cone", "cone"), ("a.aux", "a.aux")],
)
def test_only_a_devices_name_is_changed(name, saved):
    assert windows.file_name(name) == saved


def test_no_saved_table_is_named_as_a_device(project):
    spec = project.load(SPEC)
    spec.solve(out="plan", backend="direct")
    assert set(os.listdir("plan")) == {"aux~.csv", "CON~.csv", "other.csv", "summary.csv"}
    assert "start-unused" not in [found.code for found in spec.solve(start="plan").diagnostics]


def test_a_folder_with_a_devices_name_opens_and_is_saved_over(project):
    spec = project.load(SPEC)
    project.file("plan/summary.csv", "section,name,value,unit,description\ntable,aux,aux.csv,,\n")
    project.file("plan/aux.csv", "i,value\na,1\nb,1\n")
    result = spec.solve(start="plan", out="plan", backend="direct")
    assert "start-unused" not in [found.code for found in result.diagnostics]
    assert "aux.csv" not in os.listdir("plan")


@pytest.mark.parametrize(("out", "held"), [("plan.xlsx", "plan.xlsx"), ("plan", "other.csv")])
def test_a_result_that_is_open_in_excel_is_refused_before_the_solve(project, excel, out, held):
    spec = project.spec(SPEC)
    assert scm("solve", spec, "--out", out).exit_code == 0
    before = contents(project.folder)
    excel.add(held)
    done = scm("solve", spec, "--out", out, "--set", "least=2")
    assert (done.exit_code, done.stdout) == (1, "")
    assert held in done.stderr and "close it in Excel" in done.stderr
    assert contents(project.folder) == before


@pytest.mark.parametrize("held", ["other.csv", "summary.csv"])
def test_a_table_opened_during_the_solve_leaves_the_folder_whole(project, excel, held, monkeypatch):
    spec = project.load(SPEC)
    spec.solve(out="plan", backend="direct")
    before = contents(project.folder)

    real = Engine.solve

    def slowly(*arguments):
        excel.add(held)
        return real(*arguments)

    monkeypatch.setattr(Engine, "solve", slowly)
    with pytest.raises(spec_compiler.SpecError) as caught:
        spec.solve(out="plan", backend="direct", set={"least": 2})
    assert "close it in Excel" in caught.value.diagnostics[0].hint
    assert contents(project.folder) == before


def test_files_that_were_moved_in_go_again_if_a_later_one_cannot_be(project, excel):
    excel.add("m.py")
    assert scm("compile", project.spec(SPEC), "-o", "m.py").exit_code == 1
    assert os.listdir() == ["model.scm"]
