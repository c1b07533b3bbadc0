"""`scm template`: a workbook of the tables that a spec reads, filled with any existing data."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from spec_compiler.data import cells
from spec_compiler.data.columns import Axis, axes_of, own_name
from spec_compiler.data.members import tidy
from spec_compiler.data.sources import LONGEST_SHEET_NAME
from spec_compiler.data.table import Table, folded
from spec_compiler.diagnostics import SpecError, error
from spec_compiler.evaluation import joining
from spec_compiler.ir import declarations as d
from spec_compiler.ir.printer import plain_member, show
from spec_compiler.ir.walk import uses
from spec_compiler.matrix.instance import Instance
from spec_compiler.reports.sheets import LONGEST_TEXT, MOST_COLUMNS, MOST_ROWS, Book
from spec_compiler.reports.tidy import distinct_names

_MOST_BLANK_ROWS = 100_000
_KINDS = {"integer": "whole number", "bool": "yes or no", "number": "number", "text": "text"}


@dataclass
class Column:
    """`names` are the headers accepted for the column. A new sheet uses the first."""

    names: tuple[str, ...]
    holds: str
    doc: str
    param: d.Param | None = None
    cells: list[object] = field(default_factory=list)

    @property
    def note(self) -> str:
        unit = f" [{self.param.unit}]" if self.param and self.param.unit else ""
        return f"{self.holds}{unit}\n{self.doc}".strip()


@dataclass
class Sheet:
    source: d.FromTable
    columns: dict[str, Column] = field(default_factory=dict)
    scalars: dict[str, Column] = field(default_factory=dict)
    readers: list[d.Set | d.Param] = field(default_factory=list)


def template(instance: Instance) -> bytes:
    with suppress(SpecError):  # without data, the sets listed in the spec can still be filled in
        instance.work(f for f in instance.model.declarations if _is_static(instance, f))
    sheets, book = _required_sheets(instance), Book()
    names = _sheet_names(sheets)
    guide = [
        (name, column.names[0], column.holds, column.param and column.param.unit, column.doc)
        for name, sheet in zip(names, sheets, strict=True)
        for column in (*sheet.columns.values(), *sheet.scalars.values())
    ]
    (about,) = distinct_names(["about"], LONGEST_SHEET_NAME, tuple(names))
    book.sheet(about, ("sheet", "column or row", "holds", "unit", "description"), guide)
    for name, sheet in zip(names, sheets, strict=True):
        columns = _filled(instance, sheet)
        if excess := _excess(columns):
            message = f"the table `{sheet.source.table}` has {excess} than a sheet can hold"
            raise error("too-large", sheet.source.span, message, "keep this data as CSV or Parquet")
        headers = [plain_member(column.names[0]) for column in columns]
        # Keys are formatted as text, or a spreadsheet would turn 007 into 7.
        formats = [None if column.param or not column.holds else book.text for column in columns]
        written = book.sheet(name, headers, zip(*(c.cells for c in columns), strict=True), formats)
        for at, column in enumerate(columns):
            if column.note:
                written.write_comment(0, at, column.note, {"x_scale": 2})
    return book.content()


def _excess(columns: list[Column]) -> str | None:
    if len(columns) > MOST_COLUMNS:
        return "more columns"
    if len(columns[0].cells) > MOST_ROWS:
        return "more rows"
    texts = (cell for column in columns for cell in column.cells if isinstance(cell, str))
    return "a longer text" if any(len(text) > LONGEST_TEXT for text in texts) else None


def _is_static(instance: Instance, found: d.Decl) -> bool:
    return found.centre in (None, instance.model.stages[0]) and isinstance(found, d.Set | d.Param)


def _required_sheets(instance: Instance) -> list[Sheet]:
    sheets: dict[str, Sheet] = {}
    for found in instance.model.declarations:
        if isinstance(found, d.Set | d.Param) and isinstance(found.source, d.FromTable):
            sheet = sheets.setdefault(folded(found.source.table), Sheet(found.source))
            sheet.readers.append(found)
            scalar = isinstance(found, d.Param) and not found.domain.indices
            for column in _columns(instance, found, found.source):
                by_name = sheet.scalars if scalar else sheet.columns
                known = next(
                    (n for n in map(folded, column.names) if n in by_name), folded(column.names[0])
                )
                by_name.setdefault(known, column)
    return list(sheets.values())


def _columns(instance: Instance, found: d.Set | d.Param, source: d.FromTable) -> Iterator[Column]:
    model = instance.model
    axes: list[Axis] = axes_of(found, model)
    across = model.set(source.across).roots[0] if source.across else None
    if across is not None:
        del axes[max(at for at, axis in enumerate(axes) if axis.root == across)]
    given = source.columns if isinstance(found, d.Set) or across else source.columns[:-1]
    for at, axis in enumerate(axes):
        # The root's name serves every declaration that reads this table.
        twice = sum(other.root == axis.root for other in axes) > 1
        names = (
            (given[at],)
            if given
            else axis.names
            if twice
            else (own_name(model.set(axis.root)), *axis.names)
        )
        yield Column(names, f"a member of {model.set(axis.set).title}", model.set(axis.root).doc)
    if isinstance(found, d.Param):
        holds = f"a member of {found.member_of}" if found.member_of else _KINDS[found.type]
        limits = ((">=", found.lower), ("<=", found.upper), ("if empty:", found.default))
        holds = ", ".join([holds, *(f"{word} {show(limit)}" for word, limit in limits if limit)])
        headers = [source.columns[-1] if source.columns else own_name(found)]
        if across is not None:
            members = instance.store.members.get(across)
            headers = members.keys.to_list() if members else []
        yield from (
            Column((header,), holds, found.doc.replace("\n", " "), found) for header in headers
        )


def _sheet_names(sheets: list[Sheet]) -> list[str]:
    names: dict[str, str] = {}
    for sheet in sheets:
        name = sheet.source.table[:LONGEST_SHEET_NAME]
        odd = (
            set(name) & set("[]:*?/\\")
            or not name
            or name != name.strip("'")
            or name.lower() == "history"
        )
        if odd or folded(name) in names:
            message = f"`{sheet.source.table}` cannot be told apart as a sheet's name"
            hint = "rename the table: a sheet has at most 31 characters, and none of []:*?/\\"
            raise error("bad-table", sheet.source.span, message, hint)
        names[folded(name)] = name
    return list(names.values())


def _filled(instance: Instance, sheet: Sheet) -> list[Column]:
    table = None
    try:
        table = instance.tables.get(sheet.source.table, sheet.source.span)
    except SpecError as fault:
        if fault.diagnostics[0].code not in ("no-source", "missing-table", "unreadable"):
            raise
    if not sheet.columns:
        return _scalars(instance, sheet, table)
    columns = [*sheet.columns.values(), *sheet.scalars.values()]
    height = table.height if table else _list_keys(instance, sheet, columns)
    for column in columns:
        at = table.find(column.names) if table else None
        column.cells = (
            _copied(table, at, column.param) if table and at is not None else column.cells
        )
        column.cells = column.cells or [None] * height
    return columns


def _scalars(instance: Instance, sheet: Sheet, table: Table | None) -> list[Column]:
    store, rows = instance.store, list(sheet.scalars.values())
    values: list[object] = []
    for row in rows:
        assert row.param is not None
        with suppress(SpecError):
            instance.work([row.param])
        stored = store.values.get(row.param.name) if table else None
        given = store.plain(stored.data, row.param.type, row.param.root) if stored else []
        values.append(given[0] if given else None)
    return [
        Column(("name",), "the name of a setting", "", cells=[row.names[0] for row in rows]),
        Column(("value",), "", "", cells=values),
        Column(("unit",), "", "", cells=[row.param and row.param.unit for row in rows]),
        Column(("description",), "", "", cells=[row.doc for row in rows]),
    ]


def _list_keys(instance: Instance, sheet: Sheet, columns: list[Column]) -> int:
    """Fills a new table's key columns if the spec alone gives the keys. Returns the row count."""
    reader, store = sheet.readers[0], instance.store
    wide = any(isinstance(r.source, d.FromTable) and r.source.across for r in sheet.readers)
    if wide or not all(name in store.sets or name in store.values for name in uses(reader.domain)):
        return 0
    keys = joining.keys_of(instance.ev, reader.domain)
    if isinstance(reader, d.Set) or len(keys) > _MOST_BLANK_ROWS:
        return 0
    for at, (index, column) in enumerate(zip(reader.domain.indices, columns, strict=False)):
        column.cells = store.members[index.root].plain[keys.column(at)].tolist()
    return len(keys)


def _copied(table: Table, at: int, param: d.Param | None) -> list[object]:
    """A column's cells, with numbers parsed. A column that cannot be parsed is copied as text."""
    if param is not None and param.type in ("number", "integer"):
        with suppress(SpecError):
            values, empty = cells.numbers(table, at, param)
            # A numeric cell keeps only 16 digits, so a number with more is written as text.
            return [
                None if gap else value if float(f"{value:.16g}") == value else repr(value)
                for value, gap in zip(values.tolist(), empty.tolist(), strict=True)
            ]
    if param is not None and param.root is None:
        return list(cells.trimmed(table.columns[at]).to_list())
    return [plain_member(key) for key in tidy(table.columns[at])]
