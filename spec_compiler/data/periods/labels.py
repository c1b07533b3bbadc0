"""Periods that are labels with numbers in them: W01, Week 2, FY26-P11, 202653 or 11.2026."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

from spec_compiler.data.periods import readings
from spec_compiler.data.periods.readings import FISCAL_WORDS, KINDS, YEAR_WORDS

_NUMBER = re.compile(r"([0-9]+)")
_IN_A_YEAR = {"week": 52, "month": 12, "period": 12, "quarter": 4}
# How many periods make a round, by the word before or after the number.
_ROUNDS = {word: _IN_A_YEAR[kind] for word, kind in KINDS.items()} | {"h": 24, "hour": 24}
# A year and a period's number with nothing between them, as the empty group shows.
_RUN_TOGETHER = [
    re.compile(rf"(\D*){digits}(\D*)")
    for digits in (
        r"((?:19|20)[0-9]{2})()(0[1-9]|[1-4][0-9]|5[0-3])",
        r"((?:19|20)[0-9]{2})()((?!000)[0-3][0-9]{2})",
        r"(0?0[1-9]|0?[1-4][0-9]|0?5[0-3]|[1-9])()(20[0-9]{2})",
        r"(2[1-9]|3[0-9])()(0[1-9]|[1-4][0-9]|5[0-3])",
        r"(20[0-9]{2})()([1-4])",
    )
]
_FIRST_SHORT_YEAR = 15
_LONGEST = 10_000  # periods that are counted out to find the gaps


class Labels(NamedTuple):
    """`order` lists the keys from first to last, and `places` numbers them in that order.

    Periods that follow each other have consecutive places, and `name` spells any place.
    """

    order: list[int]
    places: Sequence[int] = ()
    name: Callable[[int], str] = str


def shape(key: str) -> str | None:
    """What labels of one kind share: all but their numbers, case and spaces."""
    return _NUMBER.sub("0", key.casefold().replace(" ", "")) if _NUMBER.search(key) else None


def read_labels(keys: Sequence[str], heading: str = "") -> Labels | None:
    """Orders and numbers labels that all have one shape. `heading` is what they are called."""
    if len(keys) < 2 or len(shapes := set(map(shape, keys))) > 1 or None in shapes:
        return None
    pieces = _pieces(keys)
    if len({len(piece) for piece in pieces}) > 1 or any(
        len(n) > 15 for p in pieces for n in p[1::2]
    ):
        return None
    numbers = [tuple(map(int, piece[1::2])) for piece in pieces]
    texts = pieces[0][::2]
    widths = [min(map(len, column)) for column in zip(*(p[1::2] for p in pieces), strict=True)]
    words = [_last_word(text) for text in texts]

    def spell(*values: int) -> str:
        digits = (f"{value:0{width}}" for value, width in zip(values, widths, strict=True))
        return "".join(text + number for text, number in zip(texts, (*digits, ""), strict=True))

    if len(widths) == 1:
        counts_down = texts[0].endswith("-") and all(a > b for a, b in pairwise(numbers))
        length = _ROUNDS.get(words[0] or words[1])
        return None if counts_down else _single([n for (n,) in numbers], length, spell)
    year = _year_place(numbers, words)
    if year is not None and len(widths) == 2:
        is_fiscal = widths[1 - year] == 3 or not FISCAL_WORDS.isdisjoint(words)
        is_fiscal = is_fiscal or readings.says_fiscal(heading)
        length = _year_length([each[1 - year] for each in numbers], words, year, heading, widths)
        return _with_years(numbers, year, length, is_fiscal, spell)
    if year is not None and _spans_two_years(numbers, year):
        return _in_split_years(keys, year, heading)
    if year is not None and any(words):
        # The year counts most, and then the number with the fewest to a round.
        ranks = sorted(range(len(widths)), key=lambda at: (at != year, _ROUNDS.get(words[at], 99)))
        if year == 1 or all(words[at] in _ROUNDS for at in ranks[1:]):
            return Labels(_ranked([tuple(each[at] for at in ranks) for each in numbers]))
    # Nothing tells which number counts for more, so an order that fits either way stands.
    backwards = [each[::-1] for each in numbers]
    return Labels(_ranked(backwards if backwards == sorted(backwards) else numbers))


def _spans_two_years(numbers: list[tuple[int, ...]], year: int) -> bool:
    """Whether labels are like `FY25/26 P01`, where the next year follows the year."""
    return year + 1 < len(numbers[0]) and all(
        (each[year] + 1) % 100 == each[year + 1] % 100 for each in numbers
    )


def _in_split_years(keys: Sequence[str], year: int, heading: str) -> Labels | None:
    """Reads such labels without their second year, and puts it back to spell them."""
    pieces = [_NUMBER.split(key) for key in keys]
    cut = 2 * year + 2
    mark, second = pieces[0][cut : cut + 2]
    short = ["".join(piece[:cut] + piece[cut + 2 :]) for piece in pieces]
    if (read := read_labels(short, f"fiscal {heading}")) is None:
        return None

    def name(place: int) -> str:
        piece = _NUMBER.split(read.name(place))
        following = f"{int(piece[cut - 1]) + 1:04}"[-len(second) :]
        return "".join([*piece[:cut], mark, following, *piece[cut:]])

    return read._replace(name=name)


def _pieces(keys: Sequence[str]) -> list[list[str]]:
    """Each key's texts and numbers, by turns."""
    for pattern in _RUN_TOGETHER:
        matches = [match for key in keys if (match := pattern.fullmatch(key))]
        if len(matches) == len(keys):
            return [[*match.groups()] for match in matches]
    return [_NUMBER.split(key) for key in keys]


def _last_word(text: str) -> str:
    return "".join(re.findall(r"[^\W\d_]+", text.casefold())[-1:])


def _ranked(numbers: Sequence[tuple[int, ...]] | Sequence[int]) -> list[int]:
    return sorted(range(len(numbers)), key=lambda at: numbers[at])


def _single(numbers: list[int], length: int | None, spell: Callable[..., str]) -> Labels:
    order, lowest = _ranked(numbers), min(1, *numbers)
    if length in (12, 52):
        length = max(length, min(max(numbers), length + 1))
    start = None if length is None else run_on(numbers, length)
    if length is None or start is None:
        return Labels(order, sorted(numbers), spell)
    order = order[start:] + order[:start]
    steps = ((numbers[b] - numbers[a]) % length for a, b in pairwise(order))
    places = [*accumulate(steps, initial=numbers[order[0]])]
    return Labels(order, places, lambda place: spell((place - lowest) % length + lowest))


def run_on(numbers: Sequence[int], length: int) -> int | None:
    """If the numbers run on over the end of a round, how many come after that end."""
    ranked = sorted(numbers)
    if ranked[-1] > length or len(set(ranked)) < len(ranked) or len(ranked) < 2:
        return None
    steps, over = [b - a for a, b in pairwise(ranked)], ranked[0] + length - ranked[-1]
    if max(steps) > max(over, length // 2) and (over == 1 or list(numbers) != ranked):
        return steps.index(max(steps)) + 1
    # With no long gap to tell, only the order in which they are given does.
    start = ranked.index(numbers[0])
    rotated = start > 0 and list(numbers) == ranked[start:] + ranked[:start]
    return start if rotated and over <= max(steps) else None


def _year_place(numbers: list[tuple[int, ...]], words: list[str]) -> int | None:
    """Which of a label's numbers is its year, if one is."""
    columns = [sorted(set(column)) for column in zip(*numbers, strict=True)]
    for at, column in enumerate(columns):
        if words[at] in YEAR_WORDS or (column[0] >= 1900 and column[-1] <= 2100):
            return at
    if len(columns) != 2:
        return None
    marked = [at for at in (0, 1) if words[at] in _ROUNDS and not words[1 - at]]
    if marked:  # the word stands before its number, but for a quarter such as 4Q25
        at = 1 if words[1] == "q" and columns[0][-1] <= 4 else 1 - marked[0]
        return at if columns[at][0] >= _FIRST_SHORT_YEAR and columns[at][-1] <= 99 else None
    if any(words):
        return None
    # With two digits and no word, the years are the numbers that follow on and change least.
    short = [
        at
        for at, years in enumerate(columns)
        if _FIRST_SHORT_YEAR <= years[0] <= years[-1] <= 69
        and years[-1] - years[0] < len(years) <= len(columns[1 - at])
        and 1 <= columns[1 - at][0] <= columns[1 - at][-1] <= 53
    ]
    return min(short, key=lambda at: len(columns[at]), default=None)


def _year_length(
    numbers: list[int], words: list[str], year: int, heading: str, widths: list[int]
) -> int:
    """How many periods a year usually has: by their word, their heading, or their numbers."""
    highest = max(numbers)
    word = words[1 - year] or (words[year] if words[year] in _ROUNDS else "")
    if word == "h" and highest <= 2:
        return 2
    if word and word not in YEAR_WORDS:
        return _ROUNDS.get(word, highest)
    named = _IN_A_YEAR.get(readings.kind_named(heading) or "", 0)
    if highest <= named + 1 and named:
        return named
    if highest > 53:
        return max(highest, 365)
    if widths[1 - year] == 3:  # a ledger has up to four special periods after its twelve
        return 52 if highest > 16 else 12
    return 52 if highest > 13 else 4 if highest == 4 and widths[1 - year] == 1 else 12


def _with_years(
    numbers: list[tuple[int, ...]], year: int, usual: int, fiscal: bool, spell: Callable[..., str]
) -> Labels:
    """Counts the periods out, year by year. A fiscal year has a 53rd week only if one is given."""
    pairs = [(each[year], each[1 - year]) for each in numbers]
    order = _ranked(pairs)
    highest = max(number for _, number in pairs)
    if all(number in (of + 1, (of + 1) % 100) for of, number in pairs):  # years, as in 2025/26
        return Labels(order)

    def length(of: int) -> int:
        given = max((number for each, number in pairs if each == of), default=0)
        if usual == 52 and not fiscal and of < 10_000:
            return max(date(of if of > 99 else 2000 + of, 12, 28).isocalendar().week, given)
        # Thirteen periods hold for every year, and a long year or special periods for one.
        varies = usual in (52, 365) or (usual == 12 and highest > 13)
        return max(usual, given if varies else highest)

    years = range(pairs[order[0]][0], pairs[order[-1]][0] + 1)
    if len(years) * max(usual, highest) > _LONGEST or min(number for _, number in pairs) < 1:
        return Labels(order)
    every = [(each, number) for each in years for number in range(1, length(each) + 1)]
    places = {pair: place for place, pair in enumerate(every)}
    return Labels(
        order,
        [places[pairs[at]] for at in order],
        lambda place: spell(*(every[place][::-1] if year else every[place])),
    )
