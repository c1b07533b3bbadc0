"""`scm diff` as text, and in files."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from pathlib import Path

from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.diagnostics.text import printable
from spec_compiler.files import outputs
from spec_compiler.plans import diff as changes
from spec_compiler.plans.diff import Figure, Moved
from spec_compiler.reports.notices import Notice, add_sheet
from spec_compiler.reports.reading import Saved
from spec_compiler.reports.terminal import shown
from spec_compiler.reports.wording import amount_text, unit_text
from spec_compiler.results.result import Scalar

_MOST_DECISIONS, _MOST_ENTRIES = 8, 5
_GROUPS = {"objective": "Objective", "breakdown": "Breakdown", "kpis": "KPIs"}


def save(
    old: Saved, new: Saved, names: Sequence[str], paths: Sequence[Path], inputs: Sequence[Path]
) -> list[str]:
    """Writes all the files or none, and says what a form could not hold."""
    notes: list[str] = []
    with outputs(inputs) as files:
        for path in paths:
            match path.suffix.lower():
                case ".xlsx":
                    content, notes = workbook(old, new, names)
                    files.write(path, content)
                case ".json":
                    files.write(path, json_text(old, new))
                case ".html" | ".htm":
                    from spec_compiler.reports.html import diff_report

                    files.write(path, diff_report(old, new, names))
                case _:
                    hint = "name a file that ends in .xlsx, .html or .json"
                    raise error(
                        "usage", Span.start_of(str(path)), "changes cannot be saved so", hint
                    )
    return notes


def json_text(old: Saved, new: Saved) -> str:
    return json.dumps(changes.as_json(old, new), ensure_ascii=False, allow_nan=False) + "\n"


def as_text(old: Saved, new: Saved, names: Sequence[str]) -> str:
    rows = [["", *names, "change", ""]]
    if old.status != "optimal" or new.status != "optimal":
        rows.append(["status", old.status, new.status, "", ""])
    if is_hedged := old.hedged or new.hedged:
        rows.append(["measure", old.measure, new.measure, "", ""])
    for group, figures in groupby(changes.figures([old, new]), lambda figure: figure.group):
        rows += _titled("KPIs") if group == "kpis" else ()
        rows += map(_figure_row, figures)
    moved = changes.moved(old, new)
    if not (old.has_plan and new.has_plan):
        rows += _titled("There is no plan to compare with.")
    else:
        what = "shared decision" if is_hedged else "decision"
        rows += _titled(
            f"{what.capitalize()}s that moved most" if moved else f"No {what} has changed."
        )
    for one in moved[:_MOST_DECISIONS]:
        rows += _moved_rows(one)
    lines = [*_laid_out([[*map(printable, row)] for row in rows])]
    if more := len(moved[_MOST_DECISIONS:]):
        lines.append(f"  and {more} more; for all, add `--out changes.xlsx`")
    return "".join(f"{line}\n" for line in lines)


def _titled(title: str) -> list[list[str]]:
    return [[""] * 5, [title, *[""] * 4]]


def _laid_out(rows: list[list[str]]) -> Iterator[str]:
    left, *rights = (max(len(row[at]) for row in rows if any(row[1:])) for at in range(4))
    for name, *numbers, tail in rows:
        yield "  ".join([name.ljust(left), *map(str.rjust, numbers, rights), tail]).rstrip()


def _signed(value: float | None) -> str:
    return "" if value is None else ("+" if value > 1e-9 else "") + shown(value)


def _figure_row(figure: Figure) -> list[str]:
    def text(value: Scalar, unit: str) -> str:
        if value is None:
            return ""
        return amount_text(shown(value, figure.percent), unit if figure.unit is None else None)

    step, (old, new) = changes.change(figure), figure.values
    tail = unit_text(figure.unit) if figure.group != "breakdown" else ""
    if step and not figure.percent and isinstance(old, float) and old:
        tail = f"{tail} ({step / abs(old):+.1%})".lstrip()
    difference = (
        f"{100 * step:+.2f} points" if figure.percent and step is not None else _signed(step)
    )
    indent = "" if figure.group == "objective" else "  "
    return [indent + figure.name, *map(text, (old, new), figure.units), difference, tail]


def _moved_rows(one: Moved) -> Iterator[list[str]]:
    name, unit = one.decision.name, unit_text(one.decision.unit)
    totals = [shown(one.old_total), shown(one.new_total), _signed(one.new_total - one.old_total)]
    if not one.decision.indices:
        yield [f"  {name}", *totals, unit]
        return
    count = counted(one.entries.height, "entry", "entries")
    if one.decision.is_level:
        yield [f"  {name}", "", "", "", f"{unit}; {count} changed".lstrip("; ")]
    else:
        yield [f"  {name}", *totals, f"{unit} in all; {count} changed".lstrip()]
    for *index, old, new, step in one.entries.head(_MOST_ENTRIES).iter_rows():
        yield [f"    {', '.join(index)}", shown(old), shown(new), _signed(step), ""]


def workbook(old: Saved, new: Saved, names: Sequence[str]) -> tuple[bytes, list[str]]:
    """Also says what a sheet could not hold."""
    from spec_compiler.reports.sheets import MOST_ROWS, Book, write

    book, figures = Book(), changes.figures([old, new])
    amounts = [book.amount, book.amount, book.style(num_format="+#,##0.00##;-#,##0.00##;0")]
    rows = [
        (_GROUPS[one.group], one.name, *one.values, changes.change(one), _units(one))
        for one in figures
    ]
    sheet = book.sheet(
        "figures", ("section", "name", "old", "new", "change", "unit"), rows, [None, None, *amounts]
    )
    for row, (figure, cells) in enumerate(zip(figures, rows, strict=True), 1):
        for column in (2, 3, 4) if figure.percent else ():
            write(sheet, row, column, cells[column], book.percent)
    book.for_printing(sheet)
    entries = [
        (one.decision.name, " · ".join(index), before, after, step, unit_text(one.decision.unit))
        for one in changes.moved(old, new)
        for *index, before, after, step in one.entries.iter_rows()
    ]
    headers = ("decision", "for", "old", "new", "change", "unit")
    book.for_printing(book.sheet("decisions", headers, entries[:MOST_ROWS], [None, None, *amounts]))
    now = datetime.now().astimezone()
    about = [
        ("file", *names),
        ("status", old.status, new.status),
        *[("measure", old.measure, new.measure)] * (old.hedged or new.hedged),
        ("date", f"{now:%Y-%m-%d}", None),
        ("time", f"{now:%H:%M %Z}", None),
    ]
    about += [
        (key, old.about.get(key), new.about.get(key)) for key in ("spec", "scenario", "data_hash")
    ]
    book.for_printing(book.sheet("about", ("name", "old", "new"), about))
    cut = f"a sheet holds {MOST_ROWS:,} of the {len(entries):,} changes: for all, use `--json`"
    notes = [cut] if len(entries) > MOST_ROWS else []
    add_sheet(book, [Notice("warning", note) for note in notes] + changes.notices(old, new, names))
    return book.content(), notes


def _units(figure: Figure) -> str:
    """The figure's unit, or that of each result where they differ."""
    if figure.unit is not None:
        return figure.unit
    before, after = (unit or "none" for unit in figure.units)
    return f"old: {before}; new: {after}"
