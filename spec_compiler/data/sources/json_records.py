"""Reading JSON: a list of records, one record a line, or such lists under the keys of an object."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from spec_compiler.data.sources.books import Book
from spec_compiler.data.sources.decoding import Lines
from spec_compiler.data.sources.formats import Content, Format, no_table
from spec_compiler.data.sources.grids import cell_text, grid_table, laid_out, mixed_column
from spec_compiler.data.sources.headers import header_score
from spec_compiler.data.table import HEADER, Column, Columns, Request, Table
from spec_compiler.diagnostics import Label, Span, error
from spec_compiler.diagnostics.phrases import listing

Route = tuple[str | int, ...]  # the keys and positions that lead to a value
_BLANKS = re.compile(r"\s*")
_PUNCTUATION = re.compile(r"\s*[,:]?\s*")
_NO_RECORDS = Content(
    Format.JSON,
    "JSON with no records",
    'give a list of objects, as `[{"item": "bolt", "qty": 10}]`; in pandas, `orient="records"`',
)
_LONGEST_INTEGER = 300  # digits that a float can hold


class _Object(dict[str, Any]):
    """A JSON object that remembers a key that it has twice, where a dict would drop a value."""

    repeated: str | None = None


def _object(pairs: list[tuple[str, Any]]) -> _Object:
    result = _Object(pairs)
    if len(result) < len(pairs):
        keys = [key for key, _ in pairs]
        result.repeated = next(key for at, key in enumerate(keys) if key in keys[:at])
    return result


_DECODER = json.JSONDecoder(
    object_pairs_hook=_object,
    parse_int=lambda digits: int(digits) if len(digits) < _LONGEST_INTEGER else digits,
    parse_constant=str,  # `NaN` and `Infinity` are read as they are in a CSV file
    strict=False,
)


class _Records(NamedTuple):
    """A list that may be a table, and the route to it. Each row is an object or a list."""

    route: Route
    rows: list[Any]
    names: list[str] | None = None  # the columns of rows that are lists, if an object names them

    @property
    def header(self) -> list[str]:
        if self.names is not None:
            return self.names
        if not self.rows or isinstance(self.rows[0], dict):
            return [*dict.fromkeys(n for row in self.rows[:100] for n, _, _ in _fields(row))]
        return [*map(cell_text, self.rows[0])]


class JsonFile(Book):
    """The lists of records in a file. Those under a key are its `sheets`."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self._lines = Lines(text, file)
        self._starts: list[int] = []  # of each document; JSON lines have one a line
        documents = [*self._documents()]
        if len(documents) > 1:
            self._lists = [_Records((), documents)]
        else:
            self._lists = [*_lists(documents[0], (0,))]
        if not any(records.rows for records in self._lists):
            raise no_table(file, _NO_RECORDS)
        self.sheets = [*dict.fromkeys(filter(None, map(_name, self._lists)))]

    def _documents(self) -> Iterator[Any]:
        text = self._lines.text
        at = _skip(_BLANKS, text, 0)
        while at < len(text) or not self._starts:
            self._starts.append(at)
            try:
                document, at = _DECODER.raw_decode(text, at)
            except (json.JSONDecodeError, RecursionError) as fault:
                reason = getattr(fault, "msg", "it is nested too deeply").removesuffix(" at")
                span = self._lines.span(getattr(fault, "pos", at))
                message = f"`{self.file}` is JSON, but is broken here: {reason.lower()}"
                raise error("bad-table", span, message, "mend it, or export it again") from None
            at = _skip(_PUNCTUATION, text, at)
            yield document

    def read(self, name: str, request: Request) -> Table:
        return self._read([records for records in self._lists if _name(records) == name], request)

    def read_as_one(self, request: Request) -> Table:
        """Reads the list under the table's name, or the only one with the wanted columns."""
        if names := self.sheets_named(request.name):
            return self.read(names[0], request)
        return self._read(self._lists, request)

    def _read(self, lists: list[_Records], request: Request) -> Table:
        # Of two that have as many of the wanted names, a list goes before a lone object.
        scores = [
            (header_score(records.header, request.wanted.names)[0], records.route != ())
            for records in lists
        ]
        best = [r for r, score in zip(lists, scores, strict=True) if score == max(scores)]
        if len(best) > 1 and max(scores)[0]:
            keys = listing([".".join(map(str, records.route[1:])) for records in best])
            message = f"`{self.file}` has records under {keys}, and any may be the table"
            hint = "give the file itself as a `data` source, and read each list by its key"
            label = Label(request.span, "read here")
            raise error("ambiguous", self._span(best[1].route), message, hint, label)
        records = best[0]
        if not records.rows:
            message = f"the JSON list `{_name(records)}` has no records, and so no columns"
            raise error("bad-table", self._span(records.route), message, _NO_RECORDS.remedy)
        kind = dict if isinstance(records.rows[0], dict) else list
        for row, record in enumerate(records.rows):
            if not isinstance(record, kind):
                message = "this is not a record like the others in its list"
                raise error("bad-table", self._span((*records.route, row)), message, "take it out")
        table = (
            self._of_objects(records, request) if kind is dict else self._of_lists(records, request)
        )
        origin = f"{self.file}, key `{_name(records)}`" if _name(records) else self.file
        return replace(table, origin=origin)

    def _of_objects(self, records: _Records, request: Request) -> Table:
        columns: dict[str, list[Any]] = {}
        routes: dict[str, Route] = {}
        for row, record in enumerate(records.rows):
            for name, route, value in _fields(record):
                if name not in columns:
                    columns[name] = [None] * len(records.rows)
                    routes[name] = route
                columns[name][row] = value
        names = list(columns)

        def locate(row: int, column: int) -> Span:
            route = routes[names[column]] if names else ()
            span = self._span((*records.route, 0 if row == HEADER else row, *route))
            if span.text or row == HEADER:
                return span
            return span._replace(cell=f"record {row + 1:,}, key `{names[column]}`")

        def column(at: int) -> Column:
            cells = columns[names[at]]
            row = next((r for r, cell in enumerate(cells) if isinstance(cell, list | _Twice)), None)
            if row is None:
                return _column(cells)
            what = "a list" if isinstance(cells[row], list) else "two values"
            message = f"`{names[at]}` has {what} in this record, where a table has one value"
            fault = error("bad-table", locate(row, at), message, "give each value its own record")
            return _column([None if isinstance(c, _Twice) else c for c in cells])._replace(
                fault=fault
            )

        return laid_out(
            Table(request, names, Columns(len(names), column), len(records.rows), locate)
        )

    def _of_lists(self, records: _Records, request: Request) -> Table:
        above = [] if records.names is None else [records.names]
        grid = [*above, *records.rows]

        def place(row: int, column: int) -> Span:
            return self._span((*records.route, max(row - len(above), 0), column))

        for row, cells in enumerate(grid):
            if len(cells) != len(grid[0]):
                message = f"this row has {len(cells)} cells, but the header has {len(grid[0])}"
                raise error("bad-table", place(row, 0), message, "write `null` for an empty cell")
        return grid_table(request, grid, place)

    def _span(self, route: Route) -> Span:
        """The place of the value at the end of a route, or as far along it as the file goes."""
        text = self._lines.text
        at = self._starts[int(route[0])] if route else 0
        for step in route[1:]:
            at = next((start for key, start in _children(text, at) if key == step), at)
        length = _DECODER.raw_decode(text, at)[1] - at if text[at] not in "[{" else 1
        return self._lines.span(at, length)


class _Twice:
    """Stands for the value of a key that its object has twice."""


def _column(cells: list[Any]) -> Column:
    """Half of a surrogate pair, which JSON can write, is no character."""
    return mixed_column(
        [
            cell.encode(errors="replace").decode() if isinstance(cell, str) else cell
            for cell in cells
        ]
    )


def _name(records: _Records) -> str:
    return str(records.route[-1]) if len(records.route) > 1 else ""


def _lists(value: Any, route: Route) -> Iterator[_Records]:
    """The lists of records in a document. A document that is an object is a record itself, too."""
    if isinstance(value, list) and all(isinstance(row, dict | list) for row in value[:1]):
        yield _Records(route, value)
    elif isinstance(value, dict):
        names = value.get("columns")
        has_names = isinstance(names, list) and all(isinstance(name, str) for name in names)
        for key, inner in value.items():
            for records in _lists(inner, (*route, key)):
                is_named = (
                    has_names and records.rows is inner and any(isinstance(r, list) for r in inner)
                )
                yield records._replace(names=names) if is_named else records
        if len(route) == 1 and any(not isinstance(inner, dict | list) for inner in value.values()):
            yield _Records((), [value])


def _fields(record: Any, route: Route = ()) -> Iterator[tuple[str, Route, Any]]:
    """A record's values, with their names and routes. `{"a": {"b": 1}}` has the column `a.b`."""
    for key, value in record.items() if isinstance(record, dict) else ():
        if key == record.repeated:
            value = _Twice()
        if isinstance(value, dict):
            yield from _fields(value, (*route, key))
        else:
            yield ".".join(map(str, (*route, key))) if route else key, (*route, key), value


def _children(text: str, at: int) -> Iterator[tuple[str | int, int]]:
    """The keys or positions in the object or list that starts there, and where each value does."""
    opening = text[at]
    at = _skip(_BLANKS, text, at + 1)
    position = 0
    while opening in "[{" and text[at] not in "]}":
        key: str | int = position
        if opening == "{":
            key, at = _DECODER.raw_decode(text, at)
            at = _skip(_PUNCTUATION, text, at)
        yield key, at
        at = _skip(_PUNCTUATION, text, _DECODER.raw_decode(text, at)[1])
        position += 1


def _skip(pattern: re.Pattern[str], text: str, at: int) -> int:
    match = pattern.match(text, at)
    return match.end() if match else at
