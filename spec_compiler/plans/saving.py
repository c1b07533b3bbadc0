"""`--out`: a result as a folder of CSV files, or as JSON."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import polars as pl

from spec_compiler import windows
from spec_compiler.files import Outputs
from spec_compiler.plans import tidy
from spec_compiler.plans.tidy import SUMMARY
from spec_compiler.results.result import Result

# Text that a spreadsheet would run as a formula; a plain number is none. It is saved with an
# apostrophe in front. So is such a text after apostrophes, so that reading can always drop one.
_FORMULA = r"^'*(\s*([=@]|[+\-].*[^0-9.eE+\-]|[+\-]\d*\.?\d*[+\-])|[\t\r])"


def result_json(result: Result) -> str:
    return json.dumps(result.as_json(), ensure_ascii=False, allow_nan=False) + "\n"


def csv_text(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [
            f"'{cell}" if isinstance(cell, str) and re.search(_FORMULA, cell) else cell
            for cell in row
        ]
        for row in (headers, *rows)
    )
    return text.getvalue()


def unescaped(cell: str) -> str:
    """Drop the apostrophe that kept a saved text from being a formula."""
    return cell[1:] if cell.startswith("'") and re.search(_FORMULA, cell[1:]) else cell


def save_folder(result: Result, folder: Path, files: Outputs) -> None:
    """Write a summary and a file for each table, in place of those of an earlier result."""
    tables = tidy.tables(result)
    preferred = [*map(windows.file_name, tables)]
    names = [f"{name}.csv" for name in tidy.distinct_names(preferred, 100, (SUMMARY,))]
    for name, figure in zip(names, tables.values(), strict=True):
        text = pl.col(pl.String)
        escaped = pl.when(text.str.contains(_FORMULA)).then("'" + text).otherwise(text).name.keep()
        files.write(folder / name, tidy.with_unit(figure).with_columns(escaped).write_csv())
    files.supersede(lambda: earlier_tables(folder))
    lines = [*tidy.summary(result), *map(tidy.table_line, names, tables, tables.values())]
    lines += tidy.lines_for_reading(result)
    files.write(folder / f"{SUMMARY}.csv", csv_text(tidy.Line._fields, lines))


def earlier_tables(folder: Path) -> list[Path]:
    """The CSV files listed in the summary of a result that was saved in this folder before."""
    try:
        with (folder / f"{SUMMARY}.csv").open(encoding="utf-8", newline="") as file:
            listed = [row[2] for row in csv.reader(file) if row[:1] == ["table"] and row[2:]]
    except (OSError, ValueError, csv.Error):
        return []
    return [folder / name for name in listed if re.fullmatch(r"[^/\\]+\.csv", name)]
