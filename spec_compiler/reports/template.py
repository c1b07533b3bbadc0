"""`scm template`: a workbook of the tables that a spec reads, filled with any existing data."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from spec_compiler.data.cells import cells, numerals
from spec_compiler.data.cleaning import clutter
from spec_compiler.data.columns import layout_of
from spec_compiler.data.sources.sources import LONGEST_SHEET_NAME
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import SpecError, error
from spec_compiler.evaluation import joining
from spec_compiler.ir import declarations as d
from spec_compiler.ir.printer import plain_member
from spec_compiler.ir.tables import folded
from spec_compiler.ir.walk import uses
from spec_compiler.matrix.instance import Instance
from spec_compiler.plans.tidy import distinct_names
from spec_compiler.reports.sheets import LONGEST_TEXT, MOST_COLUMNS, MOST_ROWS, Book
from spec_compiler.reports.template_plan import Block, Column, required_blocks

_MOST_BLANK_ROWS = 100_000


def template(instance: Instance) -> bytes:
    with suppress(SpecError):  # without data, the sets listed in the spec can still be filled in
        instance.work(instance.static_data)
    blocks, book = required_blocks(instance), Book()
    names = _sheet_names(blocks)
    guide = [
        (name, column.names[0], column.holds, column.param and column.param.unit, column.doc)
        for name, block in zip(names, blocks, strict=True)
        for column in (*block.columns.values(), *block.scalars.values())
    ]
    (about,) = distinct_names(["about"], LONGEST_SHEET_NAME, tuple(names))
    book.sheet(about, ("sheet", "column or row", "holds", "unit", "description"), guide)
    for name, block in zip(names, blocks, strict=True):
        _write(book, name, block, _filled(instance, block) or [Column(("",), "", "")])
    return book.content()


def _write(book: Book, name: str, block: Block, columns: list[Column]) -> None:
    _, area, header_rows = layout_of(block.source)
    top, left = (area.top if area else 0) + header_rows - 1, area.left if area else 0
    if excess := _excess(columns, top, left):
        message = f"the table `{block.source.file}` has {excess} than a sheet can hold"
        raise error("too-large", block.source.span, message, "keep this data as CSV or Parquet")
    headers = [plain_member(column.names[0]) for column in columns]
    # Keys are formatted as text, or a spreadsheet would turn 007 into 7.
    formats = [book.text if column.is_key else None for column in columns]
    rows = zip(*(column.cells for column in columns), strict=True)
    sheet = book.sheet(name, headers, rows, formats, top, left)
    if header_rows > 1:
        book.heading(sheet, top - 1, left, [column.above for column in columns])
    for at, column in enumerate(columns, left):
        if column.note:
            sheet.write_comment(top, at, column.note, {"x_scale": 2})


def _excess(columns: list[Column], top: int, left: int) -> str | None:
    if left + len(columns) > MOST_COLUMNS:
        return "more columns"
    if top + len(columns[0].cells) > MOST_ROWS:
        return "more rows"
    texts = (cell for column in columns for cell in column.cells if isinstance(cell, str))
    return "a longer text" if any(len(text) > LONGEST_TEXT for text in texts) else None


def _sheet_names(blocks: list[Block]) -> list[str]:
    """For each block. Those of one source share a sheet."""
    names: dict[str, str] = {}
    for source in (block.source for block in blocks):
        name = source.file[:LONGEST_SHEET_NAME]
        odd = set(name) & set("[]:*?/\\") or not name or name != name.strip("'")
        taken = any(
            folded(own) == folded(name) for key, own in names.items() if key != folded(source.file)
        )
        if odd or taken or name.lower() == "history":
            message = f"`{source.file}` cannot be told apart as a sheet's name"
            hint = "rename the table: a sheet has at most 31 characters, and none of []:*?/\\"
            raise error("bad-table", source.span, message, hint)
        names.setdefault(folded(source.file), name)
    return [names[folded(block.source.file)] for block in blocks]


def _filled(instance: Instance, block: Block) -> list[Column]:
    table = None
    try:
        table = instance.tables.raw(block.source)
    except SpecError as fault:
        if fault.diagnostics[0].code not in ("no-source", "missing-table", "unreadable"):
            raise
    if table is not None and _is_an_export(instance, block, table):
        return _all_columns(block, table)
    if block.scalars and not block.columns:
        return _scalars(instance, block, table)
    columns = [*block.columns.values(), *block.scalars.values()]
    height = table.height if table else _list_keys(instance, block, columns)
    for column in columns:
        at = table.find(column.names) if table else None
        column.cells = _copied(table, at, column) if table and at is not None else column.cells
        column.cells = column.cells or [None] * height
    return columns


def _is_an_export(instance: Instance, block: Block, table: Table) -> bool:
    """Whether columns that are not read may matter: to a clause, to a total, or as members."""
    tallies = (instance.store.tallies.get(found.name) for found, _ in block.readers)
    shaped = (one.rules or one.across or one.combine for _, one in block.readers)
    return any(shaped) or any(t.ignored for t in tallies if t) or clutter.is_units_row(table, 0)


def _all_columns(block: Block, table: Table) -> list[Column]:
    """The table as it stands, and after it any columns that it lacks."""
    wide = next(
        (found for found, one in block.readers if one.across and isinstance(found, d.Param)), None
    )
    wanted = [c for c in block.columns.values() if c.param is None or c.param is not wide]
    places = [table.find(column.names) for column in wanted]
    known, columns = dict(zip(places, wanted, strict=True)), []
    for at, whole in enumerate(table.headers):
        column = replace(known.get(at) or Column((whole,), "", "", wide))
        last = table.short_headers[at] if table.short_headers else whole
        split = whole.endswith(f" {last}")
        column.names, column.above = (last if split else whole,), whole.removesuffix(f" {last}")
        column.cells = _copied(table, at, column)
        columns.append(column)
    lacking = (
        c
        for c, at in zip(wanted, places, strict=True)
        if at is None and not (c.param and c.param.domain.indices and wide)
    )
    return columns + [replace(column, cells=[None] * table.height) for column in lacking]


def _scalars(instance: Instance, block: Block, table: Table | None) -> list[Column]:
    store, rows = instance.store, list(block.scalars.values())
    values: list[object] = []
    for row in rows:
        assert row.param is not None
        with suppress(SpecError):
            instance.work([row.param])
        stored = store.values.get(row.param.name) if table else None
        given = store.plain(stored.data, row.param.type, row.param.root) if stored else []
        values.append(given[0] if given else None)
    return [
        Column(
            ("name",),
            "the name of a setting",
            "",
            cells=[row.names[0] for row in rows],
            is_key=True,
        ),
        Column(("value",), "", "", cells=values),
        Column(("unit",), "", "", cells=[row.param and row.param.unit for row in rows]),
        Column(("description",), "", "", cells=[row.doc for row in rows]),
    ]


def _list_keys(instance: Instance, block: Block, columns: list[Column]) -> int:
    """Fills a new table's key columns if the spec alone gives the keys. Returns the row count."""
    (reader, _), store = block.readers[0], instance.store
    wide = any(source.across or source.combine for _, source in block.readers)
    if wide or not all(name in store.sets or name in store.values for name in uses(reader.domain)):
        return 0
    keys = joining.keys_of(instance.ev, reader.domain)
    if isinstance(reader, d.Set) or len(keys) > _MOST_BLANK_ROWS:
        return 0
    for at, (index, column) in enumerate(zip(reader.domain.indices, columns, strict=False)):
        column.cells = store.members[index.root].plain[keys.column(at)].tolist()
    return len(keys)


def _copied(table: Table, at: int, column: Column) -> list[object]:
    """A column's cells, with numbers as such. Any other cell is copied as text."""
    own, param = table.columns[at].cells, column.param
    if param is not None and param.type in ("text", "bool"):
        return list(cells.trimmed(own).to_list())
    copied: list[object] = [plain_member(key) for key in cells.tidy(own)]
    numbers = table.columns[at].typed if not column.is_key else None
    if param is not None and param.root is None:
        with suppress(SpecError):
            numbers = numerals.numbers(table, at, cells.Reader.of(param))[0]
    for row in () if numbers is None else np.flatnonzero(~np.isnan(numbers)).tolist():
        assert numbers is not None
        value = float(numbers[row])
        # A numeric cell keeps only 16 digits, so a number with more is written as text.
        copied[row] = value if float(f"{value:.16g}") == value else repr(value)
    return copied
