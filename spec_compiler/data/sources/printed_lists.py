"""Reading a list that was laid out for print: in a frame of bars and rulers, or by spaces.

Quotes mean nothing in such a list. Its columns are where its header has them.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from spec_compiler.data.sources.grids import Grid, grid_table, padded
from spec_compiler.data.sources.headers import MOST_ABOVE_HEADER, header_row, header_score
from spec_compiler.data.table import HEADER, Request, Table
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.ir.tables import folded

Extent = tuple[int, int]  # where a cell starts and ends in its line
_BAR = re.compile("[|│║┃]")
_RULER = re.compile(r"(?=.*[-=_─═━]{3})[-=_+:| \u2500-\u257f]*")
_QUOTED_CELL = re.compile(r'(?m)(^|\|)"[^"\n]*"\r?(\||$)')
_ROW_COUNT = re.compile(r"\s*\(?\d+ (rows?|records?|record\(s\)|row\(s\))( \w+)?[.)]?\s*", re.I)


class _Header(NamedTuple):
    row: int
    extents: list[Extent]
    names: int  # how many of its cells the spec wants


def is_printed_list(head: str, delimited: Sequence[str], request: Request) -> bool:
    """Whether a text that starts with `head` is such a list. `delimited` is its header if not."""
    lines = _lines(head)
    header = _header(lines, request)
    if header is None:
        return False
    names, _ = header_score(delimited, request.wanted.names)
    line = lines[header.row]
    if not _BAR.search(line):
        return header.names > names or (header.names == names and _has_ruled_columns(lines, header))
    beside = lines[max(header.row - 1, 0) : header.row + 2]
    is_ruled = any(map(_RULER.fullmatch, beside)) and not _QUOTED_CELL.search(head)
    return header.names > names or (header.names == names and is_ruled)


def read_printed_list(text: str, file: str, request: Request) -> Table:
    lines = _lines(text)
    header = _header(lines, request)
    assert header is not None
    area = request.cells
    end = _end(lines, request)
    headings = _page_headings(lines, header)
    rulers = {row for row, line in enumerate(lines) if _RULER.fullmatch(line)}
    body = [row for row in range(header.row, end) if row not in rulers and row not in headings]
    extents = _cut(lines, body, header, file)
    # Rulers and headings are taken out, so that they do not seem to split the table in blocks.
    rows = [row for row in range(len(lines)) if row not in rulers and row not in headings]
    grid: Grid = [
        [lines[row][a:b].strip() for a, b in extents.get(row, _cells(lines[row], ()))]
        for row in rows
    ]

    def place(row: int, column: int) -> Span:
        line = lines[rows[row]]
        cells = extents.get(rows[row], [])
        start, stop = cells[column] if column < len(cells) else (len(line), len(line))
        start += len(line[start:stop]) - len(line[start:stop].lstrip())
        stop = start + len(line[start:stop].rstrip())
        return Span(file, rows[row] + 1, start + 1, rows[row] + 1, stop + 1, line)

    if area is not None:
        top, stop = np.searchsorted(rows, [area.top, end]).tolist()
        area = area.but(top=top, bottom=stop - 1)
    table = grid_table(replace(request, cells=area), padded(grid), place)
    passed_over = table.passed_over._replace(
        titles=table.passed_over.titles + len(headings),
        blank=table.passed_over.blank + len(rulers),
    )
    separator = "|" if _BAR.search(table.locate(HEADER, 0).text) else ""
    return replace(table, request=request, passed_over=passed_over, separator=separator)


def _lines(text: str) -> list[str]:
    return [line.lstrip("\f").rstrip() for line in text.split("\n")]


def _end(lines: list[str], request: Request) -> int:
    """How many lines there are down to the last that may be read."""
    area = request.cells
    return len(lines) if area is None or area.bottom is None else min(area.bottom + 1, len(lines))


def _header(lines: list[str], request: Request) -> _Header | None:
    top = request.cells.top if request.cells else 0
    wanted = request.wanted.names
    head = lines[top : _end(lines, request)][: MOST_ABOVE_HEADER + 1]
    extents = [
        _header_cells(line, below, wanted)
        for line, below in zip(head, [*head[1:], ""], strict=False)
    ]
    rows = [[line[a:b] for a, b in cells] for line, cells in zip(head, extents, strict=True)]
    at = header_row(rows[:MOST_ABOVE_HEADER], wanted)
    if at is None or len(rows[at]) < 2 or "\t" in head[at]:
        return None
    return _Header(top + at, extents[at], header_score(rows[at], wanted)[0])


def _header_cells(line: str, below: str, wanted: Collection[str]) -> list[Extent]:
    """The cells of a line that may be the header. A broken ruler under it marks them."""
    if _RULER.fullmatch(line):
        return []
    strokes = _words(below) if _RULER.fullmatch(below) and not _BAR.search(line) else []
    if len(strokes) > 1 and all(not line[a:b].strip() for (_, a), (b, _) in pairwise(strokes)):
        return [(0, strokes[0][1]), *strokes[1:-1], (strokes[-1][0], max(len(line), len(below)))]
    return _cells(line, wanted)


def _has_ruled_columns(lines: list[str], header: _Header) -> bool:
    below = "".join(lines[header.row + 1 : header.row + 2])
    has_separator = re.search("[,;]", lines[header.row]) is not None
    return bool(_RULER.fullmatch(below)) and len(_words(below)) > 1 and not has_separator


def _words(line: str) -> list[Extent]:
    return [word.span() for word in re.finditer(r"\S+", line)]


def _cells(line: str, wanted: Collection[str]) -> list[Extent]:
    """Cuts a line at its bars, or else at wide gaps, or else between names that are `wanted`."""
    bars = [bar.start() for bar in _BAR.finditer(line)]
    if bars:
        return [(left + 1, right) for left, right in pairwise([-1, *bars, len(line)])]
    cells: list[Extent] = []
    for phrase in re.finditer(r"\S+( \S+)*", line):
        words = phrase[0].split()
        if folded(phrase[0]) not in wanted and sum(folded(word) in wanted for word in words) > 1:
            cells += [(phrase.start() + a, phrase.start() + b) for a, b in _words(phrase[0])]
        else:
            cells.append(phrase.span())
    return cells


def _page_headings(lines: list[str], header: _Header) -> set[int]:
    """The lines under the header that are no rows: page titles, a count and a closing remark."""
    below = [row for row in range(header.row + 1, len(lines)) if lines[row]]
    below = [row for row in below if not _RULER.fullmatch(lines[row])]
    if _BAR.match(lines[header.row].lstrip()):  # the rows are in a frame
        return {row for row in below if not _BAR.search(lines[row])}
    headings = {row for row in below if _ROW_COUNT.fullmatch(lines[row])}
    titles = {_outline(line) for line in lines[: header.row]}
    for at, row in enumerate(below):
        if lines[row] == lines[header.row]:  # a new page
            above = reversed(below[max(at - header.row, 0) : at])
            headings.update(takewhile(lambda title: _outline(lines[title]) in titles, above))
    if len(below) > 1 and not lines[below[-1] - 1]:
        last = lines[below[-1]].strip()
        is_prose = "  " not in last and len(last.split()) > len(header.extents) + 1
        if is_prose and not _BAR.search(last):
            headings.add(below[-1])
    return headings


def _outline(line: str) -> str:
    """A title without what differs from page to page."""
    return re.sub(r"\s*\d+", "0", line)


def _cut(lines: list[str], body: list[int], header: _Header, file: str) -> dict[int, list[Extent]]:
    """The cells of each filled line."""
    filled = [row for row in body if lines[row]]
    if _BAR.search(lines[header.row]):
        return {row: _between_bars(lines, row, header, file) for row in filled}
    cuts = _gutters([lines[row] for row in filled], header)
    if (misfit := _first_misfit(lines, filled, cuts)) is not None:
        words = {row: _words(lines[row]) for row in filled}
        if all(len(cells) == len(header.extents) for cells in words.values()):
            return words  # the cells are not lined up, but each is one word
        raise _misfit(lines, misfit, file)
    extents = [*pairwise([0, *cuts, max(len(lines[row]) for row in filled)])]
    return dict.fromkeys(filled, extents)


def _between_bars(lines: list[str], row: int, header: _Header, file: str) -> list[Extent]:
    line = lines[row]
    cells = _cells(line, ())
    if len(cells) == len(header.extents) or not _BAR.search(line):
        return cells
    if all(_BAR.match(line, end) for _, end in header.extents[:-1]):  # a text has a bar in it
        return [*header.extents[:-1], (header.extents[-1][0], len(line))]
    starts = {start for start, _ in header.extents}
    if starts.issuperset(start for start, _ in cells):  # a cell spans columns, as a total's does
        spanning = dict(cells)
        return [(start, spanning.get(start, start)) for start, _ in header.extents]
    raise _misfit(lines, row, file)


def _gutters(lines: list[str], header: _Header) -> list[int]:
    """Where to cut between each two headers: in the widest strip that the fewest lines write in."""
    width = max(header.extents[-1][0], 1)
    text = "".join(line[:width].ljust(width) for line in lines)
    letters = np.frombuffer(text.encode("utf-32-le"), dtype=np.uint32).reshape(-1, width)
    ink = np.count_nonzero(letters != ord(" "), axis=0)
    cuts = []
    for (_, start), (end, _) in pairwise(header.extents):
        between = ink[start:end]
        clear = "".join("x" if count == between.min() else " " for count in between)
        first, _ = max(_words(clear), key=lambda strip: strip[1] - strip[0])
        cuts.append(start + first)
    return cuts


def _first_misfit(lines: list[str], rows: list[int], cuts: list[int]) -> int | None:
    """The first line that has a word where a cut is."""
    return next((row for row in rows if any(lines[row][c : c + 1].strip() for c in cuts)), None)


def _misfit(lines: list[str], row: int, file: str) -> SpecError:
    span = Span(file, row + 1, 1, row + 1, len(lines[row]) + 1, lines[row])
    message = "the cells of this line do not stand under the headers of the list"
    hint = "line it up, end the table above it with `cells`, or export the list with tabs"
    return error("bad-table", span, message, hint)
