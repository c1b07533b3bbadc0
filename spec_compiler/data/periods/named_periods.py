"""Periods whose names give no date: `Mon`, `Jan W3`, or a fiscal year's `Jul FY26`."""

import re
from collections.abc import Sequence
from itertools import pairwise

from spec_compiler.data.periods.moments import MONTHS, WEEK_WORDS, tokens
from spec_compiler.data.periods.readings import FISCAL_WORDS, YEAR_WORDS

_WEEKDAY_NAMES = (
    "mo mon monday montag lundi lunes",
    "tu tue tues tuesday di dienstag mardi martes",
    "we wed wednes wednesday mi mittwoch mercredi miércoles",
    "th thu thur thurs thursday do donnerstag jeudi jueves",
    "fr fri friday freitag vendredi viernes",
    "sa sat satur saturday samstag samedi sábado",
    "su sun sunday so sonntag dimanche domingo",
)
_WEEKDAYS = {name: day for day, names in enumerate(_WEEKDAY_NAMES) for name in names.split()}
_SATURDAY = 5
_SUNDAY = 6
_YEAR = re.compile(r"(20)?[0-9]{2}")


def weekday(label: str) -> int | None:
    """Give the day that a label names, from 0 for Monday."""
    return _WEEKDAYS.get(label.casefold().rstrip("."))


def weekday_order(keys: Sequence[str]) -> list[int] | None:
    """Order the names of weekdays. Days in order may start anywhere, and others start on Monday."""
    days = [day for key in keys if (day := weekday(key)) is not None]
    if len(days) < len(keys) or len(set(days)) < len(days):
        return None
    if sum((later - day) % 7 for day, later in pairwise(days)) < 7:
        return [*range(len(days))]
    # A working week from Sunday to Thursday starts after its weekend.
    first = _SUNDAY if _SUNDAY in days and _SATURDAY not in days else 0
    return sorted(range(len(days)), key=lambda at: (days[at] - first) % 7)


def week_of_month(label: str) -> tuple[int, int] | None:
    """Give the month of a label such as `Jan W3`, and the week's number in it."""
    parts = tokens(label)
    months = [MONTHS[part] for part in parts if part in MONTHS]
    weeks = [int(part) for part in parts if re.fullmatch("0?[1-6]", part)]
    is_week = len(parts) == 3 and any(part in WEEK_WORDS for part in parts)
    return (months[0], weeks[0]) if is_week and months and weeks else None


def fiscal_month(label: str) -> tuple[int, int] | None:
    """Give the short year and the month of a label such as `Jul FY26` or `FY25/26 July`."""
    parts = tokens(label)
    months = [MONTHS[part] for part in parts if part in MONTHS]
    years = [int(part) % 100 for part in parts if _YEAR.fullmatch(part)]
    words = [part for part in parts if part in FISCAL_WORDS and part in YEAR_WORDS]
    if len(months) != 1 or not years or not words or len(parts) > 1 + len(years) + len(words):
        return None
    is_one_year = years[1:] in ([], [years[0] + 1])
    return (years[-1], months[0]) if is_one_year else None


def are_fiscal_months(keys: Sequence[str]) -> bool:
    return len(keys) > 1 and all(map(fiscal_month, keys))


def fiscal_places(keys: Sequence[str]) -> list[int] | None:
    """Number the months of fiscal years in time, or give None if their order is in doubt.

    The year may start in any month. It is one that leaves the keys in their order, if there is
    such a month, and of those the one with which they span least.
    """
    if not are_fiscal_months(keys):
        return None
    dated = [*filter(None, map(fiscal_month, keys))]
    numberings = [
        [12 * year + (month - start) % 12 for year, month in dated] for start in range(12)
    ]
    numberings = [places for places in numberings if places == sorted(places)] or numberings
    least = min(max(places) - min(places) for places in numberings)
    shortest = {
        tuple(place - min(places) for place in places)
        for places in numberings
        if max(places) - min(places) == least
    }
    in_order = [places for places in shortest if [*places] == sorted(places)]
    return [*min(shortest)] if in_order or len(shortest) == 1 else None
