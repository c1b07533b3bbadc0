"""Reading the rows of a param, a subset or a relation from its table."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from spec_compiler.data import cells, key_cells, totals
from spec_compiler.data.arrays import Array, Ints, Mask
from spec_compiler.data.columns import Axis
from spec_compiler.data.members import UNKNOWN, Members
from spec_compiler.data.placement import Placement, placement
from spec_compiler.data.sifting import Known, sifted
from spec_compiler.data.sifting_notes import SiftingNotes
from spec_compiler.data.table import Table
from spec_compiler.data.tally import Tally
from spec_compiler.data.values import bad_value, read_values
from spec_compiler.diagnostics import Span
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
    declared: d.Set | d.Param, source: FromTable, table: Table, axes: list[Axis], known: Known
) -> tuple[Records, Mask]:
    """All of them, and which count. The codes of the others may be negative."""
    placed = placement(declared, source, table, axes, known)
    roots = [known.roots[axis.root] for axis in axes]
    rows = _data_rows(placed, declared, source, roots, known)
    wide = None if placed.heads is None else placed.copies
    tally, kept = Tally.of(placed.table, int(np.count_nonzero(rows)), wide), placed.repeated(rows)
    codes = [placed.codes(place, members) for place, members in enumerate(roots)]
    given: list[Mask | None] = [None] * len(axes)
    values, empty, wrong = _values(placed, declared, known)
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
    for place, (axis, own, filled) in enumerate(zip(axes, codes, given, strict=True)):
        unknown = (own < 0) & (kept if filled is None else kept & filled)
        if unknown.any():
            cell, members = placed.cell(int(unknown.argmax()), place), known.roots[axis.root]
            strays = own[placed.once(unknown, place)]
            raise key_cells.not_a_member(placed.table, source, declared, cell, members, strays)
    if isinstance(declared, d.Param) and (wrong := wrong & kept).any():
        copy = int(wrong.argmax()) // placed.table.height
        own_rows = wrong.reshape(placed.copies, -1)[copy]
        raise bad_value(placed.table, placed.values[copy], own_rows, declared, source)
    values = codes.pop() if len(codes) > len(roots) else values
    every = Records(len(kept), codes, placed.locate, values, empty, tally, alike=placed.alike)
    return every, kept


def _data_rows(
    placed: Placement,
    declared: d.Set | d.Param,
    source: FromTable,
    roots: list[Members],
    known: Known,
) -> Mask:
    table, pairs = placed.table, zip(placed.keys, roots, strict=True)
    keys = {at: members for at, members in pairs if at is not None}
    read = [*keys, *placed.values]
    hiding = key_cells.hiding_places(table, source, read)
    tasks: list[Callable[[], object]] = [
        *(partial(key_cells.strays, table, at, members) for at, members in keys.items()),
        *(partial(totals.has_labels, table.whole, at) for at in hiding),
    ]
    if isinstance(declared, d.Param) and declared.type in ("number", "integer"):
        tasks += (partial(read_values, table, at, declared) for at in placed.values)
    table.prepare(tasks)
    is_doubtful = np.zeros(table.height, dtype=bool)
    for at, members in keys.items():
        is_doubtful[key_cells.strays(table, at, members)[1]] = True

    def is_member(at: int, label: str) -> bool:
        return at in keys and label in keys[at].codes

    return key_cells.data_rows(
        table, source, np.flatnonzero(is_doubtful), read, is_member, known.note
    )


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
    values, empty, wrong = map(np.concatenate, zip(*map(column, placed.values), strict=True))
    return values, empty, wrong
