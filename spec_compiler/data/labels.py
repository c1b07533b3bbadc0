"""Periods that are labels with numbers in them: W01, Week 2, FY26-P11, 202653 or 11.2026."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

_NUMBER = re.compile(r"([0-9]+)")
# How many periods make a round, by the word before or after the number.
_ROUNDS = {
    word: length
    for length, words in {
        52: "w wk week kw cw ww woche wo sem semaine semana",
        12: "m mo month monat mois mes p per period periode",
        4: "q qtr quarter",
        24: "h hour",
    }.items()
    for word in words.split()
}
_YEAR_WORDS = ("fy", "y", "cy", "gj", "year")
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


def read_labels(keys: Sequence[str]) -> Labels | None:
    """None unless all have one shape."""
    if len(keys) < 2 or len(shapes := set(map(shape, keys))) > 1 or None in shapes:
        return None
    if all(re.fullmatch(r"\D*(19|20)[0-9]{2}(0[1-9]|[1-4][0-9]|5[0-3])\D*", key) for key in keys):
        pieces = [[*re.split(r"([0-9]{4})()([0-9]{2})", key)] for key in keys]
    else:
        pieces = [_NUMBER.split(key) for key in keys]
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
    if len(widths) == 2 and (year := _year_place(numbers, words)) is not None:
        return _with_years(numbers, year, words, spell)
    # Nothing tells which number counts for more, so an order that fits either way stands.
    backwards = [each[::-1] for each in numbers]
    return Labels(_ranked(backwards if backwards == sorted(backwards) else numbers))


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
    for at in (0, 1):
        if words[at] in _YEAR_WORDS or all(1900 <= each[at] <= 2100 for each in numbers):
            return at
    marked = [at for at in (0, 1) if words[at] in _ROUNDS and not words[1 - at]]
    return 1 - marked[0] if marked and all(20 <= n[1 - marked[0]] <= 99 for n in numbers) else None


def _with_years(
    numbers: list[tuple[int, ...]], year: int, words: list[str], spell: Callable[..., str]
) -> Labels:
    pairs = [(each[year], each[1 - year]) for each in numbers]
    order, highest = _ranked(pairs), max(number for _, number in pairs)
    word = words[1 - year] or (words[year] if words[year] in _ROUNDS else "")
    usual = _ROUNDS.get(word) or (highest if word else 52 if highest > 13 else 12)
    fiscal = words[year] in _YEAR_WORDS

    def length(of: int) -> int:
        if usual == 52 and not fiscal and of < 10_000:
            weeks = date(of if of > 99 else 2000 + of, 12, 28).isocalendar().week
            return max(weeks, *(number for each, number in pairs if each == of), 0)
        return max(usual, *(number for each, number in pairs if each == of or usual != 52), 0)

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
