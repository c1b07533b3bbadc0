"""What worked with the release still works. Only the public interface is used."""

import json
import os
import runpy
import shutil
import subprocess
import sys

import pyscipopt
import pytest

import spec_compiler
from tests.released.commands import COMMANDS, SAVED, SCM, run, run_line, workplace
from tests.released.likeness import assert_file_kept, assert_json_kept, read_json


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(workplace(tmp_path))
    return tmp_path / "project"


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_command_line_gives_what_it_gave(command, folder):
    done = run_line(command, folder)
    assert [text for text in command.get("shows", []) if text not in done.stdout] == []
    assert [text for text in command.get("tells", []) if text not in done.stderr] == []
    for name, texts in command.get("writes", {}).items():
        assert [text for text in texts if text not in (folder / name).read_text("utf-8")] == []
    if "json" in command:
        assert_json_kept(read_json(SAVED / command["json"]), json.loads(done.stdout))
    for name in command.get("saves", []):
        assert_file_kept(SAVED / name, folder / name)


def test_the_program_runs(folder):
    done = run([sys.executable, "program.py"], folder)
    assert done.stdout == "done\n", done.stderr


@pytest.mark.parametrize(
    ("spec", "saved", "objective"),
    [
        ("plant", "plan.json", 480),
        ("plant", "plan.xlsx", 480),
        ("plant", "weekly", 560),
        ("chain", "chain.json", 106),
        ("chain", "chain.xlsx", 106),
    ],
)
def test_a_saved_result_is_the_first_plan(spec, saved, objective, folder):
    """With presolving off, SCIP's first plan of its own is a worse one."""
    first_only = {"limits/solutions": 1, "presolving/maxrounds": 0}
    result = spec_compiler.load(f"specs/{spec}.scm").solve(start=SAVED / saved, option=first_only)
    assert result.objective == pytest.approx(objective)
    assert [found for found in result.diagnostics if "start" in found.code] == []


@pytest.mark.parametrize(
    ("name", "cases"), [("compare", "study/cases"), ("compare-sweep", "grid.cases")]
)
def test_a_saved_study_resumes(name, cases, folder):
    """Another version of `scm` solves the cases again, as the manual says."""
    shutil.copytree(SAVED / cases, folder / cases)
    saved = sorted((SAVED / cases).iterdir())
    (folder / cases / saved[0].name).unlink()
    run_line(COMMANDS[name], folder)
    for output in COMMANDS[name]["saves"]:
        assert_file_kept(SAVED / output, folder / output)
    if spec_compiler.__version__ == "0.1.0":
        for path in saved[1:]:
            assert (folder / cases / path.name).read_bytes() == path.read_bytes()


@pytest.mark.parametrize(("name", "objective"), [("plant", 480), ("language", 38), ("chain", 106)])
def test_modules_and_their_data_mix_across_releases(name, objective, folder, monkeypatch, capsys):
    spec_compiler.load(f"specs/{name}.scm").write(f"{name}.py")
    for module, data in ((folder, SAVED), (SAVED, folder)):
        monkeypatch.setattr(sys, "argv", ["model.py", str(data / f"{name}.data.json")])
        runpy.run_path(str(module / f"{name}.py"), run_name="__main__")
        assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(objective)


def test_a_new_module_builds_from_released_data(folder):
    for name in ("plant", "chain"):
        spec_compiler.load(f"specs/{name}.scm").write(f"{name}.py")
    plant, chain = runpy.run_path("plant.py"), runpy.run_path("chain.py")
    data = plant["load_data"](SAVED / "plant.data.json")
    assert (data["capacity"], data["demand"]["bolt", 2]) == (150, 90)
    assert plant["build"](data | {"capacity": 99}).make["bolt", 2].ub == 99
    data = chain["load_data"](SAVED / "chain.data.json")
    assert len(chain["build"](data, "fleet", {}).trucks) == 2


@pytest.mark.parametrize(("ending", "objective"), [("lp", 31), ("mps", -31)])
def test_a_matrix_file_keeps_its_names_and_its_optimum(ending, objective, folder):
    spec_compiler.load("specs/prices.scm").write(f"prices.{ending}")
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(f"prices.{ending}")
    scip.optimize()
    plan = {var.name: scip.getVal(var) for var in scip.getVars()}
    assert [plan["make(door)"], plan["make(window)"], plan["one()"]] == pytest.approx([2, 6, 1])
    assert scip.getObjVal() == pytest.approx(objective)


def test_the_other_formats_are_told_by_their_endings(folder):
    spec = spec_compiler.load("specs/constructs.scm")
    for name in ("core.scm", "ir.json", "paper.md", "paper.tex"):
        spec.write(name)
    assert spec_compiler.load("core.scm").solve(backend="direct").objective == pytest.approx(1376)
    assert read_json(folder / "ir.json")
    assert "$$" in (folder / "paper.md").read_text("utf-8")
    assert "\\begin{document}" in (folder / "paper.tex").read_text("utf-8")


def test_the_language_server_answers(folder):
    messages = [
        {"id": 1, "method": "initialize", "params": {"processId": None, "capabilities": {}}},
        {"id": 2, "method": "shutdown"},
        {"method": "exit"},
    ]
    bodies = [json.dumps({"jsonrpc": "2.0", **message}) for message in messages]
    asked = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)
    done = subprocess.run([*SCM, "lsp", "--stdio"], input=asked.encode(), capture_output=True)
    assert b'"capabilities"' in done.stdout


def test_a_closed_pipe_exits_with_141():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = subprocess.run([*SCM, "explain"], stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")
