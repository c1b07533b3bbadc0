"""A comparison of cases as a workbook."""

from collections.abc import Sequence
from typing import Any

from spec_compiler.plans.tidy import flattened
from spec_compiler.reports import comparison
from spec_compiler.reports.comparison import Column, Row
from spec_compiler.reports.notices import Notice, add_sheet
from spec_compiler.reports.sheets import Book
from spec_compiler.reports.wording import now_text


def workbook(rows: Sequence[Row], notices: Sequence[Notice]) -> bytes:
    book = Book()
    columns = comparison.columns(rows)
    parts = comparison.names(rows, "breakdown")
    columns += [term for term in comparison.part_columns(rows, "terms") if term.title not in parts]
    book.for_printing(_sheet(book, "comparison", [*map(_labelled, columns)], columns))
    changes = _differences(rows)
    _sheet(book, "differences", [column.title for column in changes], changes)
    about = [(row.name, *pair) for row in rows for pair in flattened(row.about)]
    book.sheet("about", ("case", "name", "value"), [*about, ("", "written", now_text())])
    add_sheet(book, notices)
    return book.content()


def _labelled(column: Column) -> str:
    has_label = column.unit and column.role in ("objective", "kpi")
    return f"{column.title} [{column.unit}]" if has_label else column.title


def _differences(rows: Sequence[Row]) -> list[Column]:
    """The columns of the figures, each less the first case's."""
    changes = comparison.differences(rows)
    columns = [
        Column("case", "case", [row.name for row in rows]),
        Column("objective", comparison.objective_title(rows), [c["objective"] for c in changes]),
    ]
    for name in comparison.names(rows, "breakdown"):
        columns.append(Column("part", name, [c["breakdown"].get(name) for c in changes]))
    for kpi in comparison.kpis(rows):
        if kpi.role == "kpi":
            columns.append(kpi._replace(values=[c["kpis"].get(kpi.title) for c in changes]))
    return columns


def _sheet(book: Book, name: str, headers: Sequence[str], columns: Sequence[Column]) -> Any:
    cells = zip(*(column.values for column in columns), strict=True)
    return book.sheet(name, headers, cells, [_format(book, column) for column in columns])


def _format(book: Book, column: Column) -> Any:
    if column.is_text:
        return None
    return book.percent if column.percent else book.amount
