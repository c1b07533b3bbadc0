"""Standard output as consoles, shells and other programs set it up."""

import json
import os
import subprocess

import pytest

from spec_compiler.cli.shell import guarded
from tests.support import SCM

SPEC = """
    set Town = {"Köln", "Łódź", "España"}
    var x[Town]
    constraint least[t in Town]: x[t] >= 1
    minimize z: sum(x)
    expect z == 3
"""


def output(*arguments, encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    return subprocess.run([*SCM, *arguments], capture_output=True, env=environment).stdout


@pytest.mark.parametrize(("command", "encoding"), [("solve", "cp1252"), ("compare", "cp932")])
def test_json_is_utf8_on_any_console(project, command, encoding):
    printed = output(command, project.spec(SPEC), "--json", "--backend=direct", encoding=encoding)
    result = json.loads(printed.decode("utf-8"))
    rows = (result if command == "solve" else result["scenarios"]["base"])["tables"]["x"]
    assert [row["index"][0] for row in rows] == ["Köln", "Łódź", "España"]


def test_annotations_for_github_are_utf8_on_any_console(project):
    spec = project.spec("minimize z: Łódź")
    assert "Łódź".encode() in output("check", spec, "--format=github", encoding="cp1252")


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["compile", "--to=lp", "-o", "/dev/stdout"], "Minimize"),
        (["compile", "--to=lp", "-o", "/dev/fd/1"], "Minimize"),
        (["compile", "-o", "link.py"], "def build"),
        (["test", "--junit", "/dev/stdout"], "0 failed\n<?xml"),
    ],
)
def test_standard_output_by_name_adds_to_a_log(project, arguments, text):
    spec, log = project.spec(SPEC), project.file("log", "before\n")
    os.symlink("/dev/stdout", "link.py")
    with log.open("a") as file:
        subprocess.run([*SCM, *arguments, spec], stdout=file, check=True)
        file.write("after\n")
    written = log.read_text()
    assert written.startswith("before\n") and written.endswith("after\n") and text in written
    assert sorted(os.listdir()) == ["link.py", "log", "model.scm"]


def test_an_error_keeps_its_exit_code_when_nobody_reads_it(project):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = subprocess.run([*SCM, "compile", project.spec(SPEC), "--to=nothing"], stderr=pipe)
    assert done.returncode == 2


def test_a_required_argument_that_typer_lets_through_is_wrong_usage(capsys):
    def solve(spec: str, data: str | None = None) -> int:
        return 0

    with pytest.raises(RuntimeError) as ended:
        guarded(solve)(spec=None, data=None)
    assert ended.value.exit_code == 2
    assert "`scm solve` is missing its spec" in capsys.readouterr().err
