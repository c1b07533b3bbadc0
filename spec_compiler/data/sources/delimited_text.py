"""Delimited text as Python's reader sees it: its records, and the places of their cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from spec_compiler.data.table import HEADER
from spec_compiler.diagnostics import Span, SpecError, error

_LONGEST_CELL = 2**31 - 1  # the most that Python's reader can be told to allow on every system


class Record(NamedTuple):
    """A row of the file. It has several lines if a quoted cell does."""

    cells: list[str]
    first_line: int

    @property
    def blank(self) -> bool:
        return not "".join(self.cells).strip()


@dataclass(frozen=True)
class DelimitedText:
    """`raw` is the UTF-8 that follows the file's first `skipped` lines."""

    raw: bytes
    file: str
    separator: str
    skipped: int = 0

    def records(self, width: int = 0) -> Iterator[Record]:
        """Reads the rows. Given the table's `width`, it refuses a quote that is left open."""
        csv.field_size_limit(_LONGEST_CELL)
        taken: list[str] = []

        def lines() -> Iterator[str]:
            for line in io.TextIOWrapper(io.BytesIO(self.raw), encoding="utf-8", newline="\n"):
                taken.append(line)
                yield line

        number = self.skipped + 1
        for cells in csv.reader(lines(), delimiter=self.separator, skipinitialspace=True):
            # An open quote takes in the lines below, or in the last line the cells to its right.
            may_be_open = len(taken) > 1 or (0 < len(cells) < width and self.separator in cells[-1])
            if width and may_be_open and not self._quotes_pair_up(taken):
                raise self._unpaired(number, len(cells) - 1)
            yield Record(cells, number)
            number += len(taken)
            taken.clear()

    def _quotes_pair_up(self, lines: list[str]) -> bool:
        try:
            next(csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True))
        except csv.Error:
            return False
        return True

    def _unpaired(self, line: int, last_column: int) -> SpecError:
        spans = (self.span(line, column) for column in range(last_column + 1))
        span = next((s for s in spans if s.end_column > len(s.text)), self.span(line, 0))
        hint = 'close the quote; inside a quoted cell, write a quote as `""`'
        return error("bad-table", span, "this row's quotes do not pair up", hint)

    def from_line(self, number: int) -> "DelimitedText":
        at = 0
        for _ in range(number - 1 - self.skipped):
            at = self.raw.find(b"\n", at) + 1 or len(self.raw)
        return replace(self, raw=self.raw[at:], skipped=number - 1)

    def span(self, line: int, column: int) -> Span:
        """The place of a cell in the row that starts on that line."""
        raw = self.from_line(line).raw
        gap = re.escape(self.separator.encode())
        cell = re.compile(rb'(?: *"(?:[^"]+|"")*+"?)?[^\r\n' + gap + rb"]*")
        start = end = 0
        for at in range(column + 1):
            start = end + (at > 0 and raw[end : end + 1] == self.separator.encode())
            match = cell.match(raw, start)
            assert match is not None
            end = match.end()
        line += raw.count(b"\n", 0, start)
        line_start = raw.rfind(b"\n", 0, start) + 1
        text = raw[line_start:].partition(b"\n")[0].decode().rstrip("\r")
        first = len(raw[line_start:start].decode())
        last = min(len(raw[line_start:end].decode()), len(text))
        return Span(self.file, line, first + 1, line, last + 1, text)

    def locate(self, row: int, column: int) -> Span:
        """The place of a cell of the table whose header is this text's first row."""
        filled = (record for record in self.records() if not record.blank)
        record = next(islice(filled, row - HEADER, None), None)
        return self.span(record.first_line if record else self.skipped + 1, column)
