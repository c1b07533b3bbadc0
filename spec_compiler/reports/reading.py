"""Reading the vars of a saved result back: from JSON, a folder or a workbook."""

import csv
import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from spec_compiler.data.grids import cell_text
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files import read_bytes
from spec_compiler.reports.saving import SUMMARY, unescaped

Rows = list[list[Any]]


def read_plan(path: Path) -> dict[str, pl.DataFrame]:
    span = Span.start_of(str(path))
    try:
        if path.is_dir():
            found = _from_tables(lambda name: _csv_rows(path / name, span), f"{SUMMARY}.csv")
        elif path.suffix.lower() == ".xlsx":
            from python_calamine import CalamineWorkbook

            book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path, span)))
            found = _from_tables(lambda name: book.get_sheet_by_name(name).to_python(), SUMMARY)
        else:
            found = _from_json(json.loads(read_bytes(path, span)), "")
        return {name: _frame(rows, width) for name, rows, width in found}
    except SpecError:
        raise
    except Exception:  # every kind of malformed file gets the same hint
        hint = "give what `scm solve --out` or `--json` wrote: a .json or .xlsx file, or a folder"
        raise error("unreadable", span, f"`{path}` is not a saved result", hint) from None


def _frame(rows: Rows, width: int) -> pl.DataFrame:
    columns = {str(at): [cell_text(row[at]) for row in rows] for at in range(width)}
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def _from_json(result: dict[str, Any], prefix: str) -> Iterator[tuple[str, Rows, int]]:
    for name, value in result["scalars"].items():
        yield prefix + name, [[value]], 1
    for name, rows in result["tables"].items():
        # A var that is 0 throughout has no rows, so its number of columns is unknown.
        width = len(rows[0]["index"]) + 1 if rows else 0
        yield prefix + name, [[*row["index"], row["value"]] for row in rows], width
    for centre, centre_result in result.get("centres", {}).items():
        yield from _from_json(centre_result, f"{centre}.")


def _from_tables(read: Callable[[str], Rows], summary: str) -> Iterator[tuple[str, Rows, int]]:
    for section, name, value, *_ in read(summary)[1:]:
        if section == "var":
            yield name, [[value]], 1
        elif section == "table":
            header, *rows = read(value)
            yield name, rows, header.index("value") + 1


def _csv_rows(path: Path, span: Span) -> Rows:
    text = read_bytes(path, span).decode("utf-8-sig")
    return [[*map(unescaped, row)] for row in csv.reader(io.StringIO(text))]
