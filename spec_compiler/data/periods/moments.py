"""Periods that are dates, months, weeks or quarters, however they are spelled."""

import re
from calendar import monthrange
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from spec_compiler.diagnostics import Span, error

# In English, and where they differ in German, Spanish, French, Italian, Dutch and Portuguese.
_MONTH_NAMES = (
    "january januar enero ene janvier janv gennaio januari janeiro",
    "february februar febrero février févr febbraio februari fevereiro",
    "march märz mär mrz marzo mars maart mrt março",
    "april abril abr avril avr aprile",
    "may mai mayo maggio mei maio",
    "june juni junio juin giugno junho",
    "july juli julio juillet juil luglio julho",
    "august agosto ago août augustus",
    "september sept septiembre septembre settembre setembro",
    "october oktober okt octubre octobre ottobre outubro",
    "november noviembre novembre novembro",
    "december dezember dez diciembre dic décembre déc dicembre dezembro",
)
MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in (names[:3], *names.split())
}
WEEK_WORDS = (
    "w",
    "wk",
    "week",
    "kw",
    "cw",
    "ww",
    "woche",
    "kalenderwoche",
    "wo",
    "sem",
    "semaine",
    "semana",
    "settimana",
    "vecka",
    "uke",
    "uge",
    "viikko",
    "vko",
    "tydzień",
    "týden",
)
_CLOCK = re.compile(
    r"[ T](\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(z|utc|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d\d?)([/.-]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_COMPACT = re.compile(r"((?:19|20|99)\d\d)(\d\d)(\d\d)")
_MONTH_AND_NUMBER = re.compile(r"[^\W\d_]+\W{0,2}[0-9]{1,2}|[0-9]{1,2}\W{0,2}[^\W\d_]{3,}\.?")
# A spreadsheet counts days from one of these.
EPOCH = date(1899, 12, 30)
EPOCH_1904 = date(1904, 1, 1)
_SERIALS = range(32_874, 73_051)
_LEAP_YEAR = 2000


class Moment(NamedTuple):
    """`place` orders moments of one kind. A month has the place of its first day.

    A time of day is as it is written, and `offset` is its zone's minutes ahead of UTC.
    """

    kind: str
    place: tuple[int, ...]
    offset: int | None = None

    @staticmethod
    def of_day(ordinal: int) -> "Moment":
        day = date.fromordinal(ordinal)
        return Moment("day", (day.year, day.month, day.day))

    @property
    def stamp(self) -> str:
        day = "{:04}-{:02}-{:02}".format(*self.place)
        return day + (" {:02}:{:02}:{:02}".format(*self.place[3:]) if self.has_clock else "")

    @property
    def has_clock(self) -> bool:
        return len(self.place) > 3

    @property
    def is_plain(self) -> bool:
        """Whether its `stamp` says all that it does."""
        return self.kind == "day" and not self.offset and len(self.place) < 7

    @property
    def days(self) -> tuple[int, int] | None:
        """The ordinals of its first day and of the day after its last, if it has a year."""
        with suppress(ValueError, IndexError):
            year, part = self.place[:2]
            if self.kind == "w":
                start = date.fromisocalendar(year, part, 1).toordinal()
                return start, start + 7
            if self.kind == "day":
                start = date(*self.place[:3]).toordinal()
                return start, start + 1
            first, last = (3 * part - 2, 3 * part) if self.kind == "q" else (part, part)
            end = date(year, last, monthrange(year, last)[1])
            return date(year, first, 1).toordinal(), end.toordinal() + 1
        return None

    @property
    def spellings(self) -> list[object]:
        """What it shares with the same period in other words. A month is also its first day."""
        kind = "day" if self.kind == "month" else self.kind
        instant = [] if self.offset is None else [self.instant(self.offset)]
        return [(kind, self.place, self.offset or 0), *instant]

    def instant(self, offset: int) -> timedelta:
        """Since the start of the year 1, in UTC."""
        days = date(*self.place[:3]).toordinal()
        hours, minutes, seconds, micro = (*self.place[3:], 0, 0, 0, 0)[:4]
        return timedelta(days, seconds, micro, minutes=minutes - offset, hours=hours)


def moments(
    keys: Sequence[str],
    order: str | None,
    locate: Callable[[str], Span],
    as_dates: bool = False,
    epoch: date | None = EPOCH,
) -> list[Moment | None]:
    """Reads keys as moments. Whether 03/04/2026 has its day first, `order` or the others tell.

    Numbers are read too if the keys are meant `as_dates`: 20260304, and a spreadsheet's 46085,
    which counts the days from the `epoch`.
    """
    order = order or _date_order(keys, locate)
    pairs = {key: pair for key in keys if (pair := month_and_number(key))}
    yearless = pairs if are_days(set(pairs.values())) else {}
    return [
        None
        if key in yearless
        else (_from_number(key, epoch) if as_dates else None) or _moment(key, order)
        for key in keys
    ]


def day_and_month(key: str) -> tuple[int, int] | None:
    """The first two numbers of a date such as 03/04/2026, as they are written."""
    numeric = _NUMERIC.fullmatch(_CLOCK.sub("", key))
    return (int(numeric[1]), int(numeric[3])) if numeric else None


def _date_order(keys: Sequence[str], locate: Callable[[str], Span]) -> str:
    """The one order of day and month that the keys allow. With dots the day comes first."""
    numeric = {key: pair for key in keys if (pair := day_and_month(key))}
    day_first = [key for key, (first, _) in numeric.items() if first > 12 or "." in key[:3]]
    month_first = [key for key, (_, second) in numeric.items() if second > 12]
    unclear = [key for key, (first, second) in numeric.items() if first != second]
    if bool(day_first) != bool(month_first) or not unclear:
        return "mdy" if month_first else "dmy"
    hint = 'say which in the spec, `option date_order = "dmy"` or `"mdy"`, or write 2026-04-03'
    if not day_first:
        message = f"`{unclear[0]}` may have its day or its month first"
        raise error("ambiguous", locate(unclear[0]), message, hint)
    fewer, more = sorted((month_first, day_first), key=len)
    other = next((key for key in more if key != fewer[0]), None)
    if other is None:
        message = f"`{fewer[0]}` is no date with its day first"
        raise error("ambiguous", locate(fewer[0]), message, f"mend it; or {hint}")
    odd, usual = ("month", "day") if fewer is month_first else ("day", "month")
    message = f"`{fewer[0]}` has its {odd} first, but `{other}` has its {usual} first"
    hint = "write all the dates of a column in one order, best as in 2026-04-03"
    raise error("ambiguous", locate(fewer[0]), message, hint)


def is_day(month: int, day: int) -> bool:
    return 1 <= month <= 12 and 1 <= day <= monthrange(_LEAP_YEAR, month)[1]


def month_and_number(key: str) -> tuple[int, int] | None:
    """The month and the number of a key such as `Mar 23` or `23-Mar`."""
    if not _MONTH_AND_NUMBER.fullmatch(key):
        return None
    number, word = sorted(tokens(key))
    return (MONTHS[word], int(number)) if word in MONTHS else None


def are_days(pairs: set[tuple[int, int]]) -> bool | None:
    """Whether the numbers beside months, as in `Mar 23`, are days and not short years.

    The reading that leaves the smaller gaps wins. None means that they fit as well as each other.
    """
    if not all(is_day(*pair) for pair in pairs):
        return False
    if len(pairs) < 2:
        return None
    numbers = {number for _, number in pairs}
    months = sorted(12 * year + month for month, year in pairs)
    month_steps = [later - month for month, later in pairwise(months)]
    if min(numbers) >= 20 and (max(month_steps) <= 12 or 2 * len(numbers) <= len(pairs)):
        return None if len(numbers) == len(pairs) and min(month_steps) >= 11 else False
    days = sorted(date(_LEAP_YEAR, *pair).toordinal() for pair in pairs)
    # The longest step is the one from the last day round to the first.
    day_steps = sorted(later - day for day, later in pairwise([*days, days[0] + 366]))
    return day_steps[-2] / 7 < max(month_steps)


def is_serial(key: str) -> bool:
    """Whether a key may be a spreadsheet's count of days, for the years 1990 to 2099."""
    return re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", key) is not None and int(key[:5]) in _SERIALS


def _from_number(key: str, epoch: date | None) -> Moment | None:
    if compact := _COMPACT.fullmatch(key):
        return _moment("-".join(compact.groups()), "")
    if epoch is not None and is_serial(key):
        minutes = round(float(key.replace(",", ".")) % 1 * 1440)
        clock = f" {minutes // 60}:{minutes % 60:02}" if 0 < minutes < 1440 else ""
        return _moment(Moment.of_day(epoch.toordinal() + int(key[:5])).stamp + clock, "")
    return None


def tokens(key: str) -> list[str]:
    """A key's words, in lower case, and its runs of digits."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", key.casefold()))


def is_numeric(key: str) -> bool:
    return _NUMERIC.fullmatch(key) is not None


def _moment(key: str, order: str) -> Moment | None:
    clock: tuple[int, ...] = ()
    offset = None
    if found := _CLOCK.search(key):
        hour = int(found[1]) % 12 + 12 * (found[5].lower() == "pm") if found[5] else int(found[1])
        micro = int((found[4] or "").ljust(6, "0")[:6])
        clock = (hour, int(found[2]), int(found[3] or 0), *([micro] if micro else []))
        key, offset = key[: found.start()], _minutes_ahead(found[6]) if found[6] else None
    parts = tokens(key)
    shape = "".join(_letter(part) for part in parts)
    numbers = [MONTHS.get(p) or (int(p) if p.isdecimal() and len(p) < 5 else 0) for p in parts]
    if shape == "M":
        return Moment("month name", (numbers[0],))
    if shape in ("Ywn", "wnY", "Yqn", "qnY"):
        return Moment(shape.strip("Yn"), (numbers[shape.index("Y")], numbers[shape.index("n")]))
    roles = {
        **dict.fromkeys(("Ynn", "YMn"), "ymd"),
        **dict.fromkeys(("nMY", "nMn"), "dmy"),
        **dict.fromkeys(("nnY", "nnn"), order if _NUMERIC.fullmatch(key) else ""),
        **dict.fromkeys(("MY", "Mn"), "my"),
        "MnY": "mdy",
        "YM": "ym",
        "Yn": "ym" if re.fullmatch(r"\d{4}[-/]\d\d", key) else "",
        "nY": "my" if "/" in key else "",
    }.get(shape)
    if not roles:
        return None
    fields = {"d": 1} | dict(zip(roles, numbers, strict=True))
    # Two digits are a year from 1970 to 2069.
    year = fields["y"] if "Y" in shape else 1970 + (fields["y"] - 70) % 100
    try:
        day = date(year, fields["m"], fields["d"])
    except ValueError:
        return None
    place = (day.year, day.month, day.day, *(clock if any(clock) else ()))
    return Moment("day" if "d" in roles else "month", place, offset)


def _minutes_ahead(zone: str) -> int:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (60 * int(digits[:2]) + int(digits[2:])) * (-1 if zone[0] == "-" else 1)


def _letter(part: str) -> str:
    if part.isdecimal():
        return {1: "n", 2: "n", 4: "Y"}.get(len(part), "?")
    return "M" if part in MONTHS else "w" if part in WEEK_WORDS else "q" if part == "q" else "?"


def in_order(found: Sequence[Moment]) -> list[int]:
    """The places of the moments, from first to last. A year of month names may start anywhere."""
    ranked = sorted(range(len(found)), key=lambda at: found[at].place)
    if zones := [found[at].offset for at in ranked if found[at].offset]:
        # A midnight may be written as its bare date, and is in the zone of the time before it.
        instants, zone = {}, zones[0] or 0
        for at in ranked:
            zone = zone if (own := found[at].offset) is None else own
            instants[at] = found[at].instant(zone)
        return sorted(ranked, key=instants.__getitem__)
    if found[0].kind != "month name":
        return ranked
    months = [moment.place[0] for moment in found]
    if sum((b - a) % 12 for a, b in pairwise(months)) < 12 and all(
        (b - a) % 12 <= 3 for a, b in pairwise(months)
    ):
        return list(range(len(found)))
    # Out of order, they start after the longest gap; with no gap, in January.
    gaps = [(months[at] - months[ranked[k - 1]]) % 12 for k, at in enumerate(ranked)]
    start = gaps.index(max(gaps))
    return ranked[start:] + ranked[:start]
