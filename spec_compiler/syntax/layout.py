"""Fitting a document to a width, after Wadler's "A prettier printer"."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple, TypeAlias

WIDTH, INDENT = 100, 4


class Break(Enum):
    LINE = "a space, or a new line if its group does not fit"
    SOFT = "nothing, or a new line if its group does not fit"
    HARD = "a new line, unless one has just begun"
    BLANK = "an empty line"


class Aside(NamedTuple):
    """A comment at the end of a line, which takes no part in what fits."""

    text: str


class Box:
    """A group has all its own breaks or none; an indent shifts the lines that begin inside it."""

    __slots__ = ("forced", "indents", "parts")

    def __init__(self, parts: Iterable["Doc"], indents: bool) -> None:
        self.parts, self.indents = _flattened(parts), indents
        self.forced: bool = any(
            part is Break.HARD or part is Break.BLANK or (isinstance(part, Box) and part.forced)
            for part in self.parts
        )


Piece: TypeAlias = str | Break | Aside | Box
Doc: TypeAlias = "Piece | list[Doc]"
_Pending: TypeAlias = list[tuple[Piece, int, bool]]  # each with its indent, and whether it is flat


def _flattened(parts: Iterable[Doc]) -> list[Piece]:
    return [
        leaf for part in parts for leaf in (_flattened(part) if isinstance(part, list) else [part])
    ]


def group(*parts: Doc) -> Box:
    return Box(parts, indents=False)


def indent(*parts: Doc) -> Box:
    return Box(parts, indents=True)


def laid_out(doc: Doc) -> str:
    lines, line = list[str](), ""
    pending: _Pending = [(part, 0, False) for part in reversed(_flattened([doc]))]
    while pending:
        part, depth, flat = pending.pop()
        if isinstance(part, Box):
            if not (part.indents or flat):
                flat = not part.forced and _fits(part, pending, WIDTH - (len(line) or depth))
            pending += [
                (child, depth + INDENT * part.indents, flat) for child in reversed(part.parts)
            ]
        elif isinstance(part, Aside):
            line = f"{line.rstrip()}  {part.text}"
        elif isinstance(part, str):
            line += part if line else " " * depth + part if part.strip() else ""
        elif flat:
            line += " " if part is Break.LINE and line else ""
        else:
            lines += [line.rstrip()] if line else []
            lines += [""] if part is Break.BLANK and lines and lines[-1] else []
            line = ""
    return "".join(f"{child}\n" for child in (*lines, *([line.rstrip()] if line else [])))


def _fits(box: Box, rest: _Pending, room: int) -> bool:
    """Whether the group, and what follows it up to the next break, fits on this line."""
    ahead: list[tuple[Piece, bool]] = [(box, True)]
    following = reversed(rest)
    while room >= 0:
        if not ahead:
            if (upcoming := next(following, None)) is None:
                return True
            ahead.append((upcoming[0], upcoming[2]))
        part, flat = ahead.pop()
        if isinstance(part, Box):
            ahead += [(child, flat) for child in reversed(part.parts)]
        elif isinstance(part, str):
            room -= len(part)
        elif isinstance(part, Break):
            if not flat:
                return True
            room -= part is Break.LINE
    return False
