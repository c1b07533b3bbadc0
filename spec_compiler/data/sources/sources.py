"""Where a model's tables come from, and which source a table is taken from if several have it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

from spec_compiler.data.sources import table_files
from spec_compiler.data.sources.books import LONGEST_SHEET_NAME
from spec_compiler.data.sources.formats import Format, identify
from spec_compiler.data.sources.frames import read_frame
from spec_compiler.data.sources.table_files import Offer, file_offer, table_name
from spec_compiler.data.table import Request, Table
from spec_compiler.diagnostics import Diagnostic, Label, Span, SpecError, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir.declarations import tables_read
from spec_compiler.ir.model import Model
from spec_compiler.ir.tables import folded

__all__ = ["LONGEST_SHEET_NAME", "Offer", "Source", "Sources", "files_of", "offers_of"]

Source: TypeAlias = str | PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class _Layer:
    """One source, and who named it. The `caller` did so by `--data`, or by `data=` in Python."""

    source: Path | Mapping[str, Any]
    span: Span
    named_by: Literal["spec", "caller", "scenario", "frames"]
    code_page: str | None

    @cached_property
    def offers(self) -> dict[str, list[Offer]]:
        """Its tables by their folded names."""
        by_name: dict[str, list[Offer]] = defaultdict(list)
        for offer in offers_of(self.source, self.span, self.code_page):
            by_name[folded(offer.name)].append(offer)
        return {
            name: [offer for offer in offers if not offer.gives_way] or offers
            for name, offers in by_name.items()
        }

    @property
    def folder(self) -> Path | None:
        return self.source if isinstance(self.source, Path) and self.source.is_dir() else None

    @property
    def spare_files(self) -> list[Path]:
        return table_files.spare_files(self.folder) if self.folder else []

    def spare_files_named(self, name: str) -> list[Path]:
        return [path for path in self.spare_files if folded(table_name(path)) == folded(name)]

    def tables(self, request: Request) -> list[Offer]:
        """Its tables of that name. A file such as `orders.txt` counts if it has a wanted column."""
        for name in (request.name, request.name[:LONGEST_SHEET_NAME]):
            if folded(name) in self.offers:
                return self.offers[folded(name)]
        paths = self.spare_files_named(request.name)
        return [file_offer(path) for path in paths if table_files.names_a_column(path, request)]


class Sources:
    """A model's sources, the last on top."""

    def __init__(
        self,
        model: Model,
        source: Source | None,
        moved: Mapping[str, str],
        frames: Mapping[str, Any] | None = None,
    ) -> None:
        """Lays the spec's own sources, the caller's `source`, the scenarios' and the `frames`.

        The caller's takes the place of the spec's first. `moved` has the paths of sources that
        were copied elsewhere.
        """
        self._model = model
        self._moved = moved
        self._layers: list[_Layer] = []
        if source is None and model.data is not None:
            self._add(model.data.path, model.data.span, "spec")
        for extra in model.extra_data:
            if not extra.of_scenario:
                self._add(extra.path, extra.span, "spec")
        if source is not None:
            span = model.span if isinstance(source, Mapping) else Span.start_of(str(source))
            self._add(source, span, "caller")
        for extra in model.extra_data:
            if extra.of_scenario:
                self._add(extra.path, extra.span, "scenario")
        if frames:
            self._add(frames, model.span, "frames")

    def _add(
        self, source: Source, span: Span, named_by: Literal["spec", "caller", "scenario", "frames"]
    ) -> None:
        if not isinstance(source, Mapping):
            source = Path(self._moved.get(str(Path(source)), source))
        self._layers.append(_Layer(source, span, named_by, self._model.options.encoding))

    @property
    def names(self) -> list[str]:
        offers = {name: same for layer in self._layers for name, same in layer.offers.items()}
        return [same[0].name for same in offers.values()]

    def contents(self) -> dict[Path, list[Path]]:
        """Each source's files that a table may come from."""
        read = {folded(t.file) for found in self._model.declarations for t in tables_read(found)}
        return {
            layer.source: [
                *files_of(layer.source),
                *(path for path in layer.spare_files if folded(table_name(path)) in read),
            ]
            for layer in self._layers
            if isinstance(layer.source, Path)
        }

    def read(self, request: Request) -> Table:
        if not self._layers:
            hint = 'add `data "folder"` to the spec, or pass `--data`'
            raise error("no-source", request.span, "this reads a table, but there is no data", hint)
        holders = [(layer, offers) for layer in self._layers if (offers := layer.tables(request))]
        is_in_table_file = any(layer.offers.get(folded(o[0].name)) for layer, o in holders)
        offers = [] if is_in_table_file else self._inside_workbooks(request)
        offers = offers or (holders[-1][1] if holders else self._last_resort(request))
        if not offers:
            raise self._missing(request)
        if len(offers) > 1:
            places = listing([offer.place for offer in offers])
            message = f"the data has the table `{request.name}` twice: {places}"
            raise error("duplicate", request.span, message, "remove or rename one")
        table = offers[0].read(request)
        notes = (*table.notes, *_overruled(request, [layer for layer, _ in holders]))
        return replace(table, origin=table.origin or offers[0].place, notes=notes)

    def _inside_workbooks(self, request: Request) -> list[Offer]:
        """The named tables of that name in the workbooks of a folder."""
        for layer in reversed(self._layers):
            offers = table_files.named_tables_in(layer.folder, request.span) if layer.folder else ()
            if named := [offer for offer in offers if folded(offer.name) == folded(request.name)]:
                return named
        return []

    def _last_resort(self, request: Request) -> list[Offer]:
        """Any file of that name that may be a table, or a source that is itself named so."""
        for layer in reversed(self._layers):
            paths = layer.spare_files_named(request.name)
            source = layer.source
            if isinstance(source, Path) and not layer.folder:
                paths = [source] if folded(table_name(source)) == folded(request.name) else []
            if paths:
                return [*map(file_offer, paths)]
        return []

    def _missing(self, request: Request) -> SpecError:
        spare = [table_name(path) for layer in self._layers for path in layer.spare_files]
        hint = f"its tables: {listing(self.names)}"
        hint = did_you_mean(request.name, [*self.names, *spare], hint)
        message = f"the data has no table `{request.name}`"
        folders = [layer.folder for layer in self._layers if layer.folder]
        others = [
            path
            for folder in folders
            for path in sorted({*table_files.files_in(folder)} - {*files_of(folder)})
        ]
        alike = [p for p in others if folded(p.name.partition(".")[0]) == folded(request.name)]
        if alike:
            content = identify(alike[0], request.span)
            message += f", and `{alike[0]}` cannot be read as one: it is {content.description}"
            hint = content.remedy
            if content.format is not Format.OTHER:
                message += ", under an ending that tables do not have"
                hint = "give that file itself as a `data` source, or rename it"
        elif others:
            hint += f"; its other files: {listing([path.name for path in others])}"
        return error("missing-table", request.span, message, hint)


def _overruled(request: Request, holders: list[_Layer]) -> Iterator[Diagnostic]:
    """A note if the caller's source and a `data` line both have the table, so one is not read."""
    if len(holders) < 2 or holders[-1].named_by == "frames":
        return
    callers = [layer for layer in holders if layer.named_by == "caller"]
    if not callers:
        return
    given = f"`{callers[0].source}`" if isinstance(callers[0].source, Path) else "the frames given"
    if holders[-1] is callers[0]:
        line = holders[-2]
        message = f"`{request.name}` is read from {given}, and not from `{line.source}`"
        hint = "to read this source's table, leave it out of the data that you give"
    else:
        line = holders[-1]
        message = f"`{request.name}` is read from `{line.source}`, and not from {given}"
        hint = "a scenario's tables replace all others"
    paths = [layer.source for layer in (line, callers[0]) if isinstance(layer.source, Path)]
    if len(paths) == 2 and paths[0].samefile(paths[1]):
        return
    label = Label(request.span, "read here")
    yield Diagnostic("table-replaced", "note", line.span, message, hint, (label,))


def files_of(source: Path) -> list[Path]:
    return table_files.table_files(source) if source.is_dir() else [source]


def offers_of(
    source: Path | Mapping[str, Any], span: Span, code_page: str | None = None
) -> Iterator[Offer]:
    """The tables of a source. For a folder, those whose endings show them to be tables."""
    if isinstance(source, Mapping):
        for name, frame in source.items():
            yield Offer(str(name), f"the frame `{name}`", partial(read_frame, frame))
    elif source.is_dir():
        yield from map(file_offer, files_of(source))
    else:
        yield from table_files.offers_in(source, span, code_page)
