"""Deciding, once for all its readers, which rows of a table are no data.

A row is left out if its text and its numbers both say so. If only one of them does, the row is
read, and is a doubt that its readers report.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.cells import row_labels
from spec_compiler.data.cleaning import (
    clutter,
    footers,
    marks,
    named_sums,
    stale_totals,
    totals,
    unlabelled,
)
from spec_compiler.data.cleaning.blocks import Block, cell_counts
from spec_compiler.data.cleaning.doubts import ADDS_UP, Doubt
from spec_compiler.data.cleaning.hidden_sums import LIKELY
from spec_compiler.diagnostics.diagnostic import Severity

_A_FIGURE = "looks like a figure about the other rows"
_FOOT = 10  # rows at the end of a table that may be remarks


class LeftOut(NamedTuple):
    """A row that is no data, and the cell that says so.

    Its `kind` is `totals`, `footers`, `units`, `rulers` or `headers`.
    """

    row: int
    kind: str
    column: int = 0
    label: str = ""


@dataclass
class Survey:
    """The rows that are no data, and those that may be none."""

    left_out: list[LeftOut] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


def surveyed(block: Block, filled: frozenset[int]) -> Survey:
    """Survey a block, of which the spec fills some columns from above."""
    with np.errstate(all="ignore"):
        return _Surveyor(block, filled).run() if block.table.height else Survey()


class _Surveyor:
    """Its frames list rows, each with a `column` and the `label` in it."""

    def __init__(self, block: Block, filled: frozenset[int]) -> None:
        self.block = block
        self.table = block.table
        self.filled = filled
        self.survey = Survey()
        self.marks = marks.marked_cells(block)
        self.is_out = np.zeros(self.table.height, dtype=bool)
        self.is_doubted = np.zeros(self.table.height, dtype=bool)

    def run(self) -> Survey:
        self._decoration()
        self._remarks()
        candidates = totals.candidates(self.block, self._marked("total", "remark"))
        statistics = self._labelled_statistics(candidates)
        aside = self.is_out | self._mask(statistics)
        candidates = self._with_unlabelled(candidates, aside)
        confirmed = totals.confirmed(self.block, candidates, aside | self.is_doubted)
        confirmed = self._named_sums(candidates, confirmed, aside)
        self._leave_out(confirmed, "totals")
        self._stale_totals(candidates, confirmed, aside)
        self._statistics(statistics, self._mask(candidates) & (self.is_out | self.is_doubted))
        self._last_rows(confirmed["row"].to_numpy())
        return self.survey

    def _mask(self, rows: pl.DataFrame | Ints) -> Mask:
        mask = np.zeros(self.table.height, dtype=bool)
        mask[rows["row"].to_numpy() if isinstance(rows, pl.DataFrame) else rows] = True
        return mask

    def _marked(self, *kinds: str) -> pl.DataFrame:
        """Give the marks of these kinds, in rows that are not left out yet."""
        if self.marks.is_empty():
            return self.marks
        return _without(self.marks.filter(self.marks["kind"].is_in(kinds)), self.is_out)

    def _leave_out(self, marked: pl.DataFrame, kind: str) -> None:
        for row, column, label in zip(
            marked["row"], marked["column"], marked["label"], strict=True
        ):
            if not self.is_out[row]:
                self.survey.left_out.append(LeftOut(row, kind, column, label))
                self.is_out[row] = True

    def _doubt(self, rows: Ints, columns: list[int], why: str, severity: Severity) -> None:
        if len(rows) and columns:
            self.survey.doubts.append(Doubt(rows, columns, why, severity))
            self.is_doubted[rows] |= severity == "warning"

    def _doubt_labels(self, marked: pl.DataFrame, why: str, severity: Severity) -> None:
        for (column,), part in marked.group_by("column", maintain_order=True):
            others = self.block.names if "" in part["label"] else []
            self._doubt(part["row"].to_numpy(), [column, *others], why, severity)

    def _decoration(self) -> None:
        """Leave out rulers, the header where it comes again, and a row of units."""
        for kind, test in (("ruler", clutter.is_ruler), ("header", clutter.is_header)):
            if (marked := self._marked(kind)).height:
                is_whole_row = test(self.block, marked["row"].to_numpy())
                self._leave_out(marked.filter(is_whole_row), f"{kind}s")
        first = int(self.is_out.argmin())
        if clutter.is_units_row(self.table, first):
            self.survey.left_out.append(LeftOut(first, "units"))
            self.is_out[first] = True

    def _remarks(self) -> None:
        """Leave out rows that open with a text such as `Printed on`, and have no amounts."""
        marked = self._marked("remark")
        if marked.is_empty():
            return
        rows = marked["row"].to_numpy()
        is_remark = marked["column"].to_numpy() == clutter.first_filled(self.block, rows)
        if self.block.amounts:
            is_remark &= np.isnan(self.block.read_numbers[rows]).all(axis=1)
        else:
            is_remark &= footers.beside(self._mask(rows), self._mask(np.array([-1])))[rows]
        self._leave_out(marked.filter(is_remark), "footers")
        # With its figure among the amounts, `Records:` is a count like any other.
        is_count = (self.marks["kind"] == "remark") & row_labels.is_count(self.marks["label"])
        kind = pl.when(is_count).then(pl.lit("count")).otherwise("kind")
        self.marks = self.marks.with_columns(kind=kind)

    def _labelled_statistics(self, candidates: pl.DataFrame) -> pl.DataFrame:
        """Give the rows that are labelled as a mean or the like, and that no total takes in."""
        marked = self._marked(*row_labels.STATISTICS)
        if marked.is_empty() or not self.block.amounts:
            return marked.clear()
        marked = _without(marked, self._mask(candidates))
        first = clutter.first_filled(self.block, marked["row"].to_numpy())
        is_label = totals.is_keyed(self.block, marked) | (marked["column"].to_numpy() == first)
        marked = marked.filter(is_label).unique("row", keep="first").sort("row")
        if marked.height >= self.table.height - 1:  # a column of `min` and `max` names the data
            return marked.clear()
        is_data = ~(self.is_out | self._mask(marked) | self._mask(candidates))
        is_mean = marked["kind"].is_in(["mean", "median", "deviation"]).to_numpy()
        is_under = marked["row"].to_numpy() > np.flatnonzero(is_data).max(initial=0)
        is_under &= marked["row"].to_numpy() > candidates["row"].to_numpy().max(initial=0)
        holding = marked.filter(self._hold(marked, is_data) & (is_mean | is_under))
        # A total that takes in a row called `Max` shows that it is data.
        with_rest, without_rest = (
            totals.confirmed(self.block, candidates, self.is_out | self._mask(aside)).height
            for aside in (holding, marked)
        )
        return holding if with_rest > without_rest else marked

    def _hold(self, statistics: pl.DataFrame, is_data: Mask) -> Mask:
        labelled = statistics.select("row", "kind").rows()
        return footers.hold(self.block.read_numbers, labelled, is_data)

    def _with_unlabelled(self, candidates: pl.DataFrame, aside: Mask) -> pl.DataFrame:
        """Add to the candidates the rows that lack a label and add up others, or doubt them."""
        for blanks in unlabelled.sorts_of_blanks(self.block, self.filled):
            is_filled = blanks.column in self.filled
            taken = aside | self.is_doubted
            rows, why = unlabelled.judged(self.block, blanks, candidates, taken, is_filled)
            if why is None:
                candidates = pl.concat([candidates, rows]).sort("row")
            else:
                self._doubt_labels(rows, why, "warning")
        return candidates

    def _named_sums(
        self, candidates: pl.DataFrame, confirmed: pl.DataFrame, aside: Mask
    ) -> pl.DataFrame:
        """Doubt the sums that have ordinary names. Give the totals that hold without them."""
        is_confirmed = self._mask(confirmed)
        is_sure = self._mask(candidates.filter(candidates["sure"]))
        known = aside | self.is_doubted | is_sure | is_confirmed
        sums = named_sums.sums_among(self.block, known, np.flatnonzero(is_sure & ~is_confirmed))
        is_likely = sums.bits >= LIKELY
        columns = self.block.names or self.block.amounts
        self._doubt(sums.rows, columns, ADDS_UP, "warning" if is_likely else "note")
        if not is_likely:
            return confirmed
        candidates = _without(candidates, self.is_doubted)
        again = totals.confirmed(self.block, candidates, aside | self.is_doubted)
        return pl.concat([confirmed, again]).unique("row").sort("row")

    def _stale_totals(self, candidates: pl.DataFrame, confirmed: pl.DataFrame, aside: Mask) -> None:
        """Doubt the rows that are labelled as totals, but add up nothing."""
        stale = _without(candidates, self.is_out | self.is_doubted)
        stale = stale.filter(stale["kind"] == "total")
        if stale.is_empty():
            return
        is_data = ~(aside | self.is_out | self.is_doubted | self._mask(stale))
        is_likely = stale_totals.are_likely(self.block, stale, confirmed, is_data)
        is_key = np.isin(stale["column"].to_numpy(), self.block.keys)
        why = "looks like a total, but is not the sum of other rows"
        self._doubt_labels(stale.filter(is_likely), why, "warning")
        self._doubt_labels(stale.filter(~is_likely & is_key), why, "note")

    def _statistics(self, marked: pl.DataFrame, is_total: Mask) -> None:
        """Leave out a mean or a count that holds and stands by a total, or else doubt it."""
        if marked.is_empty():
            return
        rows = marked["row"].to_numpy()
        is_data = ~(self.is_out | self.is_doubted | self._mask(rows))
        holds = self._hold(marked, is_data)
        by_total = footers.beside(self._mask(rows) | self.is_out, is_total)[rows]
        self._leave_out(marked.filter(holds & by_total), "footers")
        # With no total by it, it takes a footer of its own, or one under every group.
        alike = marked.with_columns(holds=holds).select(
            hold=pl.col("holds").all().over("label"), several=pl.len().over("kind") > 1
        )
        is_last = rows > np.flatnonzero(is_data).max(initial=0)
        is_name = marked["kind"].is_in(["min", "max"]).to_numpy() & (np.count_nonzero(is_last) < 2)
        is_footer = alike["hold"].to_numpy() & ~is_name & (is_last | alike["several"].to_numpy())
        is_doubtful = np.where(by_total, ~holds & is_last, is_footer)
        self._doubt_labels(marked.filter(is_doubtful), _A_FIGURE, "warning")

    def _last_rows(self, total_rows: Ints) -> None:
        """Doubt a few last rows under the table's total, or under a gap if they have no amounts."""
        block = self.block
        height = self.table.height
        start = int(np.concatenate([total_rows + 1, self.table.after_gaps]).max(initial=0))
        if not start or height - start > _FOOT or not block.amounts:
            return
        rows = start + np.flatnonzero(~(self.is_out | self.is_doubted)[start:])
        if not len(rows):
            return
        _, filled_cells = cell_counts(block.sample(rows).table, block.amounts)
        if not filled_cells.any():
            self._doubt(rows, block.names, "stands under the table with no amounts", "warning")
        elif total_rows.tolist() == [start - 1] and 2 * start > height:
            is_data = ~(self.is_out | self.is_doubted | self._mask(rows))
            labelled = [(row, kind) for row in rows.tolist() for kind in ("mean", "count")]
            holds = footers.hold(block.read_numbers, labelled, is_data).reshape(-1, 2).any(axis=1)
            self._doubt(rows[holds], block.names, _A_FIGURE, "warning")
            # A total whose formula takes these rows in shows that they are data.
            sums = np.nansum(block.read_numbers[is_data | self._mask(rows)], axis=0)
            is_taken_in = np.isclose(block.read_numbers[start - 1], sums)[sums != 0].any()
            why = "stands under the table's total"
            self._doubt(rows[~holds], block.names, why, "note" if is_taken_in else "warning")


def _without(marked: pl.DataFrame, rows: Mask) -> pl.DataFrame:
    return marked.filter(~rows[marked["row"].to_numpy()]) if marked.height else marked
