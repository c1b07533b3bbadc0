"""A plan as grids: members down, periods across. The terminal, workbook and page all show these."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.constructs.definition import Ledger
from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.data.binding.members import Members
from spec_compiler.evaluation.keys import distinct, pack
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.selection import Selection
from spec_compiler.reports.wording import set_headings
from spec_compiler.results.entries import description, evaluated
from spec_compiler.results.levels import levels_of
from spec_compiler.results.result import Usage

# What stands at the end of a row: the sum of its cells, one of them, or nothing.
Total = Literal["sum", "first", "last", "peak", "none"]
Kind = Literal["decision", "ledger", "calculated", "ratio", "limit"]


class Axis(NamedTuple):
    title: str
    members: Members
    codes: Ints


class Line(NamedTuple):
    """A number for each entry. A grid with several has a line of each under every row's members."""

    title: str
    values: Floats
    total: Total = "sum"
    is_share: bool = False


@dataclass(frozen=True)
class Grid:
    name: str
    doc: str
    unit: str | None
    kind: Kind
    axes: list[Axis]
    lines: list[Line]

    @property
    def is_level(self) -> bool:
        """Whether its members add up, but its periods do not."""
        return self.kind in ("decision", "calculated") and self.lines[0].total == "none"

    @property
    def across(self) -> int | None:
        """The axis that heads the columns: the periods, or else the last of two if it is short."""
        times = [at for at, axis in enumerate(self.axes) if axis.members.time]
        short = len(self.axes) > 1 and len(self.axes[-1].members) <= _MOST_ACROSS
        return times[-1] if times else len(self.axes) - 1 if short else None


_MOST_ACROSS = 12
_NOISE = 1e-6  # a solver's; grid.js has the same


class Pivot(NamedTuple):
    """`cells` are by line, row and column, with NaN where there is no entry."""

    down: list[Axis]  # with a code for each row
    across: Axis | None  # with a code for each column
    cells: Floats

    def ends(self, lines: Sequence[Line]) -> Floats:
        """Each line's total in each row."""
        return np.array(
            [_total(cells, line.total) for line, cells in zip(lines, self.cells, strict=True)]
        )

    def take(self, rows: Ints) -> "Pivot":
        down = [axis._replace(codes=axis.codes[rows]) for axis in self.down]
        return Pivot(down, self.across, self.cells[:, rows])

    def added(self) -> "Pivot":
        """One row, with the sum of all."""
        present = ~np.isnan(self.cells).all(axis=1, keepdims=True)
        sums = np.where(present, np.nansum(self.cells, axis=1, keepdims=True), np.nan)
        return Pivot([], self.across, sums)

    def labels(self) -> list[tuple[str, ...]]:
        columns = [axis.members.keys.gather(axis.codes).to_list() for axis in self.down]
        return [*zip(*columns, strict=True)] if columns else [()] * self.cells.shape[1]


def _total(cells: Floats, total: Total) -> Floats:
    present, rows = ~np.isnan(cells), np.arange(len(cells))
    if total in ("first", "last") and cells.size:
        last = cells.shape[1] - 1 - present[:, ::-1].argmax(axis=1)
        return np.asarray(cells[rows, present.argmax(axis=1) if total == "first" else last])
    if total == "none":
        return np.full(len(cells), np.nan)
    found = (
        np.nansum(cells, axis=1) if total == "sum" else np.fmax.reduce(cells, 1, initial=-np.inf)
    )
    return np.where(present.any(axis=1), found, np.nan)


def pivot(grid: Grid) -> Pivot:
    """Rows are in the order of their members, or for a limit the fullest first."""
    size = len(grid.lines[0].values)
    down = [axis for at, axis in enumerate(grid.axes) if at != grid.across]
    samples, rows = distinct(*pack([a.codes for a in down], [len(a.members) for a in down], size))
    across, columns = None, np.zeros(size, dtype=np.int64)
    if grid.across is not None:
        used, columns = np.unique(grid.axes[grid.across].codes, return_inverse=True)
        across = grid.axes[grid.across]._replace(codes=used)
    cells = np.full((len(grid.lines), len(samples), len(across.codes) if across else 1), np.nan)
    cells[:, rows, columns] = [line.values for line in grid.lines]
    found = Pivot([axis._replace(codes=axis.codes[samples]) for axis in down], across, cells)
    if grid.kind != "limit" or not size:
        return found
    shares = np.round(np.nan_to_num(cells[-1]), 6)
    return found.take(np.lexsort((-shares.sum(axis=1), -shares.max(axis=1))))


def decisions(typed: Model, store: Store) -> list[d.Var]:
    """The plan's vars, with binaries last. A construct's ledger or section shows its parts."""
    found = []
    for var in store.model.all(d.Var):
        owner = typed.named.get(var.title)
        definition = CONSTRUCTS[owner.kind] if isinstance(owner, d.Construct) else None
        shown_there = definition and (
            definition.section or (definition.ledger and var.name != var.title)
        )
        if not var.hidden and var.name in store.values and not shown_there:
            found.append(var)
    places = {declared.name: at for at, declared in enumerate(typed.declarations)}
    return sorted(found, key=lambda var: (var.type == "binary", places.get(var.title, 0)))


def calculated(store: Store) -> Iterator[d.Decl]:
    """The lets that run over time."""
    for found in store.model.declarations:
        is_let = isinstance(found, d.Let) or (isinstance(found, d.Param) and found.reported)
        dated = any(store.model.set(index.root).time for index in found.domain.indices)
        if is_let and dated and not found.hidden and found.name in store.values:
            yield found


def grid_of(typed: Model, instance: Instance, found: d.Decl) -> Grid:
    store, owner = instance.store, typed.named.get(found.name)
    stored, roots = store.values[found.name], [index.root for index in found.domain.indices]
    codes = [stored.keys.column(at) for at in range(len(roots))]
    values = stored.data.astype(float)
    if stored.undefined is not None:
        values = np.where(stored.undefined, np.nan, values)
    kind: Kind = "decision" if isinstance(found, d.Var) else "calculated"
    lines = [_line(store, found, values)]
    if isinstance(found, d.Kpi) or (isinstance(found, d.Param) and not found.reported):
        kind = "ratio"
        lines = [Line("", values, "none", isinstance(found, d.Kpi) and found.percent)]
    axes = _axes(store, roots, codes)
    if isinstance(owner, d.Construct) and (ledger := CONSTRUCTS[owner.kind].ledger):
        kind, lines = "ledger", _ledger(instance, owner, ledger, axes, values)
    return Grid(found.name, description(store, found), found.unit, kind, axes, lines)


def chosen_grids(store: Store, selection: Selection) -> list[Grid]:
    """Just the chosen entries. A stock is only its level, since its flows may not be chosen."""
    found = []
    for var in (var for var in store.model.all(d.Var) if selection.takes(var, store.model)):
        stored, roots = store.values[var.name], [index.root for index in var.domain.indices]
        rows = np.flatnonzero(selection.entries(var, stored.keys, store))
        axes, line = _axes(store, roots, stored.keys.at(rows)), _line(store, var, stored.data[rows])
        found.append(Grid(var.name, description(store, var), var.unit, "decision", axes, [line]))
    return found


def _line(store: Store, found: d.Decl, values: Floats) -> Line:
    return Line("", values, "none" if found.name in levels_of(store) else "sum")


def _axes(store: Store, roots: Sequence[str], codes: Sequence[Ints]) -> list[Axis]:
    named = zip(set_headings(roots), roots, codes, strict=True)
    return [Axis(title, store.members[root], own) for title, root, own in named]


def _ledger(
    instance: Instance, owner: d.Construct, ledger: Ledger, axes: list[Axis], closing: Floats
) -> list[Line]:
    """What goes out is what really leaves, so each period's four numbers add up."""

    def clause(word: str, rows: Ints) -> Floats:
        if word not in owner.clauses:
            return np.zeros(len(rows))
        return evaluated(instance, owner, owner.clauses[word], [a.codes[rows] for a in axes])

    time = next(axis for axis in axes if axis.members.time)
    others = [axis for axis in axes if axis is not time]
    group, _ = pack([a.codes for a in others], [len(a.members) for a in others], len(closing))
    order = np.lexsort((time.codes, group))
    firsts = order[np.diff(group[order], prepend=-1) != 0]
    opening = np.empty_like(closing)
    opening[order] = np.roll(closing[order], 1)
    opening[firsts] = clause(ledger.start, firsts)
    owed = instance.store.model.named.get(f"{owner.name}.{ledger.owed}")
    if isinstance(owed, d.Var):
        opening[firsts] = np.maximum(opening[firsts], 0)  # a negative opening starts as owed
    coming = clause(ledger.coming, np.arange(len(closing)))
    going = opening + coming - closing
    lines = [
        Line("Opening", opening, "first"),
        Line("In", coming),
        Line("Out", np.where(abs(going) < 1e-9 * (abs(opening) + abs(coming) + 1), 0, going)),
        Line("Closing", closing, "last"),
    ]
    if isinstance(owed, d.Var):
        lines.append(Line(ledger.owed.title(), instance.store.values[owed.name].data, "last"))
    return lines


def limit_grid(store: Store, name: str, usage: Usage) -> Grid:
    """Its last line is the share."""
    frame = usage.frame
    codes = [
        store.members[root].exactly(frame.to_series(at)) for at, root in enumerate(usage.roots)
    ]
    less, more = ("Required", "Planned") if usage.is_floor else ("Used", "Available")
    lines = [
        Line(less, frame["used"].to_numpy(), "none"),
        Line(more, frame["available"].to_numpy(), "none"),
        Line("Per cent", frame["share"].to_numpy(), "peak", is_share=True),
    ]
    return Grid(name, usage.doc, usage.unit, "limit", _axes(store, usage.roots, codes), lines)


def decimals(values: Floats) -> int:
    """As few as the values need, and at most two; or four where all are small."""
    finite = np.abs(values[np.isfinite(values)])
    most = 4 if finite.max(initial=0) < 1 else 2
    needs = (n for n in range(most) if np.abs(np.round(finite, n) - finite).max(initial=0) < _NOISE)
    return next(needs, most)


def cell_decimals(value: float, places: int) -> int:
    """The grid's decimals, or two significant digits for a value that those would show as 0."""
    if _NOISE <= abs(value) <= 0.5 * 10**-places:
        return 1 - math.floor(math.log10(abs(value)))
    return places
