"""Writing an LP file."""

from itertools import pairwise
from typing import BinaryIO

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.matrix.instance import Progress, no_progress
from spec_compiler.matrix.linear import Sparse
from spec_compiler.matrix.matrix import Columns, Rows
from spec_compiler.writers.labelled import Labelled
from spec_compiler.writers.names import Names
from spec_compiler.writers.text import CHUNK, Numbers, Pieces, Stream, lines, spelled, streaming

_SENSES = {"<=": "<=", ">=": ">=", "==": "="}
_TERMS_ON_A_LINE = 5


def write_lp(model: Labelled, file: BinaryIO, progress: Progress = no_progress) -> None:
    matrix = model.matrix
    steps = len(matrix.rows) + 2
    with streaming(file) as out:
        progress("writing the objective", 0, steps)
        out.text(f"\\ {model.title}\n{'Maximize' if matrix.maximize else 'Minimize'}\n")
        needs_one = _objective(out, model)
        out.text("Subject To\n")
        for at, block in enumerate(matrix.rows):
            progress(f"writing {block.constraint.title}", at + 1, steps)
            if len(block):
                needs_one |= _rows(out, model, block, model.rows(at))
        if not matrix.height:
            out.text(f" {model.spare_row}: 0 {model.one} >= 0\n")
        progress("writing the bounds", steps - 1, steps)
        out.text("Bounds\n")
        for columns in matrix.columns:
            _bounds(out, model.columns, columns)
        if needs_one or not matrix.height:
            out.text(f" 1 <= {model.one} <= 1\n")
        whole = [block for block in matrix.columns if block.integer.any() and len(block)]
        _listed(out, model.columns, "Generals", [b for b in whole if not _is_plain_binary(b)])
        _listed(out, model.columns, "Binaries", [b for b in whole if _is_plain_binary(b)])
        out.text("End\n")


def _term_texts(values: Array, before: str) -> pl.Series:
    """` + 2.5 `, or just ` - ` for minus one."""
    sizes = (spelled(np.abs(values)) + " ").replace("1 ", "")
    return pl.Series([f"{before}+ ", f"{before}- "]).gather((values < 0).astype(np.uint32)) + sizes


def _objective(out: Stream, model: Labelled) -> bool:
    """Says whether the column fixed at 1 was needed."""
    matrix, names = model.matrix, model.columns
    # A column that no row has is named here, so that every reader knows it.
    listed = np.flatnonzero((matrix.costs != 0) | model.in_no_row())
    costs, pieces = Numbers(matrix.costs), Pieces()
    cost = pieces.add(_term_texts(costs.values, "\n  "))
    head, tail = pieces.add_names(names)

    def terms(part: slice) -> Ints:
        at = listed[part]
        return lines(
            cost + costs.codes(matrix.costs[at]), head + names.heads[at], tail + names.tails[at]
        )

    out.text(f" {model.objective}:")
    out.chunks(len(listed), pieces.rendering(terms))
    needs_one = bool(matrix.constant) or not len(listed)
    if needs_one:
        out.text(_term_texts(np.array([matrix.constant]), "\n  ")[0] + model.one)
    out.text("\n")
    return needs_one


def _rows(out: Stream, model: Labelled, block: Rows, labels: Names) -> bool:
    names, (starts, columns, values) = model.columns, block.terms
    counts = np.diff(starts)
    if needs_one := not counts.all():
        starts, columns, values = _filled(block.terms, model.matrix.width)
    gap = " " if counts.max() <= _TERMS_ON_A_LINE else "\n  "
    coefficients, limits, pieces = Numbers(values), Numbers(block.rhs), Pieces()
    nothing = pieces.add([""])
    coefficient = pieces.add(_term_texts(coefficients.values, gap))
    limit = pieces.add(f"{gap}{_SENSES[block.constraint.op]} " + limits.texts + "\n")
    head, tail = pieces.add_names(names)
    label_head, label_tail = pieces.add_names(labels, " ", ":")

    def chunk(part: slice) -> Ints:
        """Three pieces for each term; and between rows one's limit and the next one's name."""
        first, last = part.start, part.stop
        terms = slice(starts[first], starts[last])
        seams = starts[first : last + 1] - starts[first] + np.arange(last - first + 1)
        is_term = np.ones(seams[-1] + 1, dtype=bool)
        is_term[seams] = False
        at, term_columns = np.flatnonzero(is_term), columns[terms].astype(np.intp)
        numbers = np.full((len(is_term), 3), nothing)
        numbers[at, 0] = coefficient + coefficients.codes(values[terms])
        numbers[at, 1] = head + names.heads[term_columns]
        numbers[at, 2] = tail + names.tails[term_columns]
        numbers[seams[1:], 0] = limit + limits.codes(block.rhs[first:last])
        numbers[seams[:-1], 1] = label_head + labels.heads[first:last]
        numbers[seams[:-1], 2] = label_tail + labels.tails[first:last]
        return numbers

    render = pieces.rendering(chunk)
    cuts = np.searchsorted(starts, np.arange(0, starts[-1], CHUNK))
    for first, last in pairwise(np.unique([*cuts, len(block)]).tolist()):
        out.chunk(render, slice(first, last))
    return needs_one


def _filled(terms: Sparse, one: int) -> Sparse:
    """Puts the term `0 one()` into each empty row."""
    counts = np.diff(terms.starts)
    at = terms.starts[:-1][counts == 0]
    starts = np.concatenate([[0], np.cumsum(np.maximum(counts, 1))])
    return Sparse(starts, np.insert(terms.columns, at, one), np.insert(terms.coefficients, at, 0))


def _is_plain_binary(block: Columns) -> bool:
    plain = block.integer.all() and (block.lower == 0).all() and (block.upper == 1).all()
    return block.var.type == "binary" and bool(plain)


def _bounds(out: Stream, names: Names, block: Columns) -> None:
    unusual = (block.lower != 0) | (block.upper != np.inf) | block.integer
    if _is_plain_binary(block) or not unusual.any() or not len(block):
        return
    listed = np.flatnonzero(np.broadcast_to(unusual, len(block)))
    lower, upper = (np.broadcast_to(bound, len(block)) for bound in (block.lower, block.upper))
    lows, highs, pieces = Numbers(block.lower), Numbers(block.upper), Pieces()
    low = pieces.add(" " + lows.texts + " <= ")
    high = pieces.add(" <= " + highs.texts.replace("inf", "+inf") + "\n")
    space, free = pieces.add([" "]), pieces.add([" free\n"])
    head, tail = pieces.add_names(names)

    def chunk(part: slice) -> Ints:
        at = listed[part]
        positions, unbounded = at + block.first, np.isinf(lower[at]) & np.isinf(upper[at])
        return lines(
            np.where(unbounded, space, low + lows.codes(lower[at])),
            head + names.heads[positions],
            tail + names.tails[positions],
            np.where(unbounded, free, high + highs.codes(upper[at])),
        )

    out.chunks(len(listed), pieces.rendering(chunk))


def _listed(out: Stream, names: Names, section: str, blocks: list[Columns]) -> None:
    if blocks:
        out.text(f"{section}\n")
        whole = [b.first + np.flatnonzero(np.broadcast_to(b.integer, len(b))) for b in blocks]
        out.names(" ", names, np.concatenate(whole))
