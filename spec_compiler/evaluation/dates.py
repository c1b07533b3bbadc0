"""Ranges of dates, and expressions on the dates of periods."""

from __future__ import annotations

from bisect import bisect_left
from typing import TYPE_CHECKING

import numpy as np

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.data.binding.members import Members, unknown_member
from spec_compiler.data.periods import calendar
from spec_compiler.data.periods.calendar import Dates
from spec_compiler.data.periods.moments import Moment, moments
from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error
from spec_compiler.evaluation import lookup
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.store import Store
from spec_compiler.evaluation.text_dates import days_of_texts
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.printer import quoted, show

if TYPE_CHECKING:
    from spec_compiler.evaluation.evaluator import Evaluator

_MOST_PERIODS = 100_000


def periods_between(
    store: Store, source: d.DateRange, low: str, high: str
) -> tuple[list[str], Dates]:
    spans = {low: source.low.span, high: source.high.span}
    found = moments([low, high], store.model.options.date_order, spans.__getitem__, True)
    ends: list[tuple[Moment, tuple[int, int]]] = []
    for text, moment in zip((low, high), found, strict=True):
        if moment is None or moment.days is None or moment.has_clock:
            hint = 'write one like "2026-03-02", "2026-03", "2026-Q1" or "2026-W10"'
            raise error("bad-value", spans[text], f"{quoted(text)} is no date", hint)
        ends.append((moment, moment.days))
    (first, (start, _)), (last, (_, stop)) = ends
    if source.by is None and first.kind != last.kind:
        message = f"{quoted(low)} and {quoted(high)} are periods of different kinds"
        raise error("bad-value", source.span, message, "say which are meant, as in `by week`")
    unit = source.by or calendar.UNITS[first.kind]
    if stop - start > _MOST_PERIODS * (7 if unit == "week" else 1 if unit == "day" else 31):
        message = f"this range has over {_MOST_PERIODS:,} periods"
        raise error("bad-value", source.span, message, "check the years of its ends")
    return calendar.covering(start, stop - 1, unit, source.by is None and first.kind == "w")


def starting_within(store: Store, root: str, part: Members, span: Span) -> Ints:
    """The periods of a root set that start within a range of dates."""
    days = np.array(_dates(store, root, span).days)
    if part.dates is None or part.dates.ends is None:
        return np.empty(0, dtype=np.int64)
    return np.flatnonzero((days >= part.dates.days[0]) & (days < part.dates.ends[-1]))


def _dates(store: Store, root: str, span: Span, needs_ends: bool = False) -> Dates:
    members = store.members[root]
    dates = members.dates if len(members) else Dates([], [])
    if dates is None or (needs_ends and dates.ends is None):
        lacks = "dates" if dates is None else "lengths"
        hint = 'declare them as a calendar, such as `"2026-03-02".."2026-05-31" by week`'
        raise error("bad-value", span, f"the periods of `{members.name}` have no {lacks}", hint)
    return dates


def fact(ev: Evaluator, expr: x.PeriodFact, frame: Frame) -> Array:
    dates = _dates(ev.store, x.root_of(expr.member) or "", expr.span, expr.function == "days")
    (codes,), beyond = lookup.codes(ev, [expr.member], frame)
    if beyond is not None:
        ev.fail(frame, beyond, lambda row, alike: _beyond(ev, expr.member, frame, row, alike), True)
    return np.array([*dates.facts(expr.function), 0], dtype=float)[codes]


def _beyond(ev: Evaluator, period: x.Expr, frame: Frame, row: int, alike: str) -> SpecError:
    message = (
        f"`{show(period)}` lies outside the horizon, and has no date{ev.where(frame, row)}{alike}"
    )
    return error("outside-horizon", period.span, message, "leave those rows out with `where`")


def during(ev: Evaluator, expr: x.During, frame: Frame) -> Array:
    inner = _dates(ev.store, x.root_of(expr.member) or "", expr.member.span)
    outer = _dates(ev.store, x.root_of(expr.outer) or "", expr.outer.span, needs_ends=True)
    (own, theirs), beyond = lookup.codes(ev, [expr.member, expr.outer], frame)
    day = np.array([*inner.days, 0])[own]
    starts, ends = (np.array([*days, 0])[theirs] for days in (outer.days, outer.ends or ()))
    holds = (starts <= day) & (day < ends)
    return np.asarray(holds if beyond is None else holds & ~beyond)


def compared(
    ev: Evaluator, expr: x.Compare, date: x.DatePlace, frame: Frame
) -> tuple[Array, Array]:
    """The positions of a period and of the date that it is compared with."""
    left, right = ev.column(expr.left, frame), ev.column(date, frame)
    count = len(ev.store.members[date.root])
    unsure = ((left < 0) & (right < 0)) | ((left >= count) & (right > count - 1))
    ev.fail(frame, unsure, lambda row, alike: _beyond(ev, expr.left, frame, row, alike), True)
    if expr.op in ("==", "!=") and isinstance(date.date, x.Text) and (right % 1).any():
        message = f"no period of `{date.root}` starts on {date.date.value}"
        hint = "a period equals only its first day"
        ev.store.note_once(Diagnostic("no-such-day", "note", date.span, message, hint))
    return left.astype(float), right


def place(ev: Evaluator, expr: x.DatePlace, frame: Frame) -> Array:
    """A member's code, or for another date a number between two codes."""
    members, texts = ev.store.members[expr.root], ev.column(expr.date, frame)
    codes, rows = np.unique(texts, return_inverse=True)
    spelled = [*ev.store.texts]
    given = [spelled[code] for code in codes] if spelled else []
    places = np.zeros(len(texts))
    if given and len(members):
        places = np.array(_places(members, given, days_of_texts(ev.store, expr)))[rows]

    def fault(row: int, alike: str) -> SpecError:
        text = spelled[int(texts[row])]
        if members.dates is None:
            return unknown_member(text, members, expr.span)
        if not _is_in_order(members.dates):
            message = f"`{members.name}` is not in time order, so {text} has no place in it"
            return error("bad-value", expr.span, message, "list its periods in time order")
        message = f"{quoted(text)} is no date{ev.where(frame, row)}{alike}"
        return error("bad-value", expr.span, message, 'write it year first, as in "2026-03-02"')

    ev.fail(frame, np.isnan(places), fault, absent=True)
    return np.asarray(np.nan_to_num(places))


def _is_in_order(dates: Dates) -> bool:
    starts = [start.stamp for start in dates.starts]
    return starts == sorted(starts)


def _places(members: Members, texts: list[str], days: dict[str, str]) -> list[float]:
    """Each text's place among the periods, or NaN. `days` has the texts that are dates."""
    is_dated = members.dates is not None and _is_in_order(members.dates)
    starts = [start.stamp for start in members.dates.starts] if members.dates else []

    def place_of(text: str) -> float:
        if text in members.codes:
            return members.codes[text]
        if not is_dated or text not in days:
            return np.nan
        at = bisect_left(starts, days[text])
        return at - 0.5 * (starts[at : at + 1] != [days[text]])

    return [*map(place_of, texts)]
