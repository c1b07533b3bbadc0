"""Mathematics as a row of unbreakable boxes, and the breaking of such a row into lines.

Widths are estimates in ems, from Computer Modern, and err on the wide side.
"""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

SCRIPT = 0.82  # subscripts are set at 7 points in 10, but in a wider face
INDENT = 2.0  # of a continued line: a \qquad
# What it costs to start a line at each kind of place. Each bracket around it adds NESTED.
CLAUSE, RELATION, TERM, ITEM, FACTOR, ANYWHERE = 0, 1, 2, 4, 9, 40
NESTED = 5
_LINE = 6


@dataclass(frozen=True)
class Box:
    """`gap` is the space around an operator, which TeX leaves out of subscripts."""

    tex: str
    width: float
    gap: float = 0
    cost: int = ANYWHERE  # of a line break before it
    tall: bool = False


Math = list[Box]
COMMA = Box(",", 0.28, 0.17, cost=10 * ANYWHERE)


def text_width(text: str) -> float:
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "fijlrt .,:;'":
        return 0.38
    if letter in "MW" or ord(letter) > 0x17F or unicodedata.name(letter, "").endswith(("AE", "OE")):
        return 1.05
    if letter in "mw" or not (letter.islower() or letter.isdigit()):
        return 0.82
    return 0.54


def width(row: Math) -> float:
    return sum(box.width + box.gap for box in row)


def script_width(row: Math) -> float:
    return SCRIPT * sum(box.width for box in row)


def tex(row: Math) -> str:
    return " ".join(box.tex for box in row).replace(" ,", ",")


def relation(sign: str, cost: int = RELATION) -> Box:
    return Box(sign, 0.78, 0.56, cost)


def word(text: str, cost: int = ANYWHERE) -> Box:
    """One of our own words, which needs no escaping."""
    return Box(rf"\text{{{text}}}", text_width(text), cost=cost)


def starting(row: Math, cost: int) -> Math:
    """The row, with a break before it at that cost."""
    return [replace(row[0], cost=cost), *row[1:]]


def listed(rows: Iterable[Math]) -> Math:
    whole: Math = []
    for row in rows:
        whole += [COMMA, *starting(row, ITEM)] if whole else row
    return whole


def nested(row: Math) -> Math:
    return [replace(box, cost=box.cost + NESTED) for box in row]


def fenced(row: Math, left: str = "(", right: str = ")") -> Math:
    r"""In brackets of a fixed size, because a line cannot break between \left and \right."""
    tall = any(box.tall for box in row)
    if tall:
        left, right = rf"\Bigl{left}", rf"\Bigr{right}"
    size = 0.67 if tall else 0.45
    return [Box(left, size), *nested(row), Box(right, size, cost=10 * ANYWHERE)]


def lines(row: Math, room: float, indent: float = INDENT) -> list[Math]:
    """The cheapest way to break a row: few lines, evenly filled, at the loosest joints."""
    best = [(0.0, 0)]  # for each end: the least cost up to it, and where its last line starts
    for end in range(1, len(row) + 1):
        used, choice = 0.0, (math.inf, 0)
        for start in range(end - 1, -1, -1):
            used += row[start].width + row[start].gap
            spare = room - used - (indent if start else 0)
            if spare < 0 and start < end - 1:
                if used > room:
                    break
                continue
            slack = (spare / room) ** 2 * (1 if end == len(row) else 4)
            cost = best[start][0] + _LINE + slack + (row[start].cost if start else 0)
            choice = min(choice, (cost, start))
        best.append(choice)
    cuts = [len(row)]
    while cuts[-1]:
        cuts.append(best[cuts[-1]][1])
    return [row[start:end] for start, end in pairwise(reversed(cuts))]
