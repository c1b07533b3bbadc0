"""A given plan from a folder, a workbook or one CSV file. Any of its tables may be missing."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import polars as pl

from spec_compiler.data import cells, numerals
from spec_compiler.data.sources import Offer, offers_of
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Span
from spec_compiler.ir.model import Model
from spec_compiler.ir.tables import folded
from spec_compiler.plans.reading import layout
from spec_compiler.plans.reading.grid_edits import take_grid_edits
from spec_compiler.plans.reading.grid_sheet import GridSheet
from spec_compiler.plans.saved import SavedPlan, SavedTable
from spec_compiler.plans.saving import unescaped
from spec_compiler.plans.tidy import MEMBER, SUMMARY


def from_tables(path: Path, model: Model) -> SavedPlan:
    return _Reader(path, model).read()


class _Reader:
    def __init__(self, path: Path, model: Model) -> None:
        self.path, self.model, self.plan = path, model, SavedPlan(str(path))
        self.is_book = not path.is_dir() and path.suffix.lower() not in (".csv", ".tsv")
        self.offers = {offer.name: offer for offer in offers_of(path, Span.start_of(str(path)))}
        self.variables = layout.decisions(model)
        self.places: dict[str, list[Offer]] = defaultdict(list)  # by name in the spec
        self.checksums: dict[str, float] = {}
        self.grids: list[str] = []

    def read(self) -> SavedPlan:
        if SUMMARY in self.offers:
            self._read_summary(self.offers.pop(SUMMARY))
        names = {folded(name): name for name in (*self.model.named, *self.variables)}
        for name, offer in self.offers.items():
            own = name if name in self.model.named else names.get(folded(name), name)
            if own not in self.places:
                self.places[own].append(offer)
        for name, offers in self.places.items():
            if (var := self.variables.get(name)) is not None:
                tables = [self._table(o, layout.headers_of(var, self.model)) for o in offers]
                self.plan.tables[name] = [layout.laid_out(t, var, self.model) for t in tables]
            elif name not in self.model.named and not name.startswith(layout.DERIVED):
                file = self.plan.source if self.is_book else offers[0].place
                self.plan.unknown_names[name] = Span.start_of(file)
        if self.is_book and (sheet := self._grid_sheet()):
            take_grid_edits(self.plan, sheet, self.checksums, self.model)
        return self.plan

    def _grid_sheet(self) -> GridSheet | None:
        """If the summary names none that is there, it may have been renamed."""
        from spec_compiler.data.workbook import Workbook

        book = Workbook(self.path, Span.start_of(self.plan.source))
        for name in self.grids or [name for name in self.plan.unknown_names if name in book.sheets]:
            if (sheet := GridSheet(*book.cells(name))).is_readable or self.grids:
                self.plan.unknown_names.pop(name, None)
                return sheet
        return None

    def _table(self, offer: Offer, headers: list[str]) -> Table:
        table = offer.read(layout.request(offer.name, headers, self.plan.source, self.model))
        if self.is_book:
            return table
        return table.changed(lambda _, column: column._replace(cells=_unescaped(column.cells)))

    def _texts(self, table: Table, *names: str) -> list[list[str]]:
        """Those columns, or nothing in them if one is missing."""
        found = [at for name in names if (at := table.find([name])) is not None]
        if len(found) < len(names):
            return [[] for _ in names]
        return [cells.trimmed(table.column(at).cells).to_list() for at in found]

    def _read_summary(self, offer: Offer) -> None:
        table = self._table(offer, ["section", "name", "value"])
        lines = zip(*self._texts(table, "section", "name", "value"), strict=True)
        at = table.find(["value"]) or 0
        for row, (section, name, value) in enumerate(lines):
            place = value if self.is_book else value.removesuffix(".csv")
            listed = self.offers.pop(place, None) if section in ("table", "sheet") else None
            if section == "table" and listed is not None:
                self.places[name].append(listed)
            elif section == MEMBER:
                self.plan.members.setdefault(name, []).append(value)
            elif (section, name) == ("sheet", "grids") and listed is not None:
                self.grids = [listed.name]
            elif section in ("var", "checksum"):
                line = table.only(np.arange(table.height) == row)
                self._read_number(section, name, SavedTable(line, [], at))

    def _read_number(self, section: str, name: str, given: SavedTable) -> None:
        if section == "checksum":
            self.checksums[name] = float(numerals.numbers_if_any(given.table, given.value)[0])
        elif name in self.variables and not self.variables[name].domain.indices:
            self.plan.tables[name] = [given]
        elif name not in self.model.named or name in self.variables:
            self.plan.unknown_names[name] = given.table.locate(0, given.value)


def _unescaped(texts: pl.Series) -> pl.Series:
    if texts.dtype != pl.String:
        return texts
    marked = texts.filter(texts.str.starts_with("'")).unique().to_list()
    return texts.replace({text: unescaped(text) for text in marked}) if marked else texts
