"""Checking by arithmetic the rows whose labels, or lack of them, say that they are totals."""

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.data.cells import cells, row_labels
from spec_compiler.data.cleaning.blocks import Block, last_digit
from spec_compiler.data.cleaning.marks import SCHEMA

_FARTHEST = 500  # other totals that one may reach over, short of the table's ends
_ROUNDING = 0.05  # the share of a total that rounding may account for
_WORTH = (("stem", pl.String), ("sure", pl.Boolean), ("keyed", pl.Boolean))
_SCHEMA = pl.Schema([*SCHEMA.items(), *_WORTH])


def candidates(block: Block, marks: pl.DataFrame) -> pl.DataFrame:
    """Give the rows that are labelled as totals, with what the labels are worth.

    A `sure` label cannot well be a name. A `keyed` row has no full set of ordinary keys.
    The `stem` of `Bolts Total` is `Bolts`, if its column has that too.
    """
    if marks.is_empty():
        return pl.DataFrame(schema=_SCHEMA)
    label = marks["label"]
    stem = label.str.replace(row_labels.TOTAL_IN_FRONT, "").str.replace(row_labels.TOTAL_BEHIND, "")
    has_stem = np.zeros(marks.height, dtype=bool)
    for at in marks.filter(stem != label)["column"].unique():
        members = cells.tidy(block.table.columns[at].cells.unique()).implode()
        has_stem |= ((marks["column"] == at) & (stem != label) & stem.is_in(members)).to_numpy()
    weighed = marks.with_columns(
        stem=stem.set(pl.Series(~has_stem), None),
        sure=label.str.contains(row_labels.TOTAL_ALONE) | pl.Series(has_stem),
        keyed=pl.Series(is_keyed(block, marks)),
    )
    weighed = weighed.filter(pl.col("sure") | pl.col("keyed"))
    return weighed.unique("row", keep="first").sort("row")


def is_keyed(block: Block, marks: pl.DataFrame) -> Mask:
    """Tell which labels stand in place of a key, or in a row that lacks one."""
    keyed = np.isin(marks["column"].to_numpy(), block.keys)
    for at in block.keys:
        keyed |= (
            cells.trimmed(block.table.columns[at].cells.gather(marks["row"])) == ""
        ).to_numpy()
    return keyed


def confirmed(block: Block, labelled: pl.DataFrame, aside: Mask) -> pl.DataFrame:
    """Give those of the candidates that add up other rows. The rows set `aside` are no parts."""
    if labelled.is_empty() or not block.amounts:
        return labelled.clear()
    totals = _judged(block, labelled, aside)
    # A name such as `Total Care` is data, and so counts towards the real totals.
    fewer = labelled.filter(pl.col("sure") | pl.col("row").is_in(totals["row"].implode()))
    return totals if fewer.height in (labelled.height, 0) else _judged(block, fewer, aside)


def _judged(block: Block, labelled: pl.DataFrame, aside: Mask) -> pl.DataFrame:
    counts = Adder(block, labelled, aside).counts()
    adds = pl.lit(pl.Series(counts > 0))
    several = pl.lit(pl.Series(counts > 1))
    judged = labelled.with_columns(adds=adds, several=several)
    adds, several, sure, keyed = map(pl.col, ("adds", "several", "sure", "keyed"))
    # A row that equals its one neighbour proves little, and so does one match among many.
    return judged.filter(
        adds,
        several | (sure & keyed) | several.any().over("column"),
        (sure & keyed) | adds.all().over("column", "label"),
        keyed | adds.all().over("column"),
    ).select(labelled.columns)


def unlabelled(rows: Ints, column: int) -> pl.DataFrame:
    """Give rows whose label in some column is empty as candidates."""
    return pl.DataFrame({"row": pl.Series(rows, dtype=pl.Int64)}).with_columns(
        column=pl.lit(column, dtype=pl.Int64),
        label=pl.lit(""),
        kind=pl.lit("total"),
        stem=pl.lit(None, dtype=pl.String),
        sure=True,
        keyed=True,
    )


def is_grand(block: Block, rows: Ints, is_data: Mask) -> Mask:
    """Tell which rows stand above or below three or more others, and are near their sum."""
    others = np.setdiff1d(np.flatnonzero(is_data), rows)
    if len(others) < 3:
        return np.zeros(len(rows), dtype=bool)
    sizes = block.sizes[rows]
    whole = block.sizes[others].sum()
    is_outside = (rows < others[0]) | (rows > others[-1])
    is_near = (abs(sizes - whole) <= 0.3 * whole) & (sizes > block.sizes[others].max())
    return np.asarray(is_outside & is_near)


class Adder:
    """Finds the rows that each candidate adds up."""

    def __init__(self, block: Block, labelled: pl.DataFrame, aside: Mask) -> None:
        self._block = block
        self._labelled = labelled
        self._rows = labelled["row"].to_numpy()
        self._is_part = ~aside
        self._is_part[self._rows] = False
        values = np.nan_to_num(block.read_numbers)
        self._totals = values[self._rows]
        self._parts = values * self._is_part[:, None]
        self._digit = last_digit(self._parts[:1000]).min(axis=0)

    def counts(self) -> Ints:
        """Count the rows that each adds up, or give 0."""
        counts = self._in_runs()
        if not counts.all() and self._block.keys:
            counts = np.where(counts > 0, counts, self._in_groups())
        return np.asarray(counts)

    def _in_runs(self) -> Ints:
        """Try the rows just above or below each, up to another total or a gap, and then all."""
        rows = self._rows
        table = self._block.table
        sums = np.vstack([np.zeros_like(self._parts[:1]), np.cumsum(self._parts, axis=0)])
        counts = np.append(0, np.cumsum(self._is_part))
        edges = np.unique(np.concatenate([[0, table.height], rows, table.after_gaps]))

        def reach(which: Ints, ends: Ints) -> Ints:
            between = counts[ends] - counts[rows[which]]
            added = (sums[ends] - sums[rows[which]]) * np.sign(between)[:, None]
            adds_up = self._adds_up(self._totals[which], added, abs(between))
            return np.where(adds_up, abs(between), 0)

        every = np.arange(len(rows))
        at = edges.searchsorted(rows)
        nearest = (np.maximum(at - 1, 0), at + 1, at * 0, at * 0 - 1)
        reached: Ints = np.max([reach(every, edges[places]) for places in nearest], axis=0)
        for which in np.flatnonzero(reached == 0)[:_FARTHEST].tolist():
            ends = edges[max(at[which] - _FARTHEST, 0) : at[which] + _FARTHEST]
            reached[which] = reach(np.full(len(ends), which), ends).max()
        everything = np.full(len(rows), counts[-1])
        is_grand = self._adds_up(self._totals, sums[-1:], everything)
        return np.where(reached > 0, reached, everything * is_grand)

    def _in_groups(self) -> Ints:
        """Try the rows that share its other keys, wherever they stand."""
        block = self._block
        keys = {f"k{at}": cells.tidy(block.table.columns[at].cells) for at in block.keys}
        amounts = {f"v{at}": column for at, column in enumerate(self._parts.T)}
        parts = pl.DataFrame(keys | amounts).filter(self._is_part)
        shared = {
            name: self._labelled["stem"]
            .zip_with(self._labelled["column"] == at, text.gather(self._rows))
            .replace("", None)
            for at, (name, text) in zip(block.keys, keys.items(), strict=True)
        }
        filled = np.array([text.is_not_null() for text in shared.values()]).T
        reached = np.zeros(len(self._rows), dtype=np.int64)
        for pattern in np.unique(filled, axis=0):
            if names := [name for name, given in zip(shared, pattern, strict=True) if given]:
                sums = parts.group_by(names).agg(pl.col(*amounts).sum(), pl.len())
                met = pl.DataFrame(shared).join(sums, names, "left", maintain_order="left")
                counts = met["len"].fill_null(0).to_numpy()
                adds = self._adds_up(self._totals, met[[*amounts]].fill_null(0).to_numpy(), counts)
                reached = np.where(adds & (filled == pattern).all(axis=1), counts, reached)
        return reached

    def _adds_up(self, totals: Floats, sums: Floats, counts: Ints) -> Mask:
        """Ask for a match in half of the columns, since others may hold a mean or a price."""
        rounding = (last_digit(totals) + counts[:, None] * self._digit) / 2 * (counts[:, None] > 1)
        slack = np.minimum(rounding, _ROUNDING * abs(totals)) + 1e-9 * abs(totals)
        given = totals != 0
        fits = abs(totals - sums) <= slack
        most = 2 * (fits & given).sum(axis=1) >= given.sum(axis=1)
        return np.asarray((counts > 0) & np.where(given.any(axis=1), most, fits.all(axis=1)))
