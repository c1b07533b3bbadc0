"""Writing a free MPS file. MPS has no portable way to maximise, so such an objective is negated."""

from concurrent.futures import Future
from typing import BinaryIO

import numpy as np

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.matrix.instance import Progress, no_progress
from spec_compiler.matrix.matrix import Columns, Matrix
from spec_compiler.writers.labelled import Labelled
from spec_compiler.writers.names import Names
from spec_compiler.writers.text import Numbers, Pieces, Stream, lines, spelled, streaming

_SENSES = {"<=": " L ", ">=": " G ", "==": " E "}
NEGATED = "the objective is negated, because MPS can only minimise"


def write_mps(model: Labelled, file: BinaryIO, progress: Progress = no_progress) -> None:
    matrix = model.matrix
    sign = -1.0 if matrix.maximize else 1.0
    with streaming(file) as out:
        progress("writing the rows", 0, 3)
        costs, priced = sign * matrix.costs, (matrix.costs != 0) | model.in_no_row()
        by_column = out.meanwhile(lambda: _by_column(matrix, np.flatnonzero(priced)))
        labels = [model.rows(at) for at in range(len(matrix.rows))]
        out.text(f"NAME {model.title} FREE\n")
        out.text(f"* Maximised: {NEGATED}.\n" if matrix.maximize else "")
        out.text(f"ROWS\n N {model.objective}\n")
        for block, names in zip(matrix.rows, labels, strict=True):
            out.names(_SENSES[block.constraint.op], names, np.arange(len(block)))
        progress("writing the columns", 1, 3)
        out.text("COLUMNS\n")
        rows = Names.chained([Names.one(model.objective), *labels])
        _columns(out, model, rows, costs[priced], by_column)
        needs_one = bool(matrix.constant) or not matrix.width
        if needs_one:
            constant = spelled(np.array([sign * matrix.constant]))[0]
            out.text(f" {model.one} {model.objective} {constant}\n")
        progress("writing the bounds", 2, 3)
        out.text("RHS\n")
        for block, names in zip(matrix.rows, labels, strict=True):
            _valued(out, " RHS ", names, np.flatnonzero(block.rhs), block.rhs)
        out.text("BOUNDS\n")
        for columns in matrix.columns:
            _bounds(out, model.columns.take(columns.places), columns)
        out.text(f" FX BND {model.one} 1\nENDATA\n" if needs_one else "ENDATA\n")


def _valued(out: Stream, before: str, names: Names, at: Ints, values: Array) -> None:
    if not len(at):
        return
    numbers, pieces = Numbers(values[at]), Pieces()
    head, tail = pieces.add_names(names, before)
    number = pieces.add(" " + numbers.texts + "\n")

    def chunk(part: slice) -> Ints:
        positions = at[part]
        return lines(
            head + names.heads[positions],
            tail + names.tails[positions],
            number + numbers.codes(values[positions]),
        )

    out.chunks(len(at), pieces.rendering(chunk))


def _by_column(matrix: Matrix, priced: Ints) -> Ints:
    """Each entry's column and number in one key, sorted. That is far quicker than an argsort.

    Entries are numbered row by row, with the objective's first.
    """
    keys = np.concatenate([priced, *(block.terms.columns for block in matrix.rows)], dtype=np.int64)
    keys <<= 32
    keys |= np.arange(len(keys), dtype=np.uint32)
    keys.sort(kind="stable")  # merges the long runs that the keys already have
    return keys


def _columns(
    out: Stream, model: Labelled, rows: Names, costs: Array, by_column: Future[Ints]
) -> None:
    matrix, names, pieces = model.matrix, model.columns, Pieces()
    head, tail = pieces.add_names(names, " ", " ")
    row_head, row_tail = pieces.add_names(rows)
    counts = np.concatenate([[len(costs)], *(np.diff(block.terms.starts) for block in matrix.rows)])
    # For each entry, the three pieces that follow its column's name.
    after = np.empty((int(counts.sum()), 3), dtype=np.uint32)
    after[:, 0] = np.repeat(row_head + rows.heads, counts)
    after[:, 1] = np.repeat(row_tail + rows.tails, counts)
    done = 0
    for values in (costs, *(block.terms.coefficients for block in matrix.rows)):
        numbers = Numbers(values)
        number = pieces.add(" " + numbers.texts + "\n")
        after[done : done + len(values), 2] = number + numbers.codes(values)
        done += len(values)
    keys = by_column.result()

    def chunk(part: slice) -> Ints:
        column, row_pieces = keys[part] >> 32, after.take(keys[part] & 0xFFFFFFFF, axis=0)
        return lines(
            head + names.heads.take(column), tail + names.tails.take(column), *row_pieces.T
        )

    render = pieces.rendering(chunk)
    for block in matrix.columns:
        first, last = np.searchsorted(keys, [block.first << 32, (block.first + len(block)) << 32])
        whole = block.var.type != "continuous" and len(block)
        out.text(" MARKER 'MARKER' 'INTORG'\n" if whole else "")
        out.chunks(last, render, first)
        out.text(" MARKER 'MARKER' 'INTEND'\n" if whole else "")


def _bounds(out: Stream, names: Names, block: Columns) -> None:
    # Readers assume different bounds for what is left out, so both are given unless [0, inf).
    unusual = (block.lower != 0) | (block.upper != np.inf) | (block.var.type != "continuous")
    if not unusual.any():
        return
    lower, upper = (np.broadcast_to(bound, len(block)) for bound in (block.lower, block.upper))
    no_low, no_high = np.isinf(lower), np.isinf(upper)
    out.names(" FR BND ", names, np.flatnonzero(no_low & no_high))
    out.names(" MI BND ", names, np.flatnonzero(no_low & ~no_high))
    _valued(out, " LO BND ", names, np.flatnonzero(unusual & ~no_low), lower)
    _valued(out, " UP BND ", names, np.flatnonzero(~no_high), upper)
    out.names(" PL BND ", names, np.flatnonzero(unusual & no_high & ~no_low))
