"""A saved plan comes back exactly, with one edit, through `diff`, `--fix` and `--start`.

Each plan is drawn at random and is forced by its spec, so its values are known beforehand. The edits
find their cells by position, and use nothing of the reader's.
"""

import csv
import itertools
import json
import random
import shutil
from pathlib import Path

import openpyxl
import pytest

import spec_compiler
from spec_compiler.solving import starts

MEMBERS = [
    *(
        ["a · b", "a", "b · c", "c"],
        ["x ·", "· x", "Paral·lel"],
        ["one, two", "semi;colon", "t\tab"],
    ),
    *(["m8", "M8"], ["007", "7", "07"], ["1.50", "1.5", "1e3"], ["Week 1", "1"], ["-3", "+4", "-"]),
    *(["Total", "Grand total", "Sum"], ["For", "Unit", "Value"], ["value", "item", "summary"]),
    *(
        ["2026-03-02", "03/04/2026", "Jan"],
        ["=1+1", "'=1+1", "''=1+1", "@home"],
        ["it's", "'", '"'],
    ),
    *(["a b", "a  b", "ab"], ["true", "NULL", "n/a"], ["<r>x</r>", "<table>", "a\nb"]),
]
PERIODS = [
    ["1", "2", "3"],
    ["Week 1", "Week 2", "Week 3"],
    ["2026-03-02", "2026-03-09", "2026-03-16"],
    ["Value", "Unit", "Total"],
    ["01", "02", "1"],
    ["early · a", "=late", "Early · a"],
]
NAMES = [("q", "Q"), ("raw_stock", "RawStock"), ("summary", "grids"), ("Total", "value")]
SHAPES = [("Item", "Week"), ("Item", "Site", "Week"), ("Week", "Item"), ("Item", "Site"), ("Week",)]
FORMS = ["json", "folder", "sheet", "grids"]


class Plan:
    """Two vars with whole values, of which some are 0, and a third that is 0 throughout."""

    def __init__(self, seed):
        draw = self.draw = random.Random(seed)
        items = MEMBERS[seed % len(MEMBERS)]
        self.sets = {
            "Item": items,
            "Site": draw.choice([items, draw.choice(MEMBERS)]),
            "Week": PERIODS[seed % len(PERIODS)],
        }
        self.shapes = {name: draw.choice(SHAPES) for name in (*draw.choice(NAMES), "idle")}
        numbers = itertools.count(101)  # each value but 0 is found only once
        self.values = {
            name: {
                entry: next(numbers) if name != "idle" and draw.random() < 0.7 else 0
                for entry in itertools.product(*(self.sets[root] for root in shape))
            }
            for name, shape in self.shapes.items()
        }

    def spec(self, is_forced):
        lines = [
            f"{'periods' if name == 'Week' else 'set'} {name} = {{{json.dumps(keys, ensure_ascii=False)[1:-1]}}}"
            for name, keys in self.sets.items()
        ]
        for name, shape in self.shapes.items():
            lines.append(f"var {name}[{', '.join(shape)}]: integer <= 999")
            if is_forced:
                nested = [*self.values[name].values()]
                for size in (len(self.sets[root]) for root in reversed(shape[1:])):
                    nested = [nested[at : at + size] for at in range(0, len(nested), size)]
                entry = ", ".join(f"i{at}" for at in range(len(shape)))
                binders = ", ".join(f"i{at} in {root}" for at, root in enumerate(shape))
                lines.append(f"param of_{name}[{', '.join(shape)}] = {nested}")
                lines.append(
                    f"constraint is_{name}[{binders}]: {name}[{entry}] == of_{name}[{entry}]"
                )
        return "\n".join([*lines, f"minimize cost: {' + '.join(f'sum({n})' for n in self.shapes)}"])

    def some_entry(self):
        entries = [(name, entry) for name in self.values for entry in self.values[name]]
        return self.draw.choice([pair for pair in entries if self.values[pair[0]][pair[1]]])


def edit(form, old, new):
    """Saves a copy of the plan in which the one value `old` is `new`."""
    if form == "json":
        content = json.loads(Path("plan.json").read_text("utf-8"))
        (row,) = (r for rows in content["tables"].values() for r in rows if r["value"] == old)
        row["value"] = new
        Path("edited.json").write_text(json.dumps(content), "utf-8")
        return "edited.json"
    if form == "folder":
        for path in shutil.copytree("plan", Path("edited")).iterdir():
            with path.open(encoding="utf-8", newline="") as file:
                rows = [*csv.reader(file)]
            if path.name != "summary.csv":
                rows = [[*row[:-1], new] if row[-1] == str(old) else row for row in rows]
            with path.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows)
        return "edited"
    book = openpyxl.load_workbook("plan.xlsx")
    sheets = book.worksheets[1:2] if form == "grids" else book.worksheets[3:]
    # On the grids, a value comes before any total that equals it.
    cells = (cell for sheet in sheets for row in sheet.iter_rows() for cell in row)
    next(cell for cell in cells if cell.value == old).value = new
    book.save(f"{form}.xlsx")
    return f"{form}.xlsx"


def non_zeros(result, names):
    return {
        (name, tuple(map(str, row["index"]))): row["value"]
        for name in names
        for row in result.tables[name]
    }


SEEDS = [seed if seed < 3 else pytest.param(seed, marks=pytest.mark.slow) for seed in range(17)]


@pytest.mark.parametrize("seed", SEEDS)
def test_one_edit_is_read_back_and_nothing_else(project, monkeypatch, seed):
    plan = Plan(seed)
    saved = ["plan.json", "plan", "plan.xlsx"]
    project.load(plan.spec(True)).solve(backend="direct", out=saved)
    for path in saved[1:]:
        assert spec_compiler.diff("plan.json", path).decisions == {}
    free = project.load(plan.spec(False))
    completed = []

    def complete(*arguments, really=starts._completed):
        completed.append(really(*arguments))
        return completed[-1]

    monkeypatch.setattr(starts, "_completed", complete)
    for form in FORMS:
        name, entry = plan.some_entry()
        old = plan.values[name][entry]
        new = plan.draw.choice([0, 7])
        path = edit(form, old, new)
        wanted = {var: dict(values) for var, values in plan.values.items()}
        wanted[name][entry] = new

        changes = spec_compiler.diff(plan.draw.choice(saved), path).decisions
        assert {var: rows.rows() for var, rows in changes.items()} == {
            name: [(*entry, old, new, new - old)]
        }

        fixed = free.solve(fix=path, backend="direct")
        assert non_zeros(fixed, wanted) == {
            (var, key): value for var in wanted for key, value in wanted[var].items() if value
        }
        assert [count["free"] for count in fixed.fix["decisions"].values()] == [0, 0, 0]
        assert [note.code for note in fixed.diagnostics if "fix" in note.code] == ["fixed"]

        started = free.solve(start=path, backend="direct")
        assert completed.pop().plan.tolist() == [v for var in wanted for v in wanted[var].values()]
        notes = (*fixed.diagnostics, *started.diagnostics)
        assert [note for note in notes if note.code.startswith(("plan", "start"))] == []
