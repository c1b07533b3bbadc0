"""Finding binaries that can never be 0, because what they would stop must stay above 0.

Only a statement's floor and a var's lower bound count. A demand that calls for production is meant.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import polars as pl

from spec_compiler.constructs import advice
from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.diagnostics import Diagnostic, Label, warning
from spec_compiler.diagnostics.phrases import and_alike, figure
from spec_compiler.evaluation import noise
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.matrix.linear import Lineariser
from spec_compiler.matrix.matrix import Matrix, Rows

_LINKS = 3  # the rows through which a binary's effect is followed


def always_on(matrix: Matrix, lineariser: Lineariser) -> Iterator[Diagnostic]:
    stops = _Stops(matrix)
    for block in matrix.rows:
        if block.constraint.floor is not None:
            yield from _kept_by_floor(block, block.constraint.floor, stops, lineariser)
    if any((block.lower > 0).any() for block in matrix.columns):
        yield from _kept_by_bounds(stops, lineariser.ev.store)


class _Stops:
    """Which columns must be 0 when another is. It is worked out only if it is asked for."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix

    @cached_property
    def lower(self) -> Floats:
        bounds = (np.broadcast_to(block.lower, len(block)) for block in self.matrix.columns)
        return np.concatenate([np.empty(0), *bounds])

    @cached_property
    def is_choice(self) -> Mask:
        """The binaries that the spec declares, and that no bound or row of their own holds at 1."""
        chosen = np.zeros(self.matrix.width, dtype=bool)
        for block in self.matrix.columns:
            chosen[block.places] = block.var.type == "binary" and block.var.origin is None
        for rows in self.matrix.rows:
            starts, columns, coefficients = rows.terms
            alone = np.flatnonzero(np.diff(starts) == 1)
            signs = np.sign(coefficients[starts[alone]])
            is_floor = {"<=": signs < 0, ">=": signs > 0, "==": signs != 0}[rows.constraint.op]
            chosen[columns[starts[alone]][is_floor & (rows.rhs[alone] * signs > 0)]] = False
        return chosen & (self.lower <= 0)

    @cached_property
    def links(self) -> pl.DataFrame:
        return pl.concat(self.links_in(block) for block in self.matrix.rows).unique()

    def links_in(self, block: Rows) -> pl.DataFrame:
        """Pairs of a `cause` and a column that it `stops`, from rows such as x + y <= M * cause."""
        starts, columns, coefficients = block.terms
        rows = np.repeat(np.arange(len(block)), np.diff(starts))
        plain = (block.rhs == 0) & (block.sums(self.lower[columns] < 0) == 0)
        pairs = []
        for sign in {"<=": (1,), ">=": (-1,), "==": (1, -1)}[block.constraint.op]:
            allows = coefficients * sign < 0
            fits = (plain & (block.sums(allows) == 1))[rows]
            causes = np.zeros(len(block), dtype=np.int64)
            causes[rows[fits & allows]] = columns[fits & allows]
            stopped = fits & ~allows
            pairs.append(_frame(cause=causes[rows[stopped]], stops=columns[stopped]))
        return pl.concat(pairs)

    def choices_stopping(self, rows: Ints, columns: Ints) -> pl.DataFrame:
        """Each `row` with the first binary, as `cause`, that stops all of that row's columns."""
        terms = _frame(row=rows, column=columns)
        reached = [terms.with_columns(cause="column")]
        for _ in range(_LINKS):
            step = reached[-1].rename({"cause": "stops"}).join(self.links, on="stops")
            reached.append(step.select("row", "column", "cause").unique())
        causes = pl.concat(reached).unique().group_by("row", "cause").len()
        causes = causes.join(terms.group_by("row").len(), on=["row", "len"])
        causes = causes.filter(self.is_choice[causes["cause"].to_numpy()])
        return causes.group_by("row").agg(pl.min("cause")).sort("row")


def _frame(**columns: Ints) -> pl.DataFrame:
    return pl.DataFrame({name: values.astype(np.int64) for name, values in columns.items()})


def _kept_by_floor(
    block: Rows, floor: d.Floor, stops: _Stops, lineariser: Lineariser
) -> Iterator[Diagnostic]:
    constraint = block.constraint
    frame = Frame.over(constraint.domain.indices, block.keys)
    least = lineariser.ev.column(floor.value, frame)
    if not (least > 0).any():
        return
    quantity = lineariser.of(constraint.left, frame)
    starts, columns, coefficients = quantity.sparse(frame.size)
    rows = np.repeat(np.arange(frame.size), np.diff(starts))
    # Where a var has a floor of its own, or may be negative, the statement is not the cause.
    has_other_bound = np.bincount(rows, stops.lower[columns] != 0, frame.size) > 0
    falls_short = noise.compare(np.broadcast_to(quantity.constant, frame.size), "<", least)
    rising = (falls_short & (least > 0) & ~has_other_bound)[rows] & (coefficients > 0)
    kept = stops.choices_stopping(rows[rising], columns[rising])
    if kept.is_empty():
        return
    row, column = kept.row(0)
    store = lineariser.ev.store
    keeper = store.entry_at(constraint.title, constraint.domain.indices, block.keys, row)
    yield warning(
        "never-off",
        constraint.span,
        f"`{_name(stops.matrix, store, column)}` can never be off{and_alike(kept.height)}, "
        f"because the {floor.kind} `{keeper}` starts at {figure(least[row])}",
        floor.hint,
        Label(stops.matrix.column_block(column)[0].var.span, "this is always 1"),
    )


def _kept_by_bounds(stops: _Stops, store: Store) -> Iterator[Diagnostic]:
    """Tells of a statement that is a binary, if bounds keep every one of its entries at 1."""
    binaries = {
        block.var.name: block for block in stops.matrix.columns if block.var.type == "binary"
    }
    for rows in stops.matrix.rows:
        binary = binaries.get(rows.constraint.title)
        if binary is None or not len(binary):
            continue
        links = stops.links_in(rows)
        links = links.filter(stops.lower[links["stops"].to_numpy()] > 0)
        if np.isin(np.arange(len(binary)) + binary.first, links["cause"].to_numpy()).all():
            bounded = stops.matrix.column_block(links["stops"][0])[0].var
            yield Diagnostic(
                "always-on",
                "note",
                binary.var.span,
                f"`{binary.var.name}` can never be off, "
                f"because `{bounded.title}` has a lower bound above 0",
                f"if that bound is meant only while it is on, {advice('floor')}",
            )


def _name(matrix: Matrix, store: Store, column: int) -> str:
    block, entry = matrix.column_block(column)
    return store.entry_at(block.var.title, block.var.domain.indices, block.keys, entry)
