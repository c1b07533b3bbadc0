"""A plan from a folder, a workbook or one CSV file. Any of its tables may be missing."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from spec_compiler.data.sources.sources import Offer, files_of, offers_of
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error
from spec_compiler.files.locks import locked
from spec_compiler.files.temporaries import leftovers
from spec_compiler.ir.tables import folded
from spec_compiler.plans.reading import summary
from spec_compiler.plans.reading.grid_edits import take_grid_edits
from spec_compiler.plans.reading.grid_sheet import GridSheet
from spec_compiler.plans.reading.layout import Layout, laid_out, not_a_result
from spec_compiler.plans.saved import SavedFigure, SavedPlan
from spec_compiler.plans.saving import earlier_tables, unescaped
from spec_compiler.plans.tidy import OUTCOMES, SUMMARY

_DERIVED = ("dual.", OUTCOMES)  # how the names begin of tables that are no part of the plan


def from_tables(path: Path, layout: Layout) -> SavedPlan:
    """Read a plan's tables. No other run can replace a folder's files meanwhile."""
    if not path.is_dir():
        return _Reader(path, layout).read()
    with locked(path):
        _refuse_half_saved(path)
        return _Reader(path, layout).read()


def _refuse_half_saved(folder: Path) -> None:
    """Raise an error if a run was killed while it replaced the folder's tables."""
    tables = [*files_of(folder), folder / f"{SUMMARY}.csv", *earlier_tables(folder)]
    for leftover in leftovers(folder):
        if leftover.ending == "old" and any(map(leftover.belongs_to, tables)):
            message = f"`{folder}` may mix two plans: a run was killed while it saved there"
            hint = f"save the plan again; `{leftover.path.name}` is a table of the earlier one"
            raise error("unreadable", Span.start_of(str(folder)), message, hint)


class _Reader:
    def __init__(self, path: Path, layout: Layout) -> None:
        self.path = path
        self.layout = layout
        self.plan = SavedPlan(str(path))
        self.is_book = not path.is_dir() and path.suffix.lower() not in (".csv", ".tsv")
        self.offers = {offer.name: offer for offer in offers_of(path, Span.start_of(str(path)))}
        self.contents = summary.Contents()

    def read(self) -> SavedPlan:
        plan = self.plan
        if SUMMARY in self.offers:
            table = self._table(self.offers.pop(SUMMARY), summary.COLUMNS, is_listed=True)
            self.contents = summary.read_summary(table, plan, self.layout)
        plan.is_partial = not plan.status
        places = self._listed_tables()
        grids = self._grid_sheet() if self.is_book else None
        for name, offers in places.items():
            self._read_figure(name, offers, is_listed=True)
        # A sheet that is just named after a var comes before one that is only spelled like it.
        for title in sorted(self.offers, key=lambda title: self.layout.lacks(title)):
            if (name := self._name_of(title)) not in places:
                places[name] = [self.offers[title]]
                self._read_figure(name, places[name], is_listed=False)
        if grids is not None:
            take_grid_edits(plan, grids, self.contents, self.layout)
        if self.layout.model is None and not plan.status and not plan.figures:
            raise not_a_result(plan.source)
        for name, figure in plan.figures.items():
            plan.figures[name] = self._in_model_order(name, figure)
        return plan

    def _listed_tables(self) -> dict[str, list[Offer]]:
        """Take the tables that the summary lists out of the offers."""
        places: dict[str, list[Offer]] = {}
        for name, listed in self.contents.places.items():
            for place in listed:
                offer = self.offers.pop(place if self.is_book else place.removesuffix(".csv"), None)
                if offer is None:
                    self.plan.is_partial = True
                else:
                    places.setdefault(name, []).append(offer)
        return places

    def _grid_sheet(self) -> GridSheet | None:
        """Take the sheet of grids out of the offers. It may have been renamed."""
        from spec_compiler.data.sources.workbook import Workbook

        listed = self.contents.sheets.get("grids")
        is_there = listed in self.offers
        for title in self.contents.sheets.values():
            self.offers.pop(title, None)
        titles = [listed] if listed and is_there else [*self.offers]
        book = Workbook(self.path, Span.start_of(self.plan.source))
        for title in titles:
            is_table = self._name_of(title) in self.layout.variables
            if title in book.sheets and (is_there or not is_table):
                sheet = GridSheet(*book.cells(title))
                if is_there or sheet.headers:
                    self.offers.pop(title, None)
                    return sheet
        return None

    def _name_of(self, title: str) -> str:
        """Find the figure that a file or sheet is named after, if only one can be meant."""
        names = self.contents.places if self.layout.model is None else self.layout.model.named
        alike = [name for name in names if folded(name) == folded(title)]
        alike = [name for name in alike if self.layout.wants(name)] or alike
        return alike[0] if title not in names and len(alike) == 1 else title

    def _read_figure(self, name: str, offers: list[Offer], is_listed: bool) -> None:
        plan = self.plan
        layout = self.layout
        if not layout.wants(name) or (layout.model is None and name.startswith(_DERIVED)):
            if layout.lacks(name) and not name.startswith(_DERIVED):
                place = plan.source if self.is_book else offers[0].place
                plan.unknown_names[name] = Span.start_of(place)
            return
        is_extra = layout.model is None and name not in self.contents.places
        if is_extra and plan.status:
            return  # with no spec, nothing says that a user's own table is part of a saved result
        index = self._index_of(name)
        try:
            tables = [self._table(offer, index or (), is_listed) for offer in offers]
            is_alone = not self.is_book and not self.path.is_dir()
            if is_extra and not is_alone and tables[0].find(["value", name]) is None:
                return
        except SpecError:
            if is_extra and self.is_book:
                return  # such as an empty sheet
            raise
        parts = [laid_out(table, name, index) for table in tables]
        if index is None:
            index = tuple(parts[0].table.headers[at] for at in parts[0].keys)
            parts[1:] = [laid_out(table, name, index) for table in tables[1:]]
        kind = "var" if name in self.contents.indices or layout.model is not None else None
        if kind is None and name in plan.text_kpis:
            kind = "kpi"
        plan.figures[name] = SavedFigure(parts, kind, self.contents.units.get(name), index)

    def _index_of(self, name: str) -> tuple[str, ...] | None:
        """Give the headers that a var was saved with, or else those that the model expects."""
        saved = self.contents.indices.get(name)
        expected = self.layout.index_of(name)
        if saved is None or (expected is not None and len(saved) != len(expected)):
            return expected
        return saved

    def _in_model_order(self, name: str, figure: SavedFigure) -> SavedFigure:
        """Lay a var out anew if the model's indices are not those that it was saved with."""
        expected = self.layout.index_of(name)
        if expected is None or expected == figure.index:
            return figure
        tables = [
            laid_out(part.table, name, expected)._replace(warnings=part.warnings)
            for part in figure.tables
        ]
        return replace(figure, tables=tables, index=expected)

    def _table(self, offer: Offer, index: Sequence[str], is_listed: bool) -> Table:
        """Read a table, without the apostrophes that keep a CSV file's texts from being run."""
        request = self.layout.request(offer.name, index, self.plan.source)
        table = offer.read(request if is_listed else replace(request, note=self._keep_warning))
        if self.is_book:
            return table
        return table.changed(lambda _, column: column._replace(cells=_unescaped(column.cells)))

    def _keep_warning(self, diagnostic: Diagnostic) -> None:
        """Keep a doubt about a cell of a table that was made by hand."""
        if diagnostic.severity == "warning" and diagnostic not in self.plan.warnings:
            self.plan.warnings.append(diagnostic)


def _unescaped(texts: pl.Series) -> pl.Series:
    if texts.dtype != pl.String:
        return texts
    marked = texts.filter(texts.str.starts_with("'")).unique().to_list()
    return texts.replace({text: unescaped(text) for text in marked}) if marked else texts
