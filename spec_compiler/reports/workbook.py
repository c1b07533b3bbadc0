"""A plan as a workbook: its summary, grids and limits, and then a sheet for each table."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from textwrap import wrap

import polars as pl

from spec_compiler.plans import tidy
from spec_compiler.plans.checksums import CHECKSUM, checksum
from spec_compiler.plans.legend import Legend
from spec_compiler.plans.tidy import SUMMARY, Line
from spec_compiler.reports.grid_sheets import grid_sheet
from spec_compiler.reports.grids import Grid
from spec_compiler.reports.sheets import MOST_ROWS, Book, write
from spec_compiler.reports.terminal import shown
from spec_compiler.results.result import Result, shares_of

_WRAPPED = 40  # characters in a line of the summary's values


def workbook(
    result: Result, decided: Sequence[Grid], used: Sequence[Grid]
) -> tuple[bytes, list[str]]:
    """Make the workbook, and a note for each thing that a sheet could not hold."""
    book = Book()
    tables = tidy.tables(result)
    parts = [
        (name, tidy.with_unit(figure).slice(start, MOST_ROWS))
        for name, figure in tables.items()
        for start in range(0, max(figure.frame.height, 1), MOST_ROWS)
    ]
    # A name too long for a sheet loses its centre prefix. Excel reserves the name "History".
    preferred = [name if len(name) <= 31 else name.split(".", 1)[-1] for name, _ in parts]
    *sheets, plan, limits = tidy.distinct_names(
        [*preferred, "grids", "limits"], 31, (SUMMARY, "History")
    )
    index = [
        Line("sheet", "grids", plan, None, "The decisions and stocks, with the periods across."),
        Line("sheet", "limits", limits, None, "What is used of each limit, the fullest first."),
        *(
            tidy.table_line(sheet, name, tables[name])
            for sheet, (name, _) in zip(sheets, parts, strict=True)
        ),
    ]
    first_hidden = _summary(book, result, index)
    legend = Legend()
    notes = [*grid_sheet(book, plan, decided, "The plan has no decisions.", legend)]
    hidden = [*_checksums(result, legend), *tidy.lines_for_reading(result), *legend.lines()]
    notes += _add_hidden(book, hidden, first_hidden)
    notes += grid_sheet(book, limits, used, "The model has no limits.")
    for sheet, (name, frame) in zip(sheets, parts, strict=True):
        amount = book.percent if tables[name].percent else book.amount
        formats = [amount if kind == pl.Float64 else None for kind in frame.dtypes]
        book.for_printing(
            book.sheet(sheet, frame.columns, frame.iter_rows(), formats), landscape=False
        )
    for name in dict.fromkeys(name for name, _ in parts if tables[name].frame.height > MOST_ROWS):
        notes.append(f"`{name}` goes on over several sheets: for one file, use `--out FOLDER`")
    return book.content(), notes


def _summary(book: Book, result: Result, index: list[Line]) -> int:
    """Write the visible part of the summary, and give the row that follows it."""
    lines = [*tidy.summary(result)]
    at = next(
        (
            at
            for at, line in enumerate(lines)
            if line.section not in ("result", "rank", "breakdown")
        ),
        len(lines),
    )
    lines[at:at] = _terms(result)
    lines += index
    sheet = book.sheet(SUMMARY, Line._fields, lines)
    percentages = {name for name, figure in result.all_figures().items() if figure.percent}
    for row, (section, name, value, unit, _) in enumerate(lines, 1):
        is_gap = section in ("result", "fix") and name.rpartition(".")[2] == "gap"
        is_share = is_gap or (section == "kpi" and name in percentages)
        if isinstance(value, float) and section != "about":
            write(sheet, row, 2, value, book.style(num_format=_number_format(value, is_share)))
        elif isinstance(value, str):
            is_long = len(value) > _WRAPPED
            style = book.style(text_wrap=is_long, align="left" if is_long else "right")
            write(sheet, row, 2, value, style)
            if is_long:
                sheet.set_row(row, min(15 * len(wrap(value, _WRAPPED)), 409))
        # The unit of a pure number would read as one of its digits, so its format hides it.
        write(sheet, row, 3, unit, book.style(indent=1, num_format=";;;" if unit == "1" else "@"))
    for column, cell in enumerate(("about", "date")):
        write(sheet, len(lines) + 1, column, cell, None)
    now = datetime.now().replace(microsecond=0)
    write(sheet, len(lines) + 1, 2, now, book.style(num_format="yyyy-mm-dd hh:mm"))
    sheet.set_column(2, 2, _WRAPPED + 6)
    book.for_printing(sheet)
    return len(lines) + 2


def _add_hidden(book: Book, lines: Sequence[Line], first_row: int) -> Iterator[str]:
    """End the summary with the rows by which a plan is read back. Gives a note if they are cut."""
    sheet = book.workbook.get_worksheet_by_name(SUMMARY)
    if first_row + len(lines) > MOST_ROWS:
        yield "the plan is too large to be read back exactly from a workbook: save it as JSON too"
        lines = [line for line in lines if line.section == CHECKSUM]
    for row, line in enumerate(lines, first_row):
        sheet.set_row(row, None, None, {"hidden": True})
        for column, part in enumerate(line[:3]):
            write(sheet, row, column, part, None)


def _checksums(result: Result, legend: Legend) -> Iterator[Line]:
    """Give a checksum for each var on the grids, which later tells where it was edited."""
    figures = result.all_figures()
    for name in legend.blocks:
        if name in figures:
            yield Line(CHECKSUM, name, checksum(figures[name].frame))


def _number_format(value: float, is_share: bool) -> str:
    if is_share:
        return "0.00%"
    return "#,##0.00" if abs(value) >= 10 or value == round(value, 2) else "0.0000"


def _terms(result: Result) -> Iterator[Line]:
    """The breakdown with every term named, where it has weights or a remainder."""
    parts = {"": result} | {f"{name}.": centre for name, centre in result.centres.items()}
    for prefix, part in parts.items():
        if all(abs(term.weight) == 1 and term.name in part.breakdown for term in part.terms):
            continue
        objective = part.figures.get(part.objective_name or "")
        unit = objective.unit if objective else None
        for term, share in zip(part.terms, shares_of(part.terms), strict=True):
            amount = f"{shown(term.amount)} {term.unit or ''}".rstrip()
            text = f"{amount} at a weight of {term.weight:.6g}"
            text += "" if share is None else f"; a share of {share:.1%}"
            yield Line("term", prefix + term.name, term.value, unit, text)
