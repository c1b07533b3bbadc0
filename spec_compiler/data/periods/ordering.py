"""Putting the periods that a table gives in time order."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import polars as pl

from spec_compiler.data.periods import labels, moments, named_periods, readings
from spec_compiler.data.periods.dating import Dating
from spec_compiler.diagnostics import Span
from spec_compiler.semantics.sets import WITH_YEAR, fractional_period

_YEAR = 1200  # in the numbers of days, where 23 March is 323


def as_periods(keys: pl.Series, dating: Dating, locate: Callable[[str], Span]) -> pl.Series:
    """A column's distinct keys as periods, in time order. A fraction is an error."""
    is_fraction = keys.str.contains(r"^-?[0-9]*[.,][0-9]+$") & ~keys.str.contains(WITH_YEAR)
    for key in keys.filter(is_fraction).head(1):
        raise fractional_period(key, locate(key))
    return in_time_order(keys, dating)


def in_time_order(keys: pl.Series, dating: Dating) -> pl.Series:
    """Periods sorted if all are numbers, dates or labels of one kind, and otherwise as they are.

    Dates are written year first, and two spellings of one period become one member.
    """
    listed = keys.to_list()
    numbers = keys.cast(pl.Int64, strict=False)
    if not numbers.has_nulls():
        numbered = numbered_in_years(listed)
        order = numbered.order if numbered else np.argsort(numbers.to_numpy(), kind="stable")
        return keys.gather(order)
    read = [moment for moment in dating(listed, False) if moment is not None]
    if len(read) == len(keys) and len({moment.kind for moment in read}) <= 1:
        spelled: dict[moments.Moment, str] = {}
        for moment, key in zip(read, listed, strict=True):
            name = moment.stamp if moment.is_plain else key
            spelled.setdefault(moment._replace(offset=moment.offset or None), name)
        return pl.Series([*spelled.values()]).gather(moments.in_order([*spelled]))
    if any(moment.kind == "day" for moment in read):  # dates with a slip among them get a warning
        return keys
    if days := yearless_days(listed):
        return keys.gather(_round_the_year(days[0]))
    if weekdays := named_periods.weekday_order(listed):
        return keys.gather(weekdays)
    if places := named_periods.fiscal_places(listed):
        return keys.gather(np.argsort(places, kind="stable"))
    if by_date := _order_of_worded_days(listed):
        return keys.gather(by_date)
    numbered = labels.read_labels(listed)
    return keys if numbered is None else keys.gather(numbered.order)


def _order_of_worded_days(keys: Sequence[str]) -> list[int] | None:
    """Order dates after some words, as `Week ending 27/12/2025`, and weeks such as `Jan W3`."""
    if len(keys) < 2:
        return None
    if len(weeks := [*filter(None, map(named_periods.week_of_month, keys))]) == len(keys):
        return _round_the_year([100 * month + week for month, week in weeks])
    prefixes = (keys[0][: space.end()] for space in re.finditer(" ", keys[0]))
    shared = [prefix for prefix in prefixes if all(key.startswith(prefix) for key in keys)]
    words = max((prefix for prefix in shared if not re.search(r"\d", prefix)), default="")
    if not words:
        return None
    dates = [key.removeprefix(words) for key in keys]
    if all(re.search(r"[^\W\d]", text) for text in dates) and (days := yearless_days(dates)):
        return _round_the_year(days[0])
    timelines = []
    for order in ("dmy", "mdy"):
        read = moments.moments(dates, order, Span.start_of)
        starts = [
            moment.days[0] for moment in read if moment and moment.days and moment.kind == "day"
        ]
        if len(starts) == len(keys):
            timelines.append(starts)
    if not timelines:
        return None
    # If the day may be first or second, the rows' order tells, or else the shorter span.
    starts = min(timelines, key=lambda days: (days != sorted(days), max(days) - min(days)))
    return sorted(range(len(keys)), key=starts.__getitem__)


def numbered_in_years(keys: Sequence[str]) -> labels.Labels | None:
    """Reads whole numbers that each hold a year and a period of it: 202611, 2026011 or 112026."""
    if not all(4 <= len(key) <= 7 and key.isdigit() for key in keys):
        return None
    numbered = labels.read_labels(keys)
    return numbered if numbered is not None and numbered.places else None


def yearless_days(keys: Sequence[str]) -> list[list[int]]:
    """The keys as days with no year, such as `Mar 23` or `23/03`, in each way that they can be.

    A reading in which they are already in order comes first, and then the one that spans least.
    Numbers that may as well be a period and a short year, as in `03/26`, are no days.
    """
    if len(keys) < 2 or len({readings.pattern(key) for key in keys}) > 1:
        return []
    days = [
        [periods[key].number for key in keys]
        for form, periods in readings.shared_readings(keys).items()
        if form.kind == "day" and len(periods) == len(keys)
        if form.is_worded or _are_dates_in_figures(keys)
    ]
    return sorted(days, key=lambda numbers: (not _runs_on(numbers), -max(_steps(numbers))))


def _are_dates_in_figures(keys: Sequence[str]) -> bool:
    """Whether keys such as `23/03` are written as dates are, and hold no year."""
    if not all(re.fullmatch(r"[0-9]+(/[0-9]+|\. ?[0-9]+\.)", key) for key in keys):
        return False
    if not any(key.endswith(".") or max(map(int, moments.tokens(key))) > 12 for key in keys):
        return False
    numbered = labels.read_labels(keys)
    return numbered is None or not numbered.places


def _steps(days: list[int]) -> list[int]:
    """The steps between the sorted days, with the one from the last round to the first."""
    ranked = sorted(days)
    return [later - day for day, later in pairwise([*ranked, ranked[0] + _YEAR])]


def _runs_on(days: list[int]) -> bool:
    """Whether days are in order as they are given, with no long jump, and within one year."""
    steps = [(later - day) % _YEAR for day, later in pairwise(days)]
    return sum(steps) < _YEAR and max(steps) <= _YEAR // 3


def _round_the_year(days: list[int]) -> list[int]:
    """The order of days with no year. Out of order, they start after their longest gap."""
    if _runs_on(days):
        return [*range(len(days))]
    ranked = sorted(range(len(days)), key=days.__getitem__)
    steps = _steps(days)
    start = steps.index(max(steps)) + 1 if max(steps) > 131 else 0  # a gap of over a month
    return ranked[start:] + ranked[:start]


def period_kinds(headers: list[str], dating: Dating) -> list[str | None]:
    """For each header, what it shares with the other periods of its kind, or None if it is none."""
    shapes = [*map(labels.shape, headers)]
    read = dating(headers, False)
    unread = Counter(shape for shape, moment in zip(shapes, read, strict=True) if moment is None)

    def kind(header: str, shape: str | None, moment: moments.Moment | None) -> str | None:
        if moment is not None:
            # Beside 2026/13, the header 2026/12 is a label too, and no month.
            return shape if moment.kind == "month" and shape and unread[shape] else moment.kind
        if named_periods.weekday(header) is not None:
            return "weekday"
        if named_periods.fiscal_month(header):
            return "fiscal month"
        is_day = any(
            form.kind == "day" and form.is_worded for form, _ in readings.label_readings(header)
        )
        return "day name" if is_day else shape

    return [*map(kind, headers, shapes, read)]
