"""A table's `where` clauses."""

import operator
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Mask
from spec_compiler.data.cells import cells, numerals
from spec_compiler.data.cells.cells import Reader
from spec_compiler.data.cells.values import spells
from spec_compiler.data.columns import named_column
from spec_compiler.data.periods import dating
from spec_compiler.data.periods.calendar import UNITS
from spec_compiler.data.periods.moments import Moment, moments
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Diagnostic, Span, error, warning
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.ir.expressions import Expr
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import Filter, TableRules

Value = float | bool | str
ValueOf = Callable[[Expr], Value]
_ORDER: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class _Verdict(NamedTuple):
    """For each row, whether the test holds, and whether its cell is not `what` the test needs."""

    holds: Mask
    unreadable: Mask | None = None
    what: str = ""


def kept_rows(
    table: Table, rules: TableRules, kept: Mask, value_of: ValueOf
) -> tuple[Mask, list[Diagnostic]]:
    """A cell that cannot be compared is an error only in a row that every other test keeps."""
    notes: list[Diagnostic] = []
    doubts: list[tuple[_Verdict, int, Reader]] = []
    had_rows = kept.any()
    tests = [_Test(table, test, [*map(value_of, test.values)]) for test in rules.filters]
    table.prepare(test.verdict for test in tests)
    for test in tests:
        verdict, at, reader = test.verdict(), test.at, test.reader
        notes += test.notes
        if verdict.unreadable is not None and verdict.unreadable.any():
            doubts.append((verdict, at, reader))
            kept = kept & (verdict.holds | verdict.unreadable)
        else:
            kept = kept & verdict.holds
    for (_, unreadable, what), at, reader in doubts:
        assert unreadable is not None
        wrong = kept & unreadable
        kept = kept & ~wrong
        if wrong.any():
            clause = f"missing {quoted(cells.first_text(table, at, wrong))}"
            remedy = f"add `{clause}` to `table {rules.title}`"
            hint = f"mend it; if it means that there is no value, {remedy}"
            raise cells.not_a(table, at, wrong, reader, what, hint)
    if had_rows and not kept.any() and not notes:
        message = f"`{rules.title}` keeps none of its {counted(table.height, 'row')}"
        notes.append(Diagnostic("rows-skipped", "note", rules.span, message, "check each `where`"))
    return kept, notes


def passing_rows(table: Table, rules: TableRules, among: Mask, value_of: ValueOf) -> Mask:
    """Tell which rows pass every test, with no word about those that cannot be compared."""
    tests = (_Test(table, test, [*map(value_of, test.values)]) for test in rules.filters)
    return np.asarray(np.all([among, *(test.verdict().holds for test in tests)], axis=0))


class _Test:
    def __init__(self, table: Table, test: Filter, values: Sequence[Value]) -> None:
        self.table, self.test, self.notes = table, test, list[Diagnostic]()
        self.at, self.reader = named_column(table, test.column), Reader(test.column.text, test.span)
        self.verdict = cache(lambda: self._on(values))

    def _on(self, values: Sequence[Value]) -> _Verdict:
        """An empty cell equals only `""`, and is neither less nor more than anything."""
        if (order := _ORDER.get(self.test.op)) is not None:
            return self._ordered(values[0], order)
        texts = [value for value in values if isinstance(value, str)]
        spelled, places = cells.distinct(self.table.column(self.at).cells)
        spelled = cells.tidy(spelled)
        equal = self._equal_texts(spelled, texts)
        for truth in (value for value in values if isinstance(value, bool)):
            equal |= spells(spelled, truth)
        holds = equal[places]
        if numbers := [value for value in values if not isinstance(value, str | bool)]:
            holds |= np.isin(numerals.numbers(self.table, self.at, self.reader)[0], numbers)
        for text in texts:
            if (date := _date(text, self.table, self.test.span)) is not None:
                holds |= self._dated(date, operator.eq).holds
        broken = cells.is_error(spelled).to_numpy() & ~equal
        negated = self.test.op in ("!=", "not in")
        return _Verdict(
            ~holds if negated else holds, broken[places] if broken.any() else None, "a value"
        )

    def _equal_texts(self, spelled: pl.Series, texts: Sequence[str]) -> Mask:
        """Warns of a cell that is one of the texts but for its spaces or stray punctuation."""
        found, wanted = _folded(spelled), _folded(cells.tidy(pl.Series(texts, dtype=pl.String)))
        equal = found.is_in(wanted.implode())
        bare, column = _bare(found), self.test.column.text
        for text, exact, loose in zip(texts, wanted, _bare(wanted), strict=True):
            if not loose or (near := spelled.filter((bare == loose) & ~equal)).is_empty():
                continue
            if exact in found:
                self.notes.append(_near_miss(text, near.sort()[0], column, self.test.span))
            else:
                self.notes.append(no_match(text, near.sort()[0], column, self.test.span))
        return equal.to_numpy(writable=True)

    def _ordered(self, value: Value, order: Callable[[Any, Any], Any]) -> _Verdict:
        if (
            isinstance(value, str)
            and (date := _date(value, self.table, self.test.span)) is not None
        ):
            return self._dated(date, order)
        if isinstance(value, str | bool):
            shown = quoted(value) if isinstance(value, str) else str(value).lower()
            hint = 'write a number with no quotes, or a date such as "2026-03-02"'
            raise error("bad-value", self.test.span, f"`{shown}` has no order", hint)
        numbers, empty = numerals.numbers(self.table, self.at, self.reader)
        return _Verdict(order(numbers, value), np.isnan(numbers) & ~empty, "a number")

    def _dated(self, date: Moment, order: Callable[[Any, Any], Any]) -> _Verdict:
        """Against a day or a month, a cell within it counts as equal."""
        spelled, places = dating.distinct_days(self.table.column(self.at).cells, date.has_clock)
        found = dating.of_column(self.table, self.at).periods(spelled.to_list(), UNITS[date.kind])
        start, end = date.days or (0, 0)

        def side(moment: Moment | None) -> float:
            if moment is None or moment.days is None:
                return np.nan
            if date.has_clock:
                return (moment.place > date.place) - (moment.place < date.place)
            return (moment.days[0] >= end) - (moment.days[0] < start)

        sides = np.array([*map(side, found)], dtype=float)
        unreadable = np.isnan(sides) & ~cells.is_missing(spelled)
        return _Verdict(order(sides, 0)[places], unreadable[places], "a date")


def _folded(texts: pl.Series) -> pl.Series:
    return texts.str.normalize("NFKC").str.to_lowercase()


def _bare(texts: pl.Series) -> pl.Series:
    return texts.str.replace_all(r"""\s|^['"]+|['".,;:!]+$""", "")


def _date(text: str, table: Table, span: Span) -> Moment | None:
    """A text such as `1.2.30` or `May 12` is more likely a code, so the year must be in full."""
    if not re.search(r"(?<!\d)\d{4}(?!\d)", text):
        return None
    (found,) = moments([text.strip()], table.request.options.date_order, lambda _: span)
    return found if found is not None and found.days is not None else None


def no_match(text: str, near: str, owner: str, span: Span) -> Diagnostic:
    message = f"no value of `{owner}` is {quoted(text)}, but one is {quoted(near)}"
    return warning("no-match", span, message, f"write {quoted(near)}")


def _near_miss(text: str, near: str, owner: str, span: Span) -> Diagnostic:
    message = f"a value of `{owner}` is {quoted(near)}, which does not count as {quoted(text)}"
    hint = f"if they mean the same, list both: `{{{quoted(text)}, {quoted(near)}}}`"
    return warning("no-match", span, message, hint)
