"""Where tables come from: a folder of files, a workbook, a SQLite file, or frames."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from spec_compiler.data.columns import wanted_columns
from spec_compiler.data.database import MARK, read_database, table_names
from spec_compiler.data.delimited import read_delimited
from spec_compiler.data.frames import read_frame, read_parquet
from spec_compiler.data.table import Request, Table, folded
from spec_compiler.diagnostics import Diagnostic, Span, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.files import unreadable
from spec_compiler.ir.model import Model

Source: TypeAlias = str | PathLike[str] | Mapping[str, Any]
LONGEST_SHEET_NAME = 31
_FILES = {".csv": read_delimited, ".tsv": read_delimited, ".parquet": read_parquet}
_WORKBOOKS = (".xlsx", ".xlsm")


class Offer(NamedTuple):
    """A table that a source has. `place` says where, for when two have one name."""

    name: str
    place: str
    read: Callable[[Request], Table]


class Tables:
    """A model's tables by name. Each is read once, when it is first asked for."""

    def __init__(self, model: Model, source: Source | None, moved: Mapping[str, str]) -> None:
        """`moved` gives the paths of sources that have been copied elsewhere."""
        self._model = model
        self._sources: list[tuple[Path | Mapping[str, Any], Span]] = [
            (Path(extra.path), extra.span) for extra in model.extra_data
        ]
        if isinstance(source, Mapping):
            self._sources.insert(0, (source, model.span))
        elif source is not None:
            self._sources.insert(0, (Path(source), Span.start_of(str(source))))
        elif model.data is not None:
            self._sources.insert(0, (Path(model.data.path), model.data.span))
        self._sources = [
            (Path(moved.get(str(given), given)) if isinstance(given, Path) else given, span)
            for given, span in self._sources
        ]
        self._read: dict[str, Table] = {}

    def contents(self) -> dict[Path, list[Path]]:
        """Each source's files that a table may come from."""
        paths = [source for source, _ in self._sources if isinstance(source, Path)]
        return {path: _table_files(path) if path.is_dir() else [path] for path in paths}

    @property
    def notes(self) -> list[Diagnostic]:
        return [note for table in self._read.values() for note in table.notes]

    def get(self, name: str, asked: Span) -> Table:
        key = folded(name)
        if key not in self._read:
            request = Request(name, asked, self._wanted[key], self._model.options)
            self._read[key] = self._offer(name, asked).read(request)
        return self._read[key]

    @cached_property
    def _wanted(self) -> dict[str, set[str]]:
        return wanted_columns(self._model)

    @cached_property
    def _offers(self) -> dict[str, list[Offer]]:
        offers: dict[str, list[Offer]] = {}
        for source, span in self._sources:
            layer: dict[str, list[Offer]] = defaultdict(list)
            for offer in _offers_of(source, span):
                layer[folded(offer.name)].append(offer)
            offers |= layer
        return offers

    def _offer(self, name: str, asked: Span) -> Offer:
        if not self._sources:
            hint = 'add `data "folder"` to the spec, or pass `--data`'
            raise error("no-source", asked, "this reads a table, but there is no data", hint)
        found = self._offers.get(folded(name)) or self._offers.get(
            folded(name[:LONGEST_SHEET_NAME])
        )
        if not found:
            known = [offers[0].name for offers in self._offers.values()]
            hint = did_you_mean(name, known, f"its tables: {listing(known)}")
            raise error("missing-table", asked, f"the data has no table `{name}`", hint)
        if found[1:]:
            message = f"the data has the table `{name}` twice: {listing([o.place for o in found])}"
            raise error("duplicate", asked, message, "remove or rename one")
        return found[0]


def _table_files(folder: Path) -> list[Path]:
    """Hidden files, and the `~$` files of an open workbook, are no tables."""
    try:
        files = sorted(
            path for path in folder.iterdir() if path.name[0] not in ".~" and path.is_file()
        )
    except OSError as fault:
        raise unreadable(folder, Span.start_of(str(folder)), fault) from None
    return [path for path in files if path.suffix.lower() in (*_FILES, *_WORKBOOKS)]


def _offers_of(source: Path | Mapping[str, Any], span: Span) -> Iterator[Offer]:
    if isinstance(source, Mapping):
        for name, frame in source.items():
            yield Offer(str(name), str(name), partial(read_frame, frame))
    elif source.is_dir():
        for path in _table_files(source):
            read = _FILES.get(path.suffix.lower(), _read_sheet_file)
            yield Offer(path.stem, str(path), partial(read, path))
    elif _starts_with(source, span, MARK):
        for name in table_names(source):
            yield Offer(name, name, partial(read_database, source, name))
    elif source.suffix.lower() in _WORKBOOKS:
        from spec_compiler.data.workbook import Workbook

        book = Workbook(source, span)
        for name in book.sheets:
            yield Offer(name, name, partial(book.read, name))
    elif source.suffix.lower() in _FILES:
        yield Offer(source.stem, str(source), partial(_FILES[source.suffix.lower()], source))
    else:
        hint = "give a folder of tables, an .xlsx workbook or a SQLite file"
        raise error("unreadable", span, f"`{source}` is no source of data", hint)


def _starts_with(path: Path, span: Span, mark: bytes) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(mark)) == mark
    except (OSError, ValueError) as fault:
        raise unreadable(path, span, fault) from None


def _read_sheet_file(path: Path, request: Request) -> Table:
    """In a folder, a workbook is one table: the sheet of that name, or else the only one filled."""
    from spec_compiler.data.workbook import Workbook

    book = Workbook(path, request.span)
    sheets = [
        name for name in book.sheets if folded(name) == folded(request.name[:LONGEST_SHEET_NAME])
    ]
    sheets = sheets or book.filled_sheets() or book.sheets[:1]
    if sheets[1:]:
        message = f"`{path}` has the sheets {listing(sheets)}, and any may be the table"
        raise error("ambiguous", request.span, message, f"name the right one `{request.name}`")
    return book.read(sheets[0], request)
