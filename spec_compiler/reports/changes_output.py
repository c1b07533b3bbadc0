"""`scm diff` as text, and in files."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.diagnostics.text import printable
from spec_compiler.files import Outputs
from spec_compiler.ir.printer import plain_member
from spec_compiler.plans import diff
from spec_compiler.plans.destinations import save_document
from spec_compiler.plans.diff import Figure, Moved
from spec_compiler.plans.labels import are_comparable
from spec_compiler.plans.saved import SavedPlan
from spec_compiler.reports.change_notices import notices
from spec_compiler.reports.notices import Notice, add_sheet
from spec_compiler.reports.terminal import shown
from spec_compiler.reports.wording import amount_text, unit_text
from spec_compiler.results.result import Scalar

_MOST_DECISIONS, _MOST_ENTRIES = 8, 5
_GROUPS = {"objective": "Objective", "breakdown": "Breakdown", "kpis": "KPIs"}


@dataclass(frozen=True)
class _Changes:
    """A diff as a document. It has no folder."""

    old: SavedPlan
    new: SavedPlan
    names: Sequence[str]

    def as_json(self) -> str:
        return json_text(self.old, self.new)

    def as_workbook(self) -> tuple[bytes, list[str]]:
        return workbook(self.old, self.new, self.names)

    def as_page(self) -> str:
        from spec_compiler.reports.html import diff_report

        return diff_report(self.old, self.new, self.names)

    def write_folder(self, folder: Path, files: Outputs) -> None:
        hint = "name a file that ends in .xlsx, .html or .json"
        raise error("usage", Span.start_of(str(folder)), "changes cannot be saved so", hint)


def save(
    old: SavedPlan,
    new: SavedPlan,
    names: Sequence[str],
    paths: Sequence[Path],
    inputs: Sequence[Path],
) -> list[str]:
    """Write all the files or none, and say what a form could not hold."""
    return save_document(_Changes(old, new, names), paths, inputs)


def json_text(old: SavedPlan, new: SavedPlan) -> str:
    return json.dumps(as_json(old, new), ensure_ascii=False, allow_nan=False) + "\n"


def as_json(old: SavedPlan, new: SavedPlan) -> dict[str, Any]:
    """Give every change, as `--json` has it."""
    content: dict[str, Any] = {
        "status": {"old": old.status, "new": new.status},
        "breakdown": {},
        "kpis": {},
    }
    for figure in diff.figures([old, new]):
        pair = {"old": figure.values[0], "new": figure.values[1], "change": diff.change(figure)}
        if not are_comparable(*figure.units):
            pair |= {"old_unit": figure.units[0], "new_unit": figure.units[1]}
        if figure.group == "objective":
            content["objective"] = pair
        else:
            content[figure.group][figure.name] = pair
    content["decisions"] = {move.decision.name: _moved_json(move) for move in diff.moved(old, new)}
    content["diagnostics"] = [notice.as_json() for notice in notices(old, new)]
    return content


def _moved_json(move: Moved) -> dict[str, Any]:
    change = move.new_total - move.old_total
    return {
        "total": {"old": move.old_total, "new": move.new_total, "change": change},
        "entries": [
            {"index": [*map(plain_member, index)], "old": before, "new": after, "change": step}
            for *index, before, after, step in move.entries.iter_rows()
        ],
    }


def as_text(old: SavedPlan, new: SavedPlan, names: Sequence[str]) -> str:
    rows = [["", *names, "change", ""]]
    if old.status != "optimal" or new.status != "optimal":
        rows.append(["status", old.status, new.status, "", ""])
    if is_hedged := old.hedged or new.hedged:
        rows.append(["measure", old.measure, new.measure, "", ""])
    for group, figures in groupby(diff.figures([old, new]), lambda figure: figure.group):
        rows += _titled("KPIs") if group == "kpis" else ()
        rows += map(_figure_row, figures)
    moved = diff.moved(old, new)
    if not (old.has_plan and new.has_plan):
        rows += _titled("There is no plan to compare with.")
    else:
        what = "shared decision" if is_hedged else "decision"
        rows += _titled(
            f"{what.capitalize()}s that moved most" if moved else f"No {what} has changed."
        )
    for move in moved[:_MOST_DECISIONS]:
        rows += _moved_rows(move)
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

    step = diff.change(figure)
    old, new = figure.values
    tail = unit_text(figure.unit) if figure.group != "breakdown" else ""
    if step and not figure.percent and isinstance(old, float) and old:
        tail = f"{tail} ({step / abs(old):+.1%})".lstrip()
    difference = (
        f"{100 * step:+.2f} points" if figure.percent and step is not None else _signed(step)
    )
    indent = "" if figure.group == "objective" else "  "
    return [indent + figure.name, *map(text, (old, new), figure.units), difference, tail]


def _moved_rows(move: Moved) -> Iterator[list[str]]:
    name = move.decision.name
    unit = unit_text(move.decision.unit)
    totals = [
        shown(move.old_total),
        shown(move.new_total),
        _signed(move.new_total - move.old_total),
    ]
    if not move.decision.indices:
        yield [f"  {name}", *totals, unit]
        return
    count = counted(move.entries.height, "entry", "entries")
    if move.decision.is_level:
        yield [f"  {name}", "", "", "", f"{unit}; {count} changed".lstrip("; ")]
    else:
        yield [f"  {name}", *totals, f"{unit} in all; {count} changed".lstrip()]
    for *index, old, new, step in move.entries.head(_MOST_ENTRIES).iter_rows():
        yield [f"    {', '.join(index)}", shown(old), shown(new), _signed(step), ""]


def workbook(old: SavedPlan, new: SavedPlan, names: Sequence[str]) -> tuple[bytes, list[str]]:
    """Make the workbook, and a note for each thing that a sheet could not hold."""
    from spec_compiler.reports.sheets import MOST_ROWS, Book, write

    book = Book()
    figures = diff.figures([old, new])
    amounts = [book.amount, book.amount, book.style(num_format="+#,##0.00##;-#,##0.00##;0")]
    rows = [
        (_GROUPS[figure.group], figure.name, *figure.values, diff.change(figure), _units(figure))
        for figure in figures
    ]
    sheet = book.sheet(
        "figures", ("section", "name", "old", "new", "change", "unit"), rows, [None, None, *amounts]
    )
    for row, (figure, cells) in enumerate(zip(figures, rows, strict=True), 1):
        for column in (2, 3, 4) if figure.percent else ():
            write(sheet, row, column, cells[column], book.percent)
    book.for_printing(sheet)
    entries = [
        (move.decision.name, " · ".join(index), before, after, step, unit_text(move.decision.unit))
        for move in diff.moved(old, new)
        for *index, before, after, step in move.entries.iter_rows()
    ]
    headers = ("decision", "for", "old", "new", "change", "unit")
    book.for_printing(book.sheet("decisions", headers, entries[:MOST_ROWS], [None, None, *amounts]))
    now = datetime.now().astimezone()
    about: list[Sequence[object]] = [
        ("file", *names),
        ("status", old.status, new.status),
        *[("measure", old.measure, new.measure)] * (old.hedged or new.hedged),
        ("date", f"{now:%Y-%m-%d}", f"at {now:%H:%M %Z}"),
    ]
    about += [
        (key, old.about.get(key), new.about.get(key)) for key in ("spec", "scenario", "data_hash")
    ]
    book.for_printing(book.sheet("about", ("name", "old", "new"), about))
    cut = f"a sheet holds {MOST_ROWS:,} of the {len(entries):,} changes: for all, use `--json`"
    notes = [cut] if len(entries) > MOST_ROWS else []
    add_sheet(book, [Notice("warning", note) for note in notes] + notices(old, new, names))
    return book.content(), notes


def _units(figure: Figure) -> str:
    """The figure's unit, or that of each result where they differ."""
    if figure.unit is not None:
        return figure.unit
    before, after = (unit or "none" for unit in figure.units)
    return f"old: {before}; new: {after}"
