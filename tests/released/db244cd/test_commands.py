"""The command lines, specs and programs of db244cd still work, through the public interface."""

import json
import runpy
import sys

import pyscipopt
import pytest

import spec_compiler
from tests.released.commands import run_line
from tests.released.db244cd.commands import COMMANDS, HERE, SAVED
from tests.released.db244cd.fixtures import folder
from tests.released.db244cd.likeness import assert_output_kept, read_saved_json
from tests.released.likeness import assert_json_kept

LINES = [
    pytest.param(command, id=name, marks=() if command.get("quick") else pytest.mark.slow)
    for name, command in COMMANDS.items()
]
SPECS = sorted(path.name for path in (HERE / "project" / "specs").glob("*.scm"))


def value_at(content, path):
    for key in path.split("."):
        content = content[int(key) if isinstance(content, list) else key]
    return content


@pytest.mark.parametrize("command", LINES)
def test_a_command_line_gives_what_it_gave(command, folder):
    printed = run_line(command, folder).stdout
    for text in command.get("shows", []):
        assert text in printed
    for path, value in command.get("holds", {}).items():
        assert value_at(json.loads(printed), path) == pytest.approx(value, abs=1e-6), path
    if "json" in command:
        assert_json_kept(read_saved_json(SAVED / command["json"]), json.loads(printed))
    for name in command.get("saves", []):
        assert_output_kept(SAVED / name, folder / name)
    for name, texts in command.get("writes", {}).items():
        for text in texts:
            assert text in (folder / name).read_text("utf-8")


@pytest.mark.parametrize("name", SPECS)
def test_a_spec_meets_its_expectations_with_no_warning(name, folder):
    spec = spec_compiler.load(f"specs/{name}")
    assert [str(remark) for remark in spec.check() if remark.severity != "note"] == []
    tested = spec.test()
    assert tested.scenarios["base"] and tested, repr(tested)


@pytest.mark.slow
def test_the_notebook_program_runs(folder, capsys):
    runpy.run_path("notebook.py")
    assert capsys.readouterr().out == "done\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "objective"), [("additions", 113), ("calendars", 64), ("ranks", 47.6)]
)
def test_modules_and_their_data_mix_across_releases(name, objective, folder, monkeypatch, capsys):
    spec_compiler.load(f"specs/{name}.scm").write(f"{name}.py")
    for module, data in ((folder, SAVED), (SAVED, folder)):
        monkeypatch.setattr(sys, "argv", ["model.py", str(data / f"{name}.data.json")])
        runpy.run_path(str(module / f"{name}.py"), run_name="__main__")
        assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(objective, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "objective"),
    [
        ("ranks", {}, 47.6),
        ("news", {"hedge": True, "only": "order", "until": 1}, 33.75),
        ("news", {"hedge": True, "only": ["order"], "until": 1, "worst": 0.25}, 20),
    ],
)
def test_an_lp_file_keeps_its_optimum(name, options, objective, folder):
    spec_compiler.load(f"specs/{name}.scm").write("model.lp", **options)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem("model.lp")
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(objective, abs=1e-4)
