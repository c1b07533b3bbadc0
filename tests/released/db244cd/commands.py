"""The command lines of db244cd. As a module, it makes saved/ with the Python that runs it."""

import shutil
import tempfile
import tomllib
from pathlib import Path

import openpyxl

from tests.released.commands import run_line

HERE = Path(__file__).parent
SAVED = HERE / "saved"
COMMANDS = tomllib.loads((HERE / "commands.toml").read_text("utf-8"))

# Copies of plan.xlsx as a planner might edit them: the new values, by sheet and cell.
EDITS = {
    "edited_sheet.xlsx": {("make", "C3"): 30},  # rye in week 2
    "edited_grid.xlsx": {("grids", "E2"): 50, ("grids", "F2"): 10},  # rye in weeks 1 and 2
    "edited_twice.xlsx": {("make", "C3"): 30, ("grids", "F2"): 35},
}


def workplace(folder):
    """Copies project/ and saved/ into a folder, and gives the copy of project/."""
    shutil.copytree(SAVED, folder / "saved")
    return shutil.copytree(HERE / "project", folder / "project")


def record_outputs():
    for command in COMMANDS.values():
        with tempfile.TemporaryDirectory() as temporary:
            folder = workplace(Path(temporary))
            printed = run_line(command, folder).stdout
            if "json" in command:
                (SAVED / command["json"]).write_text(printed, "utf-8")
            for name in command.get("saves", []):
                shutil.move(folder / name, SAVED / name)


def record_edits():
    for name, edits in EDITS.items():
        book = openpyxl.load_workbook(SAVED / "plan.xlsx")
        for (sheet, cell), value in edits.items():
            book[sheet][cell] = value
        book.save(SAVED / name)


if __name__ == "__main__":
    SAVED.mkdir()
    record_outputs()
    record_edits()
