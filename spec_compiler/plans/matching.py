"""Matching a given plan's rows to a matrix's columns, and saying what did not match."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data import cells, dating, moments, numerals
from spec_compiler.data.arrays import Floats, Ints, Mask, first_and_count
from spec_compiler.data.calendar import AFTER, BEFORE
from spec_compiler.data.cells import Reader
from spec_compiler.data.members import UNKNOWN
from spec_compiler.data.table import Column
from spec_compiler.diagnostics import Diagnostic, Label, Span, error, warning
from spec_compiler.diagnostics.phrases import and_alike, did_you_mean, figure
from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Var
from spec_compiler.matrix.matrix import Columns, Matrix
from spec_compiler.matrix.selection import Selection
from spec_compiler.plans.saved import SavedPlan, SavedTable


@dataclass(frozen=True, eq=False)
class MatchedPlan:
    """The columns that are held, their values, and which of them the plan has a row for.

    `counts` are by var: how many of its entries are `held` and `free`, and how many of the plan's
    rows were `unmatched` or `outside` the horizon. `matches` counts the other rows.
    """

    columns: Mask
    values: Floats
    listed: Mask
    counts: dict[str, dict[str, int]]
    matches: int
    warnings: tuple[Diagnostic, ...]


class _Rows(NamedTuple):
    """A table's rows: each index's codes, and the values. An empty cell counts as 0."""

    given: SavedTable
    codes: list[Ints]
    values: Floats


def match_plan(plan: SavedPlan, selection: Selection, matrix: Matrix, store: Store) -> MatchedPlan:
    return _Matcher(plan, selection, matrix, store).held()


class _Matcher:
    def __init__(self, plan: SavedPlan, selection: Selection, matrix: Matrix, store: Store) -> None:
        self.plan, self.selection, self.matrix, self.store = plan, selection, matrix, store
        self.warnings: list[Diagnostic] = []
        self.matches = 0
        self.covered, self.listed = cache(self._covered), cache(self._listed)

    def held(self) -> MatchedPlan:
        columns, values = np.zeros(self.matrix.width, dtype=bool), np.zeros(self.matrix.width)
        has_row, counts = columns.copy(), {}
        for block in (b for b in self.matrix.columns if not b.var.hidden and len(b)):
            chosen, missed = self.selection.entries(block.var, block.keys, self.store), (0, 0)
            if chosen.any() and block.var.name in self.plan.tables:
                known = np.ones(len(block), dtype=bool)
                for place, index in enumerate(block.var.domain.indices):
                    known &= self.covered(index.root)[block.keys.column(place)]
                listed, missed = self._fill(block, values[block.places])
                columns[block.places], has_row[block.places] = chosen & (known | listed), listed
            count = int(columns[block.places].sum())
            numbers = (count, len(block) - count, *missed)
            counts[block.var.name] = dict(
                zip(("held", "free", "unmatched", "outside"), numbers, strict=True)
            )
        values = np.where(columns, values, 0.0)
        return MatchedPlan(
            columns, values, has_row & columns, counts, self.matches, tuple(self.warnings)
        )

    def _codes(self, given: SavedTable, at: int, root: str) -> Ints:
        table, members = given.table, self.store.members[root]
        codes = table.cached(
            ("members", at, members),
            lambda: members.encode(table.column(at), dating.of_column(table, at), loose=True),
        )
        return (
            codes
            if root not in self.plan.members
            else np.where(np.isin(codes, self.listed(root)[1]), BEFORE, codes)
        )

    def _listed(self, root: str) -> tuple[Ints, Ints]:
        """The codes of the members that the plan lists, and of those that only share a name.

        A period that comes round again, as `Jan` does, is at the start there and the end here.
        """
        members, span = self.store.members[root], Span.start_of(self.plan.source)

        def dated(keys: list[str], as_dates: bool) -> list[moments.Moment | None]:
            return moments.moments(
                keys, self.store.model.options.date_order, lambda _: span, as_dates
            )

        keys = pl.Series(self.plan.members[root], dtype=pl.String)
        every = members.encode(Column(keys), dated, loose=True)
        codes = every[every >= 0]
        if not members.time:
            return codes, codes[:0]
        is_past = codes > np.minimum.accumulate(codes[::-1])[::-1]
        is_aligned = (np.diff(codes[~is_past]) == 1).all()
        if members.dates is not None:
            starts = (
                one.days[0] if one and one.days else None for one in dated(keys.to_list(), True)
            )
            pairs = zip(starts, every.tolist(), strict=True)
            is_aligned &= all(day in (None, members.dates.days[at]) for day, at in pairs if at >= 0)
        if not is_aligned:
            message = f"the plan's periods do not line up with those of `{members.name}`"
            hint = (
                "each of its values is held in the period that holds its first day, or has its name"
            )
            self.warnings.append(warning("not-fixed", span, message, hint))
        return codes[~is_past], codes[is_past]

    def _rows(self, block: Columns) -> Iterator[_Rows]:
        reader = Reader.of(block.var)._replace(title=block.var.name)
        for given in self.plan.tables[block.var.name]:
            values, empty = numerals.numbers(given.table, given.value, reader)
            if (wrong := ~np.isfinite(values) & ~empty).any():
                hint = "write the decision's value, or remove the row for 0"
                raise cells.not_a(given.table, given.value, wrong, reader, "a number", hint)
            self.warnings += (*given.warnings, *_other_units(given, block.var))
            pairs = zip(given.keys, block.var.domain.indices, strict=True)
            codes = [self._codes(given, at, index.root) for at, index in pairs]
            yield _Rows(given, codes, np.where(empty, 0.0, values))

    def _covered(self, root: str) -> Mask:
        """The members that the plan had, so that a row which it lacks stands for 0."""
        members = self.store.members[root]
        found = np.zeros(len(members), dtype=bool)
        if root in self.plan.members:
            found[self.listed(root)[0]] = True
            return found
        if not members.time:
            return ~found
        # With no list, only a period beyond this horizon shows that the plan had another.
        seen = [
            self._codes(given, at, root)[_is_filled(given, at)]
            for block in self.matrix.columns
            for given in self.plan.tables.get(block.var.name, ())
            for at, index in zip(given.keys, block.var.domain.indices, strict=True)
            if index.root == root
        ]
        codes = np.concatenate([np.zeros(0, dtype=np.int64), *seen])
        inside, every = codes[codes >= 0], np.arange(len(members))
        found[:] = True
        # An unknown name may be a past period, but an unknown date is only a slip.
        if np.isin(codes, (BEFORE, UNKNOWN) if members.dates is None else BEFORE).any():
            found &= every <= inside.max(initial=-1)
        if (codes == AFTER).any():
            found &= every >= inside.min(initial=len(members))
        return found

    def _fill(self, block: Columns, values: Floats) -> tuple[Mask, tuple[int, int]]:
        """Gives the entries that have a row, and how many rows are unmatched and outside."""
        listed, unmatched, outside = np.zeros(len(block), dtype=bool), 0, 0
        for rows in self._rows(block):
            count = len(rows.values)
            fitting = np.flatnonzero(np.all([np.ones(count), *(c >= 0 for c in rows.codes)], 0))
            places = np.full(count, -1)
            places[fitting] = block.keys.find([c[fitting] for c in rows.codes], len(fitting))
            found = np.flatnonzero(places >= 0)
            values[places[found]], listed[places[found]] = rows.values[found], True
            used = np.bincount(places[found], rows.values[found] != 0) > 0
            if (repeated := (used & (np.bincount(places[found]) > 1))[places[found]]).any():
                self._refuse_repeat(block, rows, places, int(found[repeated][0]))
            self.matches += len(found)
            lost, elsewhen = (places < 0) & (rows.values != 0), self._outside(block, rows)
            outside += int((lost & elsewhen).sum())
            if (lost := lost & ~elsewhen).any():
                unmatched += int(lost.sum())
                self.warnings.append(self._unmatched(block, rows, lost))
        return listed, (unmatched, outside)

    def _outside(self, block: Columns, rows: _Rows) -> Mask:
        found = np.zeros(len(rows.values), dtype=bool)
        for at, index, codes in zip(
            rows.given.keys, block.var.domain.indices, rows.codes, strict=True
        ):
            if self.store.members[index.root].time:
                keys = cells.tidy(rows.given.table.column(at).cells)
                was_period = keys.is_in(self.plan.members.get(index.root, [])).to_numpy()
                found |= np.isin(codes, (BEFORE, AFTER)) | (codes < 0) & was_period
        return found

    def _refuse_repeat(self, block: Columns, rows: _Rows, places: Ints, row: int) -> None:
        var, table, at = block.var, rows.given.table, rows.given.value
        last = int(np.flatnonzero(places == places[row])[-1])
        entry = self.store.entry_at(var.name, var.domain.indices, block.keys, int(places[row]))
        both = f"{figure(rows.values[row])} and {figure(rows.values[last])}"
        raise error(
            "duplicate",
            table.locate(last, at),
            f"the plan gives `{entry}` twice, as {both}",
            "give it one row, with the whole amount",
            Label(table.locate(row, at), "first here"),
        )

    def _unmatched(self, block: Columns, rows: _Rows, lost: Mask) -> Diagnostic:
        (row, count), (table, keys, place, _) = first_and_count(lost), rows.given
        spelled = [cells.key_at(table, row, at) for at in keys]
        why, hint = "the model has no such entry", "remove the row, or add the entry to the data"
        for at, key, index, codes in zip(
            keys, spelled, block.var.domain.indices, rows.codes, strict=True
        ):
            if codes[row] < 0:
                members, place = self.store.members[index.root], at
                why = f"`{key}` is not a member of `{members.name}`"
                alike = () if key[:1].isdigit() else members.keys.head(5000).to_list()
                hint = did_you_mean(key, alike, "remove the row, or add the member to the data")
                break
        entry = f"{block.var.name}[{', '.join(spelled)}]" if keys else block.var.name
        span = table.locate(row, place)
        message = f"the plan's `{entry}` is not used{and_alike(count)}: {why}"
        return warning("not-fixed", span, message + f", in {span.cell}" * bool(span.cell), hint)


def _is_filled(given: SavedTable, at: int) -> Mask:
    """The rows with that key and a number, unlike a line of totals, units or remarks."""
    has_key = ~cells.is_missing(cells.trimmed(given.table.column(at).cells))
    return has_key & ~np.isnan(numerals.numbers_if_any(given.table, given.value))


def _other_units(given: SavedTable, var: Var) -> Iterator[Diagnostic]:
    table, at = given.table, given.table.find(["unit"])
    if at is None or at in given.keys or var.unit is None:
        return
    units = cells.trimmed(table.column(at).cells)
    if (other := ~units.is_in(["", var.unit]).to_numpy()).any():
        row, count = first_and_count(other)
        message = (
            f"`{var.name}` is read in `{var.unit}`, and not in `{units[row]}`{and_alike(count)}"
        )
        yield warning("not-fixed", table.locate(row, at), message, "no unit is converted")
