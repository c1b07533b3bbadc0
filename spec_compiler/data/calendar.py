"""Periods that are dates, months, weeks or quarters, however they are spelled."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from spec_compiler.diagnostics import Span, error

# In English, and where they differ in German, Spanish and French.
_MONTH_NAMES = (
    "january januar enero ene janvier janv",
    "february februar febrero février févr",
    "march märz mär mrz marzo mars",
    "april abril abr avril avr",
    "may mai mayo",
    "june juni junio juin",
    "july juli julio juillet juil",
    "august agosto ago août",
    "september sept septiembre septembre",
    "october oktober okt octubre octobre",
    "november noviembre novembre",
    "december dezember dez diciembre dic décembre déc",
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in (names[:3], *names.split())
}
_CLOCK = re.compile(
    r"[ T](\d\d?):(\d\d)(?::(\d\d)(?:\.0+)?)? ?([ap]m)?(?:z|\+00:?00)?$", re.IGNORECASE
)
_NUMERIC = re.compile(r"(\d\d?)([/.-]) ?(\d\d?)\2 ?(\d{4}|\d\d)")


class Moment(NamedTuple):
    """`place` orders moments of one kind. A month has the place of its first day."""

    kind: str
    place: tuple[int, ...]

    @property
    def key(self) -> str:
        day = "{:04}-{:02}-{:02}".format(*self.place)
        return day + (" {:02}:{:02}:{:02}".format(*self.place[3:]) if self.place[3:] else "")


def moments(
    keys: Sequence[str], order: str | None, locate: Callable[[str], Span]
) -> list[Moment | None]:
    """Whether 03/04/2026 has its day first is told by `order`, or by the other keys."""
    numeric = [m for key in keys if (m := _NUMERIC.fullmatch(_CLOCK.sub("", key)))]
    if order is None:
        day_first = any(int(m[1]) > 12 or m[2] == "." for m in numeric)
        month_first = any(int(m[3]) > 12 for m in numeric)
        unclear = next((m for m in numeric if m[1].lstrip("0") != m[3].lstrip("0")), None)
        if day_first == month_first and unclear is not None:
            key = next(key for key in keys if key.startswith(unclear[0]))
            hint = (
                'say which in the spec, `option date_order = "dmy"` or `"mdy"`, or write 2026-04-03'
            )
            raise error(
                "ambiguous", locate(key), f"`{key}` may have its day or its month first", hint
            )
        order = "mdy" if month_first else "dmy"
    return [_moment(key, order) for key in keys]


def is_numeric(key: str) -> bool:
    return _NUMERIC.fullmatch(key) is not None


def _moment(key: str, order: str) -> Moment | None:
    clock: tuple[int, ...] = ()
    if found := _CLOCK.search(key):
        hour = int(found[1]) % 12 + 12 * (found[4].lower() == "pm") if found[4] else int(found[1])
        key, clock = key[: found.start()], (hour, int(found[2]), int(found[3] or 0))
    parts = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", key.casefold()))
    shape = "".join(_letter(part) for part in parts)
    numbers = [_MONTHS.get(p) or (int(p) if p.isdecimal() and len(p) < 5 else 0) for p in parts]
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
    return Moment("day" if "d" in roles else "month", place)


def _letter(part: str) -> str:
    if part.isdecimal():
        return {1: "n", 2: "n", 4: "Y"}.get(len(part), "?")
    return "M" if part in _MONTHS else part if part in ("w", "q") else "?"


def in_order(found: Sequence[Moment]) -> list[int]:
    """The places of the moments, from first to last. A year of month names may start anywhere."""
    ranked = sorted(range(len(found)), key=lambda at: found[at].place)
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
