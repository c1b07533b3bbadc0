"""Reading the rows of a param, a subset or a relation from its table."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from spec_compiler.data.arrays import Array, Ints, Mask
from spec_compiler.data.binding import cell_checks, key_cells
from spec_compiler.data.binding.members import UNKNOWN, Members
from spec_compiler.data.binding.placement import Placement, placement
from spec_compiler.data.binding.prepared import Prepared
from spec_compiler.data.binding.sifting import Known, sifted
from spec_compiler.data.binding.sifting_notes import SiftingNotes
from spec_compiler.data.cells import cells
from spec_compiler.data.cells.values import bad_value, read_values
from spec_compiler.data.cleaning import clutter
from spec_compiler.data.cleaning.blocks import MANY_COLUMNS, as_one_column
from spec_compiler.data.cleaning.tally import Tally
from spec_compiler.data.columns import Axis
from spec_compiler.data.table import HEADER
from spec_compiler.diagnostics import Span, SpecError
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import FromTable


@dataclass(frozen=True)
class Records:
    """Rows of member codes, with a param's values. `locate(row, place)` finds a key, or VALUE.

    Members among the values are codes too; texts are strings.
    """

    size: int
    codes: list[Ints]
    locate: Callable[[int, int], Span]
    values: Array = field(default_factory=lambda: np.empty(0))
    empty: Mask = field(default_factory=lambda: np.empty(0, dtype=bool))
    tally: Tally | None = None
    weights: Ints | None = None  # how many rows each stands for, once they are combined
    alike: Callable[[int, int], bool] = lambda first, second: False  # in every cell of the table

    def only(self, kept: Mask) -> "Records":
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def take(self, rows: Ints) -> "Records":
        return replace(
            self,
            size=len(rows),
            codes=[codes[rows] for codes in self.codes],
            locate=lambda row, place: self.locate(int(rows[row]), place),
            values=self.values[rows] if len(self.values) else self.values,
            empty=self.empty[rows] if len(self.empty) else self.empty,
            alike=lambda first, second: self.alike(int(rows[first]), int(rows[second])),
        )


def records(
    declared: d.Set | d.Param, source: FromTable, prepared: Prepared, axes: list[Axis], known: Known
) -> tuple[Records, Mask]:
    """Give all of a declaration's records, and which count. The others' codes may be negative."""
    placed = placement(declared, source, prepared, axes, known)
    roots = [known.roots[axis.root] for axis in axes]
    _convert(placed, declared, roots)
    codes = [placed.codes(place, members) for place, members in enumerate(roots)]
    given: list[Mask | None] = [None] * len(axes)
    values, empty, wrong = _values(placed, declared, known)
    rows = _filled_rows(placed, roots, empty)
    kept = placed.repeated(rows)
    wide = None if placed.heads is None else placed.copies
    tally = Tally.of(prepared.account, len(rows), int(np.count_nonzero(rows)), wide)
    if isinstance(declared, d.Param) and declared.root is not None:
        # A value that is a member is sifted and checked as a key is.
        axes = [*axes, Axis(declared.member_of or "", declared.root, ())]
        codes, given = [*codes, values], [*given, ~empty]
    if source.skip or source.overdue:
        found = sifted(source, axes, codes, given, known)
        amounts = values if values.dtype.kind == "f" else None
        notes = SiftingNotes(declared.title, source, placed, axes, found, amounts, known)
        notes.tell(kept, empty, tally)
        codes, kept = found.codes, kept & found.kept
    if prepared.doubts and placed.table is prepared.table:
        counts = kept & ~empty if len(empty) else kept
        for doubt in prepared.warnings(placed.by_row(counts), source):
            known.note(doubt)
    for place, (axis, own, filled) in enumerate(zip(axes, codes, given, strict=True)):
        unknown = (own < 0) & (kept if filled is None else kept & filled)
        if unknown.any():
            cell, members = placed.cell(int(unknown.argmax()), place), known.roots[axis.root]
            strays = own[placed.once(unknown, place)]
            advice = prepared.advice(cell[0]) if cell[0] != HEADER else None
            raise key_cells.not_a_member(
                placed.table, source, declared, cell, members, strays, advice
            )
    if isinstance(declared, d.Param) and (wrong := wrong & kept).any():
        copy = int(wrong.argmax()) // placed.table.height
        own_rows = wrong.reshape(placed.copies, -1)[copy]
        raise bad_value(placed.table, placed.values[copy], own_rows, declared, source)
    members_read = [known.roots[axis.root] for axis in axes]
    cell_checks.check_cells(declared, source, prepared.table, placed, members_read, kept)
    values = codes.pop() if len(codes) > len(roots) else values
    every = Records(len(kept), codes, placed.locate, values, empty, tally, alike=placed.alike)
    return every, kept


def _convert(placed: Placement, declared: d.Set | d.Param, roots: list[Members]) -> None:
    """Convert the columns of a long table side by side."""
    table = placed.table
    pairs = zip(placed.keys, roots, strict=True)
    tasks: list[Callable[[], object]] = [
        partial(key_cells.encoded, table, at, members) for at, members in pairs if at is not None
    ]
    if isinstance(declared, d.Param) and declared.type in ("number", "integer"):
        tasks += (partial(read_values, table, at, declared) for at in placed.values)
    table.prepare(tasks)


def _filled_rows(placed: Placement, roots: list[Members], empty: Mask) -> Mask:
    """Tell which rows have anything in the columns that are read."""
    table = placed.table
    keys = {at: members for at, members in zip(placed.keys, roots, strict=True) if at is not None}
    is_empty = np.full(table.height, bool(keys))
    if len(empty):
        is_empty &= ~placed.by_row(~empty)
    for at, members in keys.items():
        if is_empty.any():
            is_empty &= key_cells.encoded(table, at, members) == UNKNOWN
    if is_empty.any():
        rows = np.flatnonzero(is_empty)
        is_empty[rows] = clutter.is_empty(table, rows, [*keys, *placed.values])
    return ~is_empty


def _values(placed: Placement, param: d.Set | d.Param, known: Known) -> tuple[Array, Mask, Mask]:
    """The values, the cells that are empty, and those that cannot be read."""
    if isinstance(param, d.Set) or not placed.values:
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=bool), np.empty(0, dtype=bool)

    def column(at: int) -> tuple[Array, Mask, Mask]:
        if param.root is None:
            return read_values(placed.table, at, param)
        codes = key_cells.encoded(placed.table, at, known.roots[param.root])
        blank = cells.is_missing(cells.trimmed(placed.table.columns[at].cells))
        return codes, (codes == UNKNOWN) & blank, np.zeros_like(blank)

    if len(placed.values) == 1:
        return column(placed.values[0])
    if len(placed.values) >= MANY_COLUMNS and param.root is None:
        columns = map(placed.table.column, placed.values)
        with suppress(SpecError):  # each column may have a decimal mark of its own
            if all(each.seconds is None for each in columns):
                return read_values(as_one_column(placed.table, placed.values), 0, param)
    values, empty, wrong = map(np.concatenate, zip(*map(column, placed.values), strict=True))
    return values, empty, wrong
