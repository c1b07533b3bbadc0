"""A root set of periods as time: how long a period is, and warnings about a doubtful horizon."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import Ints, first_and_count
from spec_compiler.data.binding.members import Members
from spec_compiler.data.periods import labels, moments, named_periods, ordering, readings
from spec_compiler.data.periods.calendar import UNITS, covering
from spec_compiler.data.periods.moments import Moment
from spec_compiler.diagnostics import Diagnostic, Span, warning
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir import declarations as d
from spec_compiler.ir.printer import member_text
from spec_compiler.ir.tables import FromTables
from spec_compiler.ir.units import TIME_UNITS

Moments = list[Moment]
_MOST_LISTED = 60  # periods that a hint spells out
_EVERY_KIND_OF_YEAR = range(2020, 2048)  # leap or not, and from each day of the week
_MONTH = 30.4  # days
_GIVE_ROWS = "give each of them a row, or list them in the spec"


def time_unit(name: str) -> str | None:
    """`day` for `days` or `d`, and so on; None for what is no length of a period."""
    unit = TIME_UNITS.get(name.lower())
    return None if unit == "second" else unit


def period_length(members: Members) -> str | None:
    """The unit of time that one step takes, by the members or else by the set's name."""
    if members.dates is not None and members.dates.unit is not None:
        return members.dates.unit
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
        "month": (28, 35),
        "quarter": (89, 92),
        "year": (364, 366),
    }
    return next((unit for unit, (low, high) in spans.items() if low <= days <= high), None)


def _moments(keys: list[str]) -> list[Moment | None]:
    """Reads dates day first or month first: whichever reads more, or else keeps them in order."""
    return min(
        (moments.moments(keys, order, Span.start_of) for order in ("dmy", "mdy")),
        key=lambda found: (found.count(None), _first_out_of_order(found) is not None),
    )


def _first_out_of_order(found: list[Moment | None]) -> int | None:
    """The place of the first moment that comes after a later one."""
    known = [moment for moment in found if moment is not None]
    if len(known) < max(len(found), 2) or len({moment.kind for moment in known}) > 1:
        return None
    if known[0].kind == "month name":  # they may start anywhere, but not run past a whole year
        late = np.flatnonzero(_places(known) >= 12)
        return int(late[0]) if len(late) and len(known) <= 12 else None
    return next((at for at in range(1, len(known)) if known[at].place < known[at - 1].place), None)


def horizon_warning(declared: d.Set, keys: pl.Series) -> Diagnostic | None:
    """A warning if a root set of periods is empty, out of order, or has a gap."""
    doubt = _doubt(declared, keys)
    if doubt is None or doubt.code != "period-gap" or not isinstance(declared.source, FromTables):
        return doubt
    fiscal = labels.read_labels(keys.to_list(), f"fiscal {_heading(declared)}")
    if fiscal is not None and set(np.diff(fiscal.places).tolist()) == {1}:
        name = f"Fiscal{hints.local(declared.title)}"
        return replace(doubt, hint=f"{doubt.hint}; if the year has 52 weeks, call the set `{name}`")
    return doubt


def _doubt(declared: d.Set, keys: pl.Series) -> Diagnostic | None:
    source = declared.source
    if keys.is_empty():
        message = f"`{declared.title}` has no periods, so nothing is planned over it"
        hint = "give its table some rows, or let its range run upwards"
        return warning("no-periods", declared.span, message, hint)
    if isinstance(source, d.DateRange) or (isinstance(source, FromTables) and source.by):
        return None
    numbers = keys.cast(pl.Int64, strict=False)
    if not numbers.has_nulls():
        return _of_numbers(declared, keys, numbers.to_numpy())
    listed = keys.to_list()
    read = _moments(listed)
    if None in read and not any(moment and moment.kind == "day" for moment in read):
        if days := ordering.yearless_days(listed):
            return _of_days(declared, listed, days)
        if any(read) and labels.read_labels(listed) is not None:  # 2026/12 is no month by 2026/13
            return _of_labels(declared, listed) if isinstance(source, FromTables) else None
    if isinstance(source, FromTables) and _are_labels(listed, read, _heading(declared)):
        return _of_labels(declared, listed)
    if isinstance(source, d.Inline) and (at := _first_out_of_order(read)) is not None:
        message = f"`{listed[at]}` is listed after `{listed[at - 1]}`, and so counts as later"
        hint = "list the periods in time order: steps and comparisons follow the list"
        return warning("period-order", source.entries[at].span, message, hint)
    kinds = [
        "number" if number is not None else moment.kind if moment else None
        for number, moment in zip(numbers, read, strict=True)
    ]
    if not any(kinds):
        return _of_labels(declared, listed) if isinstance(source, FromTables) else None
    usual = Counter(filter(None, kinds)).most_common(1)[0][0]
    strays = [key for key, kind in zip(listed, kinds, strict=True) if kind != usual]
    if not strays:
        is_sure = not any(map(moments.is_numeric, listed))
        return _of_dates(declared, listed, [m for m in read if m is not None]) if is_sure else None
    if not isinstance(source, FromTables) or 2 * len(strays) > len(listed):
        return None
    return _stray(declared, strays, f"a {'date' if usual == 'day' else UNITS.get(usual, usual)}")


def _heading(declared: d.Set) -> str:
    """What a set's periods are called: by the set, and by the columns that it is read from."""
    columns = (name for source in d.tables_read(declared) for name in source.columns)
    return " ".join((hints.local(declared.title), *columns))


def _are_labels(keys: list[str], read: list[Moment | None], heading: str) -> bool:
    """Whether periods that read as months or ISO weeks are something else, by their name."""
    are_weeks = all(moment is not None and moment.kind == "w" for moment in read)
    is_fiscal = are_weeks and readings.says_fiscal(heading)
    return is_fiscal or readings.only_look_like_months(keys, heading)


def _of_days(declared: d.Set, keys: list[str], orders: list[list[int]]) -> Diagnostic | None:
    """Days with no year have a gap if they do in every year, however they are read."""
    gap = None
    for numbers in orders:
        for year in _EVERY_KIND_OF_YEAR:
            years = year + np.cumsum(np.diff(numbers, prepend=numbers[0]) < 0)
            dated = map(_day_of, years.tolist(), numbers)
            if len(days := [day for day in dated if day is not None]) == len(keys):
                hint = f"if the periods between exist, {_GIVE_ROWS}"
                if (gap := _gap(declared, keys, _day_places(days), hint)) is None:
                    return None
    return gap if isinstance(declared.source, FromTables) else None


def _day_of(year: int, number: int) -> Moment | None:
    return readings.moment_of("day", year, number)


def _stray(declared: d.Set, strays: list[str], what: str) -> Diagnostic:
    message = f"`{strays[0]}` is not {what}{and_alike(len(strays))}, "
    message += f"so `{declared.title}` is left in the order of its rows"
    table = d.tables_read(declared)[0].table
    hint = f"mend it in the table `{table}`, or list the periods in the spec"
    return warning("period-order", declared.span, message, hint)


def _of_numbers(declared: d.Set, keys: pl.Series, numbers: Ints) -> Diagnostic | None:
    low, high = int(numbers[0]), int(numbers[-1])
    if isinstance(declared.source, d.Interval):
        ends = (
            labels.read_labels([str(low), str(high)]) if 190_001 <= low < high < 210_000 else None
        )
        if ends is None or len(ends.places) < 2 or not 0 < np.diff(ends.places)[0] < high - low:
            return None
        message = f"`{declared.title}` has every number from {low} to {high}, "
        message += f"such as {low // 100}99, which is no period of that year"
        return warning("period-gap", declared.span, message, _listing(ends.places, ends.name))
    if np.unique(np.diff(numbers)).size < 2:
        return None
    listed = keys.to_list()
    if 19_000_000 < low < high < 21_000_000:
        days = [m for m in moments.moments(listed, None, Span.start_of, True) if m is not None]
        if len(days) == len(listed):
            return _of_dates(declared, listed, days)
    if (numbered := ordering.numbered_in_years(listed)) and numbered.order == sorted(
        numbered.order
    ):
        return _of_labels(declared, listed)
    length = max(high, 52) if high > 13 else max(high, 12)
    start = (
        labels.run_on(numbers.tolist(), length) if length <= 53 and high in (12, 52, 53) else None
    )
    remedy = f"if the periods between exist, declare a range: `{low}..{high}`"
    if start is not None and low == 1:
        rotated = _listing(
            range(numbers[start], high + numbers[start - 1] + 1), lambda n: str((n - 1) % high + 1)
        )
        remedy = f"if they run on over the year's end, {rotated}; or else declare `{low}..{high}`"
    return _gap(declared, listed, numbers, remedy)


def _of_fiscal_months(declared: d.Set, keys: list[str]) -> Diagnostic | None:
    if (places := named_periods.fiscal_places(keys)) is not None:
        return _gap(declared, keys, np.array(places), f"if the periods between exist, {_GIVE_ROWS}")
    message = f"nothing tells in which month the year of `{keys[0]}` starts, "
    message += f"so `{declared.title}` is left in the order of its rows"
    hint = "sort the table by time, or list the periods in the spec"
    return warning("period-order", declared.span, message, hint)


def _of_labels(declared: d.Set, keys: list[str]) -> Diagnostic | None:
    if named_periods.are_fiscal_months(keys):
        return _of_fiscal_months(declared, keys)
    if (found := labels.read_labels(keys, _heading(declared))) is not None:
        if not found.places:
            return None
        remedy = f"if the periods between exist, {_listing(found.places, found.name)}"
        return _gap(declared, keys, np.array(found.places), remedy)
    shapes = [*map(labels.shape, keys)]
    for usual, count in Counter(filter(None, shapes)).most_common(1):
        alike = [key for key, shape in zip(keys, shapes, strict=True) if shape == usual]
        found = labels.read_labels(alike)
        if 2 * count > len(keys) and found is not None and found.order != sorted(found.order):
            return _stray(declared, [key for key in keys if key not in alike], f"like `{alike[0]}`")
    return None


def _listing(places: Sequence[int], name: Callable[[int], str]) -> str:
    steps = np.diff(places)
    every = range(
        places[0], places[-1] + 1, max(int(np.gcd.reduce(steps)), 1) if len(steps) > 1 else 1
    )
    if len(every) > _MOST_LISTED:
        return _GIVE_ROWS
    return f"list them in the spec: `{{{', '.join(member_text(name(place)) for place in every)}}}`"


def _of_dates(declared: d.Set, keys: list[str], found: Moments) -> Diagnostic | None:
    places, remedy, kind = _places(found), _GIVE_ROWS, found[0].kind
    spans = [moment.days for moment in found if moment.days is not None]
    if len(spans) == len(found) > 1 and len(places):
        first, last, unit = spans[0][0], spans[-1][1] - 1, UNITS[kind]
        steps = np.diff([start for start, _ in spans])
        if kind == "day" and steps.min() > 1:
            unit = "week" if not (steps % 7).any() else "month" if steps.min() >= 28 else "day"
        if kind == "day" and steps.min() >= 28 and not (steps % 7).any():
            remedy = _GIVE_ROWS  # fiscal months, which no calendar of ours has
        elif isinstance(declared.source, FromTables) and kind != "w":
            remedy = hints.after_from(declared.source.parts[-1], f"by {unit}")
            remedy += " (or `by week`, to put days in weeks)" * (unit == "day")
        else:
            names = covering(first, last, unit, kind == "w")[0] or keys
            by = f" by {unit}" * (kind == "day" and unit != "day")
            remedy = f'declare a range: `"{names[0]}".."{names[-1]}"{by}`'
    return _gap(declared, keys, places, f"if the periods between exist, {remedy}")


def _gap(declared: d.Set, keys: list[str], places: Ints, hint: str) -> Diagnostic | None:
    steps = np.diff(places)
    if len(steps) < 2 or steps.min() <= 0 or steps.min() == steps.max():
        return None
    at, count = first_and_count(steps > steps.min())
    jump = f"from {keys[at]} to {keys[at + 1]}"
    message = f"`{declared.title}` jumps {jump}, which counts as one step{and_alike(count)}"
    return warning("period-gap", declared.span, message, hint)


def _places(found: Moments) -> Ints:
    """Numbers that are evenly spaced if the moments are."""
    kind = found[0].kind
    if kind == "day":
        return _day_places(found)
    first = np.array([moment.place[0] for moment in found])
    if kind == "month name":
        return np.cumsum(np.diff(first, prepend=first[0]) % 12)
    within = np.array([moment.place[1] for moment in found])
    if kind == "w" and all(moment.days for moment in found):
        return np.array([(moment.days or (0,))[0] // 7 for moment in found])
    # A year that is not ISO's has 52 weeks, unless the periods show a 53rd.
    long_years = np.unique(first[within == 53])
    places: Ints = first * {"month": 12, "q": 4, "w": 52}[kind] + within
    return places + long_years.searchsorted(first)


def _day_places(found: Moments) -> Ints:
    if any(moment.place[3:] for moment in found):
        return np.zeros(0, dtype=np.int64)  # shifts need not be of one length
    days = np.array([date(*moment.place) for moment in found], dtype="datetime64[D]")
    numbers: Ints = days.astype(np.int64)
    steps = np.diff(numbers)
    if len(set(steps.tolist())) < 2:
        return numbers
    if steps.min() >= 28 or (steps.min() > 21 and (steps % 7).any()):
        months = days.astype("datetime64[M]").astype(np.int64)
        if (steps % 7).any() and np.ptp(np.diff(months)) == 0:
            return months
        # A fiscal month has four, five or six weeks, and so is one month to the nearest.
        return np.cumsum(np.rint(np.append(0, steps) / _MONTH).astype(np.int64))
    if steps.min() >= 13 and steps.max() <= 17:  # half months
        return np.arange(len(numbers))
    # A Saturday or Sunday that never occurs is no working day.
    weekdays = {date(*moment.place).weekday() for moment in found}
    worked = [day < 5 or day in weekdays for day in range(7)]
    return np.busday_count(days[0], days, weekmask=worked)
