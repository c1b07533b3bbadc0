"""Whether the rows of a delimited file or an HTML table line up with its header.

One rule judges a row that is too long, too short, or spread over lines by a quote: it is read the
other way too, and both readings are held against the kinds of cell that the regular rows have in
each column. If the other reading fits, and changes a column that is read, there is a warning.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from functools import cached_property
from itertools import chain

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.cells import row_labels
from spec_compiler.data.sources.regular_csv import Cells
from spec_compiler.data.table import HEADER, Request
from spec_compiler.diagnostics import Diagnostic, Label, Span
from spec_compiler.diagnostics.diagnostic import Severity
from spec_compiler.diagnostics.phrases import and_alike, counted
from spec_compiler.ir.tables import folded

_SAMPLE = 5_000  # regular rows from which the kinds of a column are learnt


class Kind(IntEnum):
    EMPTY = 0
    THREE_DIGITS = 1  # a number that may be the part of another after a thousands separator
    FEW_DIGITS = 2  # a number that may be the part of another before one
    DATE = 3
    NUMBER = 4
    TEXT = 5

    @property
    def broad(self) -> "Kind":
        return Kind.NUMBER if self in (Kind.THREE_DIGITS, Kind.FEW_DIGITS) else self


Shape = tuple[Kind, ...]  # the kind of each cell of a row
Profile = list[set[Kind]]  # the broad kinds that each column has
# A cell has the first kind that it matches.
_PATTERNS = {
    Kind.EMPTY: r"^\s*[-–]?\s*$",
    Kind.THREE_DIGITS: r"^\d{3}(\.\d+)?\s*$",
    Kind.FEW_DIGITS: r"^\s*[-+]?[€$£]?\d{1,3}$",
    Kind.DATE: r"^\s*(\d+[-/]\w+[-/]\d+|\d\d?\.\d\d?\.\d+)([ T].*)?$",
    Kind.NUMBER: r"^[-+−(€$£\s]*[.,]?\d[\d.,'\s]*([eE][-+]?\d+)?[-)%€$£\s]*$",
}


def _kind(cell: str) -> Kind:
    return next((kind for kind, pattern in _PATTERNS.items() if re.match(pattern, cell)), Kind.TEXT)


def _kinds(cells: pl.Expr) -> pl.Expr:
    """`_kind` for a whole column."""
    text = cells.fill_null("")
    choices = [pl.when(text.str.contains(p)).then(int(kind)) for kind, p in _PATTERNS.items()]
    return pl.coalesce(*choices, int(Kind.TEXT))


def _misfits(shape: Sequence[Kind], profile: Profile) -> int:
    """How many cells are of a kind that their column does not have."""
    row = [*shape, *[Kind.EMPTY] * (len(profile) - len(shape))]
    beyond = sum(kind != Kind.EMPTY for kind in row[len(profile) :])
    return beyond + sum(kind.broad not in kinds for kind, kinds in zip(row, profile, strict=False))


class Alignment:
    """The rows under a header. `cells` may have more columns than the header has `names`.

    The rows of an HTML table have no `separator`.
    """

    def __init__(
        self,
        request: Request,
        separator: str,
        names: list[str],
        cells: Cells,
        locate: Callable[[int, int], Span],
    ) -> None:
        self._request = request
        self._separator = separator
        self._names = names
        self._width = len(names)
        self._cells = cells
        self._locate = locate

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """At most one for each kind of fault, at the first row that has it."""
        cells = self._cells
        checks = []
        if cells.has_line_breaks:
            checks.append(self._swallowed_rows())
        if cells.lengths is not None and (cells.lengths != self._width).any():
            checks += [self._long_rows(), self._short_rows()]
        checks.append(self._spilled_numbers())
        return tuple(diagnostic for check in checks for diagnostic in check)

    @cached_property
    def _frame(self) -> pl.DataFrame:
        return pl.DataFrame({str(at): cells for at, cells in enumerate(self._cells.columns)})

    @cached_property
    def _lengths(self) -> Ints:
        lengths = self._cells.lengths
        return np.full(self._frame.height, self._width) if lengths is None else lengths

    @cached_property
    def _usual_length(self) -> int:
        """That of a regular row: the header's, or more if most rows end in a separator."""
        full = self._lengths[self._lengths >= self._width]
        return int(np.bincount(full).argmax() if len(full) else self._lengths.max(initial=0))

    @cached_property
    def _last_read(self) -> int:
        """The last column that the spec may read. A shift to the right of it does no harm."""
        wanted = self._request.wanted
        read = [at for at, name in enumerate(self._names) if folded(name) in wanted.names]
        if wanted.wide or not wanted.keys or self._request.header_rows > 1:
            read = [at for at, name in enumerate(self._names) if name.strip()]
        return max(read, default=-1)

    def _shapes(self, rows: Ints) -> Iterator[tuple[Shape, Ints]]:
        """Groups those rows by their shape and length, in the order of the file."""
        kinds = self._frame[rows].select(_kinds(pl.col(c)).alias(c) for c in self._frame.columns)
        kinds = kinds.with_columns(length=self._lengths[rows], rows=rows)
        groups = kinds.group_by(pl.exclude("rows"), maintain_order=True).agg("rows")
        for *shape, length, members in groups.iter_rows():
            yield tuple(map(Kind, shape[:length])), np.array(members)

    def _profile(self, regular: Mask, width: int) -> Profile:
        profile: Profile = [set() for _ in range(width)]
        for shape, _ in self._shapes(np.flatnonzero(regular)[:_SAMPLE]):
            for at, kinds in enumerate(profile):
                kinds.add(shape[at].broad if at < len(shape) else Kind.EMPTY)
        return profile

    def _joined(self, shape: Shape) -> Iterator[tuple[int, Shape, bool]]:
        """Each reading with two cells as one: where, its shape, and if they make one number."""
        for at in range(min(self._last_read + 1, len(shape) - 1)):
            left, right = shape[at : at + 2]
            is_number = self._separator == "," and left.broad == right.broad == Kind.NUMBER
            kind = Kind.NUMBER if is_number else Kind.TEXT
            if Kind.EMPTY in (left, right):
                kind = max(left, right)
            if any(shape[at + 1 :]):  # or else nothing would move
                yield at, (*shape[:at], kind, *shape[at + 2 :]), is_number

    def _long_rows(self) -> Iterator[Diagnostic]:
        """Reports rows with a separator too many, even if their extra cells are empty."""
        rows = np.flatnonzero(self._lengths > max(self._usual_length, self._width))
        if not len(rows):
            return
        profile = self._profile(self._lengths <= self._usual_length, self._width)
        shifted: list[tuple[Ints, int]] = []
        for shape, members in self._shapes(rows):
            as_it_stands = _misfits(shape, profile)
            # The likeliest comes first: a number, a good fit, and then a cell that is no key.
            readings = [
                (not is_number, _misfits(other, profile), shape[at + 1] != Kind.THREE_DIGITS, -at)
                for at, other, is_number in self._joined(shape)
                if is_number or _misfits(other, profile) <= as_it_stands
            ]
            if readings:
                shifted.append((members, -min(readings)[-1]))
        if shifted:
            yield self._split_cell(shifted)
        else:
            message = f"{self._length_of(rows[0])}{and_alike(len(rows))}"
            hint = "the columns that are read seem to be in place; take the extra cell out"
            yield self._diagnostic("uneven-row", "note", rows[0], self._width, message, hint)

    def _spilled_numbers(self) -> Iterator[Diagnostic]:
        """Warns of `1,200` without quotes in a row that is no longer than others may be."""
        if self._separator != ",":
            return
        for suspects, regular, width in self._spills():
            if not suspects.any() or not regular.any():
                continue
            profile = self._profile(regular, width)
            shifted = [
                (members, at)
                for shape, members in self._shapes(np.flatnonzero(suspects))
                for at, other, is_number in self._joined(shape)
                if is_number
                and shape[at] != Kind.NUMBER
                and shape[at + 1] == Kind.THREE_DIGITS
                and _misfits(other, profile) < _misfits(shape, profile)
            ]
            if shifted:
                yield self._split_cell(shifted)
                return

    def _spills(self) -> Iterator[tuple[Mask, Mask, int]]:
        """Rows that reach further than others, those others, and the width to compare."""
        named = max((at + 1 for at, name in enumerate(self._names) if name.strip()), default=0)
        if self._cells.lengths is None and named == self._width:
            return
        usual = self._lengths == self._usual_length
        if self._usual_length > self._width:  # most rows are too long, which hides each of them
            yield usual, self._lengths == self._width, self._width
        elif named < self._width:  # the header ends in separators
            reaches = (self._frame[str(named)].fill_null("").str.strip_chars() != "").to_numpy()
            if reaches.sum() <= len(reaches) / 2:
                yield usual & reaches, ~reaches, named
        elif self._last_read < named - 1 and (self._lengths < named).any():  # a remark is optional
            last = self._frame.select(_kinds(pl.nth(named - 1))).to_series().to_numpy()
            if (last == Kind.TEXT).any():
                yield usual & (last == Kind.THREE_DIGITS), last != Kind.THREE_DIGITS, named

    def _split_cell(self, shifted: list[tuple[Ints, int]]) -> Diagnostic:
        members, at = shifted[0]
        row = int(members[0])
        count = len(np.unique(np.concatenate([members for members, _ in shifted])))
        pair = self._frame.row(row)[at : at + 2]
        whole = (self._separator or " ").join(cell or "" for cell in pair)
        message = f"`{whole[:60]}` is read as two cells, which may shift the rest of its row"
        if self._lengths[row] > self._width:
            message = f"{self._length_of(row)}: {message}"
        hint = "if it is one cell, put quotes round it; if not, end this row as the others end"
        if not self._separator:
            hint = "give this row as many cells as the header"
        return self._warning("shifted-cells", row, at, message + and_alike(count), hint)

    def _short_rows(self) -> Iterator[Diagnostic]:
        """Reports rows that lack a cell other than their last ones."""
        rows = np.flatnonzero(self._lengths < self._usual_length)
        first_cells = self._cells.columns[0].gather(rows).fill_null("").str.strip_chars()
        rows = rows[
            ~(
                row_labels.kinds(first_cells).is_not_null() | first_cells.str.ends_with(":")
            ).to_numpy()
        ]
        if not len(rows):
            return
        seen = self._profile(self._lengths == self._usual_length, self._width)
        # Any cell may be empty, and a column that is never filled may hold anything.
        profile = [set(Kind) if kinds == {Kind.EMPTY} else kinds | {Kind.EMPTY} for kinds in seen]
        shifted = [self._unsplit(rows, seen)]
        cut_short = []  # rows that end before a column that is read
        for shape, members in self._shapes(rows):
            if sum(map(bool, shape)) < 2:
                continue  # a heading or a footnote
            gap = [Kind.EMPTY] * (self._usual_length - self._lengths[members[0]])
            others = (
                (*shape[:at], *gap[:size], *shape[at:])
                for at in range(1, min(self._last_read + 1, len(shape)))
                for size in {1, len(gap)}
            )
            as_it_stands = _misfits(shape, profile)
            if as_it_stands and any(_misfits(other, profile) < as_it_stands for other in others):
                shifted.append(members)
            elif len(shape) <= self._last_read:
                cut_short.append(members)
        hint = "give it all its cells, the empty ones too"
        if len(wrong := np.sort(np.concatenate(shifted))):
            message = f"{self._length_of(wrong[0])}, and they do not fit their columns"
            yield self._warning("shifted-cells", wrong[0], 0, message + and_alike(len(wrong)), hint)
        elif cut_short and (Kind.EMPTY in seen[-1] or len(rows) <= self._frame.height / 4):
            # The other rows do not leave their last cells out, so this may be no habit.
            row = cut_short[0][0]
            message = f"{self._length_of(row)}, so its last cells are read as empty"
            message += and_alike(sum(map(len, cut_short)))
            yield self._diagnostic("uneven-row", "note", row, 0, message, hint)

    def _unsplit(self, rows: Ints, profile: Profile) -> Ints:
        """Those that hold a whole row in one cell: in quotes, or with another separator."""
        lone: Ints = rows[(self._lengths[rows] == 1) & (self._width > 1)]
        is_whole = [
            any(
                cell.count(gap) == self._width - 1 and self._is_like_a_row(cell.split(gap), profile)
                for gap in ",;\t|"
            )
            for cell in self._cells.columns[0].gather(lone).fill_null("")
        ]
        return np.compress(is_whole, lone)

    def _swallowed_rows(self) -> Iterator[Diagnostic]:
        """Warns of a quoted cell whose lines would be rows of the table, were it not quoted."""
        breaks = self._frame.select(pl.all().str.contains("\n", literal=True).fill_null(False))
        is_broken = np.asarray(breaks.to_numpy().any(axis=1))
        if not is_broken.any() and not any("\n" in name for name in self._names):
            return
        profile = self._profile(~is_broken, self._width)
        lengths = {self._width, *(n for n in np.unique(self._lengths[~is_broken]) if n > 1)}
        rows = np.flatnonzero(is_broken)
        if self._width > 1 and not self._is_spaced:  # prose has a space after each comma
            unspaced = (
                pl.all().str.contains(rf"\x{ord(self._separator):02x}([^ \r\n]|$)").fill_null(False)
            )
            rows = rows[
                self._frame[rows].select(pl.any_horizontal(unspaced)).to_series().to_numpy()
            ]
        broken = zip(rows.tolist(), self._frame[rows].iter_rows(), strict=True)
        places = []
        for row, record in chain([(HEADER, tuple(self._names))], broken):
            length = self._width if row == HEADER else self._lengths[row]
            cells = [cell or "" for cell in record[:length]]
            for at, cell in enumerate(cells):
                if "\n" in cell and self._holds_rows(cells, at, profile, lengths):
                    places.append((row, at, cell.count("\n")))
        if places:
            row, at, lines = places[0]
            message = f"this quote makes one cell of {lines + 1:,} lines that look like rows"
            hint = (
                'if they are rows, take the quote out, or quote its cell and write it as `""`; '
                "if they are one cell, add `# scm: ignore swallowed-rows` where the table is read"
            )
            yield self._warning("swallowed-rows", row, at, message + and_alike(len(places)), hint)

    def _holds_rows(self, cells: list[str], at: int, profile: Profile, lengths: set[int]) -> bool:
        parts = [line.split(self._separator) for line in cells[at].splitlines()]
        if len(parts) < 2:
            return False
        lines = [[*cells[:at], *parts[0]], *parts[1:-1], [*parts[-1], *cells[at + 1 :]]]
        fits = [len(line) in lengths and self._is_like_a_row(line, profile) for line in lines]
        if self._width == 1:
            return any(fits[1:]) and not any("\n" in name for name in self._names)
        # A line that has all its separators outside the quotes fits, whatever the quotes hold.
        telling = [fit and len(part) > 1 for fit, part in zip(fits, parts, strict=True)]
        return any(telling[1:]) or (telling[0] and fits[-1])

    def _is_like_a_row(self, cells: list[str], profile: Profile) -> bool:
        """Whether it has no words where figures belong, and no separators spaced as in prose."""
        if any(cell.startswith(" ") for cell in cells[1:]) and not self._is_spaced:
            return False
        for cell, kinds in zip(cells, profile, strict=False):
            has_only_figures = Kind.TEXT not in kinds and bool(kinds - {Kind.EMPTY})
            if has_only_figures and _kind(cell).broad not in (*kinds, Kind.EMPTY):
                return False
        return True

    @cached_property
    def _is_spaced(self) -> bool:
        """Whether the file itself has a space after each separator."""
        return not self._separator or f"{self._separator} " in self._locate(HEADER, 0).text

    def _length_of(self, row: int) -> str:
        cells = counted(int(self._lengths[row]), "cell")
        if self._usual_length > self._width:
            return f"this row has {cells}, but the others have {self._usual_length}"
        return f"this row has {cells}, but the header has {self._width}"

    def _warning(self, code: str, row: int, column: int, message: str, hint: str) -> Diagnostic:
        return self._diagnostic(code, "warning", row, column, message, hint)

    def _diagnostic(
        self, code: str, severity: Severity, row: int, column: int, message: str, hint: str
    ) -> Diagnostic:
        label = Label(self._request.span, "read here")
        return Diagnostic(code, severity, self._locate(int(row), column), message, hint, (label,))
