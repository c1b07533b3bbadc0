"""Running the command lines of commands.toml. As a script, it makes saved/ with its own Python."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

HERE = Path(__file__).parent
SAVED = HERE / "saved"
COMMANDS = tomllib.loads((HERE / "commands.toml").read_text("utf-8"))
SCM = [sys.executable, "-m", "spec_compiler"]


def workplace(folder):
    """A copy of project/ to work in, with a copy of saved/ beside it."""
    shutil.copytree(SAVED, folder / "saved")
    return shutil.copytree(HERE / "project", folder / "project")


def run(command, folder):
    environment = os.environ | {"PYTHONUTF8": "1"}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )


def run_line(command, folder):
    done = run([*SCM, *shlex.split(command["run"])], folder)
    assert done.returncode == command.get("exit", 0), f"{command['run']}\n{done.stderr}"
    return done


def record():
    SAVED.mkdir()
    for command in COMMANDS.values():
        with tempfile.TemporaryDirectory() as temporary:
            folder = workplace(Path(temporary))
            done = run_line(command, folder)
            if "json" in command:
                (SAVED / command["json"]).write_text(done.stdout, "utf-8")
            for name in command.get("saves", []):
                shutil.move(folder / name, SAVED / name)


if __name__ == "__main__":
    record()
