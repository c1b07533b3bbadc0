"""The dates of a set of periods. In a calendar, each period also has a length."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise

from spec_compiler.data.periods.moments import Moment

# What a key's code is when it is a date that no period holds.
BEFORE, AFTER, BETWEEN = -2, -3, -4
UNITS = {"day": "day", "w": "week", "month": "month", "q": "quarter"}
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


@dataclass(frozen=True)
class Dates:
    """Each period's start, and in a calendar the day after its last. Days are `date` ordinals."""

    starts: list[Moment]
    ends: list[int] | None = None
    unit: str | None = None

    @staticmethod
    def of(found: Sequence[Moment | None]) -> "Dates | None":
        """Months, quarters, ISO weeks and dates a day apart are calendars; other dates are not."""
        known = [moment for moment in found if moment is not None and moment.days is not None]
        if not known or len(known) < len(found) or len({moment.kind for moment in known}) > 1:
            return None
        spans = [moment.days or (0, 0) for moment in known]
        kind, ends = known[0].kind, [end for _, end in spans]
        if kind != "day":
            return Dates([Moment.of_day(start) for start, _ in spans], ends, UNITS[kind])
        adjacent = any(b - a == 1 for a, b in pairwise(sorted(ends)))
        daily = adjacent and not any(moment.has_clock for moment in known)
        return Dates(known, ends, "day") if daily else Dates(known)

    @cached_property
    def days(self) -> list[int]:
        return [date(*start.place[:3]).toordinal() for start in self.starts]

    @cached_property
    def has_clock(self) -> bool:
        return any(start.has_clock for start in self.starts)

    @cached_property
    def _by_day(self) -> list[int]:
        return sorted(range(len(self.days)), key=self.days.__getitem__)

    def holding(self, start: int, end: int) -> int:
        """The code of the period that holds all those days, or else where they lie."""
        at = bisect_right(self._by_day, start, key=self.days.__getitem__) - 1
        if at < 0:
            return BEFORE if end <= self.days[self._by_day[0]] else BETWEEN
        code = self._by_day[at]
        stop = self.days[code] + 1 if self.ends is None else self.ends[code]
        if end <= stop and not self.has_clock:
            return code
        return AFTER if at == len(self.days) - 1 and start >= stop else BETWEEN

    def facts(self, part: str) -> list[str] | list[int]:
        """`start` and `end` as texts that sort by time, or each period's `weekday` or `days`."""
        if part == "start":
            return [start.stamp for start in self.starts]
        if part == "weekday":
            return [(day - 1) % 7 + 1 for day in self.days]
        if part == "end":
            return [Moment.of_day(min(end, date.max.toordinal())).stamp for end in self.ends or ()]
        return [end - day for day, end in zip(self.days, self.ends or (), strict=False)]


def covering(first: int, last: int, unit: str, iso_weeks: bool = False) -> tuple[list[str], Dates]:
    """The names and dates of the periods that cover those days. Weeks start on the first day."""
    if unit in _MONTHS_IN:
        step = _MONTHS_IN[unit]
        low, high = (12 * day.year + day.month - 1 for day in map(date.fromordinal, (first, last)))
        months = range(low - low % step, high + 1, step) if first <= last else range(0)
        starts, ends = [*map(_first_day, months)], [_first_day(month + step) for month in months]
    else:
        step = 7 if unit == "week" else 1
        starts = [*range(first, last + 1, step)]
        ends = [start + step for start in starts]
    names = [_name(date.fromordinal(start), unit, iso_weeks) for start in starts]
    return names, Dates([*map(Moment.of_day, starts)], ends, unit)


def _first_day(months: int) -> int:
    year, month = divmod(months, 12)
    return date(year, month + 1, 1).toordinal() if year < 10_000 else date.max.toordinal() + 1


def _name(start: date, unit: str, iso_weeks: bool) -> str:
    if iso_weeks:
        return "{:04}-W{:02}".format(*start.isocalendar())
    if unit == "quarter":
        return f"{start.year:04}-Q{(start.month + 2) // 3}"
    return start.isoformat()[: {"year": 4, "month": 7}.get(unit, 10)]
