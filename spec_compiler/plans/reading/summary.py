"""Reading the summary of a folder or a workbook."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from spec_compiler.data.table import Table
from spec_compiler.diagnostics import error
from spec_compiler.plans import legend
from spec_compiler.plans.checksums import CHECKSUM
from spec_compiler.plans.legend import Legend
from spec_compiler.plans.reading.layout import Layout
from spec_compiler.plans.saved import SavedFigure, SavedPlan, SavedTable
from spec_compiler.plans.tidy import HORIZON, INDEX, MEMBER, TEXT

COLUMNS = ("section", "name", "value")


@dataclass
class Contents:
    """What a summary says of the other tables. All is by a figure's name in the spec.

    `places` are each table's files or sheets, and `indices` the headers of each var's indices.
    """

    places: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    units: dict[str, str | None] = field(default_factory=dict)
    indices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    sheets: dict[str, str] = field(default_factory=dict)  # `grids` and `limits`
    checksums: dict[str, float] = field(default_factory=dict)
    legend: Legend = field(default_factory=Legend)


def read_summary(table: Table, plan: SavedPlan, layout: Layout) -> Contents:
    """Put a summary's status, single values and members into a plan, and give the rest."""
    reader = _Reader(table, plan, layout)
    if all(table.find([name]) is not None for name in COLUMNS):
        lines = zip(*(_texts(table, name) for name in (*COLUMNS, "unit")), strict=True)
        for row, (section, name, value, unit) in enumerate(lines):
            reader.read_line(row, section.strip(), name.strip(), value, unit or None)
    plan.terms = plan.terms or plan.breakdown
    return reader.contents


def _texts(table: Table, header: str) -> list[str]:
    if (at := table.find([header])) is None:
        return [""] * table.height
    return table.column(at).cells.cast(pl.String).fill_null("").to_list()


def _number(text: str) -> float | None:
    """Read a number that a spreadsheet may have saved again, with a decimal comma."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


class _Reader:
    def __init__(self, table: Table, plan: SavedPlan, layout: Layout) -> None:
        self.table = table
        self.plan = plan
        self.layout = layout
        self.contents = Contents()
        self._ranked: set[str] = set()
        self._values = table.find(["value"]) or 0

    def read_line(self, row: int, section: str, name: str, value: str, unit: str | None) -> None:
        plan = self.plan
        contents = self.contents
        if section == MEMBER:
            plan.members.setdefault(name, []).append(value)
        elif section == HORIZON:
            plan.horizons.setdefault(name, []).append(value)
        elif section == TEXT:
            plan.text_kpis.add(name)
        elif section == INDEX:
            contents.indices[name] = (*contents.indices.get(name, ()), value)
        elif section in legend.SECTIONS:
            if not contents.legend.add_line(section, name, value):
                message = "this hidden row, which tells how to read the grids, has been changed"
                span = self.table.locate(row, self._values)
                raise error("bad-table", span, message, "undo the change, or remove the row")
        elif section == CHECKSUM and (number := _number(value)) is not None:
            contents.checksums[name] = number
        elif section == "table":
            contents.places[name].append(value.strip())
            contents.units[name] = unit
        elif section == "sheet":
            contents.sheets[name] = value.strip()
        elif section in ("var", "let", "kpi", "objective"):
            self._read_scalar(row, section, name, unit)
        else:
            self._read_outcome(section, name, value, unit)

    def _read_scalar(self, row: int, kind: str, name: str, unit: str | None) -> None:
        plan = self.plan
        layout = self.layout
        if kind == "objective" and not plan.is_chain:
            plan.objective_name = name
        if layout.model is not None and kind != "var":
            return
        if layout.wants(name) and not layout.index_of(name):
            line = self.table.only(np.arange(self.table.height) == row)
            # A table of its own, so that the texts in other rows say nothing about this number.
            line = replace(line, part_of=None)
            tables = [SavedTable(line, [], self._values)]
            plan.figures[name] = SavedFigure(tables, "kpi" if name in self._ranked else kind, unit)
        elif layout.lacks(name) or layout.wants(name):
            plan.unknown_names[name] = self.table.locate(row, self._values)

    def _read_outcome(self, section: str, name: str, value: str, unit: str | None) -> None:
        """Read a line about the solve. A centre's own terms come after its status."""
        plan = self.plan
        if section == "result" and name == "status":
            plan.status = value
        elif section == "result" and name == "objective":
            plan.objective = _number(value)
            plan.unit = unit
        elif section == "result" and name.endswith(".status"):
            plan.is_chain = True
        elif section in ("breakdown", "term") and not plan.is_chain:
            (plan.terms if section == "term" else plan.breakdown)[name] = _number(value) or 0.0
        elif section == "rank":
            self._ranked.add(name.rpartition(".")[0])
        elif section == "hedge":
            plan.hedged = True
            if name == "worst.share":
                plan.worst = _number(value)
            elif name == "until":
                plan.shares_until = value != ""
        elif section in ("error", "warning", "note"):
            plan.diagnostics.append({"severity": section, "code": name, "message": value})
        elif section == "about":
            plan.about[name] = value
