"""A root set of periods as time: how long a period is, and warnings about a doubtful horizon."""

from datetime import date

import numpy as np
import polars as pl

from spec_compiler.data import calendar
from spec_compiler.data.arrays import Ints, first_and_count
from spec_compiler.data.members import Members
from spec_compiler.diagnostics import Diagnostic, Span, warning
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir import declarations as d

Moments = list[calendar.Moment]
_UNITS = {
    "minute": "min mins minutes",
    "hour": "h hr hrs hours",
    "day": "d days",
    "week": "w wk wks weeks",
    "month": "mo mth mths months",
    "quarter": "q qtr quarters",
    "year": "y yr yrs years",
}
_SPELLINGS = {word: unit for unit, words in _UNITS.items() for word in (unit, *words.split())}


def time_unit(name: str) -> str | None:
    """`day` for `days` or `d`, and so on; None for what is no unit of time."""
    return _SPELLINGS.get(name.lower())


def period_length(members: Members) -> str | None:
    """The unit of time that one step takes, by the members or else by the set's name."""
    read = _moments(members.keys.head(400).to_list())
    found = [moment for moment in read if moment is not None]
    if len(found) < max(len(read), 2) or len({moment.kind for moment in found}) > 1:
        name = members.name.rpartition(".")[2]
        return time_unit(name) if len(name) > 2 else None
    if found[0].kind != "day":
        return {"w": "week", "q": "quarter"}.get(found[0].kind, "month")
    if any(moment.place[3:] for moment in found):
        return None
    days = np.diff(np.unique([date(*moment.place).toordinal() for moment in found])).min(
        initial=999
    )
    spans = {
        "day": (1, 1),
        "week": (7, 7),
        "month": (28, 31),
        "quarter": (89, 92),
        "year": (364, 366),
    }
    return next((unit for unit, (low, high) in spans.items() if low <= days <= high), None)


def _moments(keys: list[str]) -> list[calendar.Moment | None]:
    """Reads dates day first or month first: whichever reads more, or else keeps them in order."""
    return min(
        (calendar.moments(keys, order, Span.start_of) for order in ("dmy", "mdy")),
        key=lambda found: (found.count(None), _first_out_of_order(found) is not None),
    )


def _first_out_of_order(found: list[calendar.Moment | None]) -> int | None:
    """The place of the first moment that comes after a later one."""
    known = [moment for moment in found if moment is not None]
    if len(known) < max(len(found), 2) or len({moment.kind for moment in known}) > 1:
        return None
    if known[0].kind == "month name":  # they may start anywhere, but not run past a whole year
        late = np.flatnonzero(_places(known) >= 12)
        return int(late[0]) if len(late) and len(known) <= 12 else None
    return next((at for at in range(1, len(known)) if known[at].place < known[at - 1].place), None)


def horizon_warning(declared: d.Set, keys: pl.Series) -> Diagnostic | None:
    if keys.is_empty():
        message = f"`{declared.title}` has no periods, so nothing is planned over it"
        hint = "give its table some rows, or let its range run upwards"
        return warning("no-periods", declared.span, message, hint)
    numbers = keys.cast(pl.Int64, strict=False)
    if not numbers.has_nulls():
        hint = f"declare a range: `{numbers[0]}..{numbers[-1]}`"
        return _gap(declared, keys, numbers.to_numpy(), hint)
    listed = keys.to_list()
    read = _moments(listed)
    if isinstance(declared.source, d.Inline) and (at := _first_out_of_order(read)) is not None:
        message = f"`{listed[at]}` is listed after `{listed[at - 1]}`, and so counts as later"
        hint = "list the periods in time order: steps and comparisons follow the list"
        return warning("period-order", declared.source.entries[at].span, message, hint)
    kinds = [
        "number" if number is not None else moment and moment.kind
        for number, moment in zip(numbers, read, strict=True)
    ]
    usual = max(dict.fromkeys(filter(None, kinds)), key=kinds.count, default=None)
    strays = [key for key, kind in zip(listed, kinds, strict=True) if kind != usual]
    if usual is None or (any(map(calendar.is_numeric, listed)) and not strays):
        return None
    if not strays:
        places = _places([moment for moment in read if moment is not None])
        return _gap(declared, keys, places, "give each of them a row, or list them in the spec")
    if not isinstance(declared.source, d.FromTable) or 2 * len(strays) > len(listed):
        return None
    what = {"day": "date", "w": "week", "q": "quarter"}.get(usual, usual)
    message = f"`{strays[0]}` is not a {what}{and_alike(len(strays))}, "
    message += f"so `{declared.title}` is left in the order of its rows"
    hint = f"mend it in the table `{declared.source.table}`, or list the periods in the spec"
    return warning("period-order", declared.span, message, hint)


def _gap(declared: d.Set, keys: pl.Series, places: Ints, remedy: str) -> Diagnostic | None:
    steps = np.diff(places)
    if len(steps) < 2 or steps.min() <= 0 or steps.min() == steps.max():
        return None
    at, count = first_and_count(steps > steps.min())
    jump = f"from {keys[at]} to {keys[at + 1]}"
    message = f"`{declared.title}` jumps {jump}, which counts as one step{and_alike(count)}"
    return warning("period-gap", declared.span, message, f"if the periods between exist, {remedy}")


def _places(moments: Moments) -> Ints:
    """Numbers that are evenly spaced if the moments are."""
    kind = moments[0].kind
    if kind == "day":
        return _day_places(moments)
    first = np.array([moment.place[0] for moment in moments])
    if kind == "month name":
        return np.cumsum(np.diff(first, prepend=first[0]) % 12)
    within = np.array([moment.place[1] for moment in moments])
    # A year has 52 weeks unless the periods show a 53rd.
    long_years = np.unique(first[within == 53])
    places: Ints = first * {"month": 12, "q": 4, "w": 52}[kind] + within
    return places + long_years.searchsorted(first)


def _day_places(moments: Moments) -> Ints:
    if any(moment.place[3:] for moment in moments):
        return np.zeros(0, dtype=np.int64)  # shifts need not be of one length
    days = np.array([date(*moment.place) for moment in moments], dtype="datetime64[D]")
    numbers: Ints = days.astype(np.int64)
    steps = np.diff(numbers)
    if len(set(steps.tolist())) < 2:
        return numbers
    if steps.min() >= 28 and (steps % 7).any():
        return days.astype("datetime64[M]").astype(np.int64)
    # A Saturday or Sunday that never occurs is no working day.
    weekdays = {date(*moment.place).weekday() for moment in moments}
    worked = [day < 5 or day in weekdays for day in range(7)]
    return np.busday_count(days[0], days, weekmask=worked)
