"""The ways in which a period's label can be read: `KW 14`, `202614`, `03/26` or `Mar 23`.

One label may have several readings. A column has one, so only those that its labels share count.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from spec_compiler.data.periods.moments import MONTHS, WEEK_WORDS, Moment, is_day, tokens

# The kind of period that a word beside its number names.
KINDS = {
    word: kind
    for kind, words in {
        "week": (*WEEK_WORDS, "fw"),
        "month": ("m", "mo", "mth", "month", "monat", "mois", "mes"),
        "period": ("p", "per", "period", "periode", "fp"),
        "quarter": ("q", "qtr", "quarter", "quartal", "fq"),
    }.items()
    for word in words
}
FISCAL_WORDS = frozenset(("f", "fy", "fw", "fp", "fq", "gj", "fis", "fisc", "fiscal"))
YEAR_WORDS = frozenset(("f", "fy", "y", "cy", "gj", "yr", "year", "fiscal"))
_WEEK_LETTERS = ("s", "v")  # for semaine, semana or settimana, and for vecka
_HIGHEST = {"week": 53, "month": 12, "period": 16, "quarter": 4}
_WEEKDAYS = frozenset(("mon", "tue", "wed", "thu", "fri", "sat", "sun"))
_YEAR = re.compile(r"(19|20)\d\d|[2-6]\d")


class Period(NamedTuple):
    """A period's number in its year, which a label may leave out. 23 March is the day 323."""

    year: int | None
    number: int


class Form(NamedTuple):
    """One way to read a label.

    The `layout` is `yn` or `ny` for a year and a number, `n` for a number alone, and `dm` or `md`
    for a day and a month. In a form that `is_worded`, the label itself names the kind.
    """

    kind: str
    layout: str
    is_worded: bool = False
    is_fiscal: bool = False

    @property
    def is_bare(self) -> bool:
        return self.layout == "n" and not self.is_worded


Readings = dict[Form, dict[str, Period]]


def pattern(label: str) -> tuple[str, ...]:
    """What the labels of one spelling share: their words, and where numbers and months stand."""
    return tuple(
        "0" if token.isdecimal() else "may" if token in MONTHS else token
        for token in tokens(label)
        if token not in _WEEKDAYS
    )


def shared_readings(labels: Iterable[str]) -> Readings:
    """The forms that read the most of these labels, each with the periods that it gives."""
    readings: Readings = defaultdict(dict)
    for label in labels:
        for form, period in label_readings(label):
            readings[form][label] = period
    most = max(map(len, readings.values()), default=0)
    return {form: periods for form, periods in readings.items() if len(periods) == most}


def label_readings(label: str) -> Iterator[tuple[Form, Period]]:
    """Every period that one label might name."""
    parts = [token for token in tokens(label) if token not in _WEEKDAYS]
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if any(len(number) > 7 for number in numbers) or re.search(r"^\s*[-+]|:", label):
        return
    if len(words) == 1 and words[0] in MONTHS:
        yield from _with_month_name(MONTHS[words[0]], numbers)
        return
    if all(len(number) > 1 for number in numbers):  # `S14` is a week, but `S1` may be a half year
        words = ["w" if word in _WEEK_LETTERS else word for word in words]
    kinds = {KINDS[word] for word in words if word in KINDS}
    if len(kinds) > 1 or any(word not in KINDS and word not in YEAR_WORDS for word in words):
        return
    if not words and len(numbers) == 2:
        yield from _as_days(label, *numbers)
    is_fiscal = not FISCAL_WORDS.isdisjoint(words)
    for layout, year, number in _splits(parts, numbers, has_kind=bool(kinds)):
        for kind in kinds or (("period", "week") if len(number) == 3 else _HIGHEST):
            if 1 <= int(number) <= _HIGHEST[kind]:
                yield Form(kind, layout, bool(kinds), is_fiscal), Period(year, int(number))


def _with_month_name(month: int, numbers: list[str]) -> Iterator[tuple[Form, Period]]:
    if not numbers:
        yield Form("month", "n", is_worded=True), Period(None, month)
    if len(numbers) != 1:
        return
    if _YEAR.fullmatch(numbers[0]):
        yield Form("month", "ny", is_worded=True), Period(_full_year(numbers[0]), month)
    if is_day(month, int(numbers[0])):
        yield Form("day", "md", is_worded=True), Period(None, 100 * month + int(numbers[0]))


def _as_days(label: str, first: str, second: str) -> Iterator[tuple[Form, Period]]:
    """A day and its month, with no year. With dots the day comes first."""
    if len(first) > 2 or len(second) > 2:
        return
    if is_day(int(second), int(first)):
        yield Form("day", "dm"), Period(None, 100 * int(second) + int(first))
    if "." not in label and is_day(int(first), int(second)):
        yield Form("day", "md"), Period(None, 100 * int(first) + int(second))


def _splits(
    parts: list[str], numbers: list[str], has_kind: bool
) -> Iterator[tuple[str, int | None, str]]:
    """Each layout that a label's digits allow, with the year and the number that it gives."""
    pairs: dict[str, tuple[str, str]] = {}
    if len(numbers) == 2:
        pairs = {"yn": (numbers[0], numbers[1]), "ny": (numbers[1], numbers[0])}
        # A word stands before its number: W14/26 and FY26-14 are both in 2026.
        marks = [at for at, part in enumerate(parts[:-1]) if not part.isdecimal()]
        for at in marks[:1] if len(numbers[0]) == 2 >= len(numbers[1]) else ():
            marks_first = not any(part.isdecimal() for part in parts[:at])
            marks_year = parts[at] in YEAR_WORDS
            del pairs["ny" if marks_first == marks_year else "yn"]
    elif len(numbers) == 1 and len(digits := numbers[0]) > 3:
        width = 2 if len(digits) == 4 else 4
        pairs = {"yn": (digits[:width], digits[width:])}
        if width == 4:
            pairs["ny"] = digits[-4:], digits[:-4]
        elif digits.startswith("20"):  # a year on its own
            return
    elif len(numbers) == 1 and (has_kind or len(parts) == 1):
        yield "n", None, numbers[0]
    for layout, (year, number) in pairs.items():
        if _YEAR.fullmatch(year) and len(number) <= 3:
            yield layout, _full_year(year), number


def _full_year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def heading_words(heading: str) -> list[str]:
    """The words of a column's or a set's name, also where it is written as `FiscalWeek`."""
    return tokens(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading))


def kind_named(heading: str) -> str | None:
    """The week, month or quarter that a name speaks of. Anything may be called a period."""
    words = [word.removesuffix("s") for word in heading_words(heading) if len(word) > 1]
    words = [re.sub(r"^(calendar|cal|liefer|year|iso)", "", word) for word in words]
    kinds = {KINDS[word] for word in words if word in KINDS} - {"period"}
    return kinds.pop() if len(kinds) == 1 else None


def only_look_like_months(keys: Sequence[str], heading: str) -> bool:
    """Whether labels such as `2026-01` are weeks or quarters, because they are called so."""
    in_figures = all(re.fullmatch(r"\d{4}\W\d\d?|\d\d?\W\d{4}", key) for key in keys)
    named = kind_named(heading)
    return in_figures and named in ("week", "quarter") and named in _kinds_of(keys)


def _kinds_of(keys: Sequence[str]) -> set[str]:
    return {form.kind for form in shared_readings(keys)}


def says_fiscal(heading: str) -> bool:
    return any(word in FISCAL_WORDS for word in heading_words(heading) if len(word) > 1)


def moment_of(kind: str, year: int, number: int) -> Moment | None:
    """That period of a calendar year, with ISO's weeks, or None if the year has no such."""
    moment = None
    if kind in ("week", "quarter"):
        moment = Moment(kind[0], (year, number))
    elif kind == "day":
        with suppress(ValueError):
            moment = Moment.of_day(date(year, *divmod(number, 100)).toordinal())
    else:
        moment = Moment("month", (year, number, 1))
    return moment if moment is not None and moment.days is not None else None


def kinds_allowed(readings: Readings, heading: str, unit: str | None) -> Readings:
    """The readings that a column's name, and the unit of the periods that it is read for, allow.

    A label with no word is a week only if one of the two says so, and a quarter if the name does.
    """
    named = kind_named(heading)
    kinds = {named} if named else {"month", "week"} if unit == "week" else {"month"}
    if named != "week" and not any(form.kind == "month" for form in readings):
        kinds.add("period" if unit != "week" else "week")
    return {
        form: periods
        for form, periods in readings.items()
        if form.is_worded or form.kind == "day" or form.kind in kinds
    }
