"""The one matcher: a plan's rows to a matrix's columns, for `--fix` and `--start` alike."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Floats, Ints, Mask, first_and_count
from spec_compiler.data.cells import cells
from spec_compiler.data.cells.cells import Reader
from spec_compiler.data.periods.calendar import AFTER, BEFORE
from spec_compiler.diagnostics import Diagnostic, Label, SpecError, error, warning
from spec_compiler.diagnostics.phrases import and_alike, did_you_mean, figure
from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Var
from spec_compiler.matrix.matrix import Columns, Matrix
from spec_compiler.matrix.selection import Selection
from spec_compiler.plans.members import MemberMatcher
from spec_compiler.plans.saved import SavedPlan, SavedTable


@dataclass(frozen=True, eq=False)
class MatchedPlan:
    """The selected columns that a plan has values for, and which of them it has a row for.

    `counts` are by var: how many of its entries are `held` and `free`, and how many of the plan's
    rows were `unmatched` or `outside` the horizon. `matches` counts the other rows.
    `remarks` tell how the plan was read, and `warnings` what does not fit the model.
    """

    columns: Mask
    values: Floats
    listed: Mask
    counts: dict[str, dict[str, int]]
    matches: int
    remarks: tuple[Diagnostic, ...]
    warnings: tuple[Diagnostic, ...]


class _Rows(NamedTuple):
    """A table's rows: each index's codes, and the values."""

    part: SavedTable
    codes: list[Ints]
    values: Floats


def match_plan(saved: SavedPlan, selection: Selection, matrix: Matrix, store: Store) -> MatchedPlan:
    """Find a plan's values for the selected columns. The plan must have been read for the model."""
    return _Matcher(saved, matrix, store).match(selection)


class _Matcher:
    def __init__(self, plan: SavedPlan, matrix: Matrix, store: Store) -> None:
        self.plan = plan
        self.matrix = matrix
        self.store = store
        self.members = MemberMatcher(plan, [block.var for block in matrix.columns], store)
        self.remarks = self.members.remarks
        self.warnings = self.members.warnings
        self.matches = 0

    def match(self, selection: Selection) -> MatchedPlan:
        columns = np.zeros(self.matrix.width, dtype=bool)
        has_row = columns.copy()
        values = np.zeros(self.matrix.width)
        counts = {}
        for block in self.matrix.columns:
            if block.var.hidden or not len(block):
                continue
            count = dict.fromkeys(("held", "free", "unmatched", "outside"), 0)
            selected = selection.entries(block.var, block.keys, self.store)
            if selected.any() and block.var.name in self.plan.figures:
                listed = self._fill(block, values[block.places], count)
                columns[block.places] = selected & (self._covered(block) | listed)
                has_row[block.places] = selected & listed
            count["held"] = int(columns[block.places].sum())
            count["free"] = len(block) - count["held"]
            counts[block.var.name] = count
        values = np.where(columns, values, 0.0)
        return MatchedPlan(
            columns, values, has_row, counts, self.matches, (*self.remarks,), (*self.warnings,)
        )

    def _covered(self, block: Columns) -> Mask:
        """Find the entries that the plan was made for.

        A hedge that is shared up to a period has each entry whose earliest period is among those.
        """
        covered = np.ones(len(block), dtype=bool)
        is_early = []
        for place, index in enumerate(block.var.domain.indices):
            codes = block.keys.column(place)
            if self.plan.shares_until and self.store.members[index.root].time:
                is_early.append(self.members.covered(index.root)[codes])
                covered &= self.members.in_horizon(index.root)[codes]
            else:
                covered &= self.members.covered(index.root)[codes]
        return covered & np.any(is_early, axis=0) if is_early else covered

    def _rows(self, var: Var) -> Iterator[_Rows]:
        reader = Reader.of(var)._replace(title=var.name)
        for part in self.plan.figures[var.name].tables:
            values = part.numbers(reader)
            self.remarks += (*part.warnings, *_other_units(part, var))
            self.members.question_headers(part, var)
            pairs = zip(part.keys, var.domain.indices, strict=True)
            codes = [self.members.codes(part, at, index.root) for at, index in pairs]
            yield _Rows(part, codes, values)

    def _fill(self, block: Columns, values: Floats, count: dict[str, int]) -> Mask:
        """Fill in a var's values, and count its lost rows. Gives the entries that have a row."""
        listed = np.zeros(len(block), dtype=bool)
        for rows in self._rows(block.var):
            height = len(rows.values)
            known = np.flatnonzero(np.all([np.ones(height), *(c >= 0 for c in rows.codes)], 0))
            places = np.full(height, -1)
            places[known] = block.keys.find([codes[known] for codes in rows.codes], len(known))
            matched = np.flatnonzero(places >= 0)
            entries = places[matched]
            is_used = np.bincount(entries, rows.values[matched] != 0) > 0
            if (repeated := (is_used & (np.bincount(entries) > 1))[entries]).any():
                raise self._repeat(block, rows, places, int(matched[repeated][0]))
            values[entries] = rows.values[matched]
            listed[entries] = True
            self.matches += len(matched)
            lost = (places < 0) & (rows.values != 0)
            outside = self._outside(block, rows)
            count["outside"] += int((lost & outside).sum())
            if (unmatched := lost & ~outside).any():
                count["unmatched"] += int(unmatched.sum())
                self.warnings.append(self._unmatched(block, rows, unmatched))
        return listed

    def _outside(self, block: Columns, rows: _Rows) -> Mask:
        """Find the rows in a period that is not in this horizon."""
        outside = np.zeros(len(rows.values), dtype=bool)
        indices = block.var.domain.indices
        for at, index, codes in zip(rows.part.keys, indices, rows.codes, strict=True):
            if self.store.members[index.root].time:
                keys = cells.tidy(rows.part.texts(at))
                was_period = keys.is_in(self.plan.members.get(index.root, [])).to_numpy()
                outside |= np.isin(codes, (BEFORE, AFTER)) | (codes < 0) & was_period
        return outside

    def _repeat(self, block: Columns, rows: _Rows, places: Ints, row: int) -> SpecError:
        var = block.var
        last = int(np.flatnonzero(places == places[row])[-1])
        entry = self.store.entry_at(var.name, var.domain.indices, block.keys, int(places[row]))
        return given_twice(entry, rows.part, rows.values, row, last)

    def _unmatched(self, block: Columns, rows: _Rows, lost: Mask) -> Diagnostic:
        row, count = first_and_count(lost)
        table = rows.part.table
        keys = rows.part.keys
        column = rows.part.value
        spelled = [cells.key_at(table, row, at) for at in keys]
        why = "the model has no such entry"
        hint = "remove the row, or add the entry to the data"
        indices = block.var.domain.indices
        for at, key, index, codes in zip(keys, spelled, indices, rows.codes, strict=True):
            if codes[row] < 0:
                members = self.store.members[index.root]
                column = at
                why = f"`{key}` is not a member of `{members.name}`"
                alike = () if key[:1].isdigit() else members.keys.head(5000).to_list()
                hint = did_you_mean(key, alike, "remove the row, or add the member to the data")
                break
        entry = f"{block.var.name}[{', '.join(spelled)}]" if keys else block.var.name
        span = table.locate(row, column)
        message = f"the plan's `{entry}` is not used{and_alike(count)}: {why}"
        return warning("not-fixed", span, message + f", in {span.cell}" * bool(span.cell), hint)


def given_twice(entry: str, part: SavedTable, values: Floats, first: int, last: int) -> SpecError:
    """Make the error for an entry that two rows of a table have."""
    return error(
        "duplicate",
        part.table.locate(last, part.value),
        f"the plan gives `{entry}` twice, as {figure(values[first])} and {figure(values[last])}",
        "give it one row, with the whole amount",
        Label(part.table.locate(first, part.value), "first here"),
    )


def _other_units(part: SavedTable, var: Var) -> Iterator[Diagnostic]:
    """Warn if a table's column of units has another than the var's."""
    at = part.table.find(["unit"])
    if at is None or at in part.keys or var.unit is None:
        return
    units = cells.trimmed(part.table.column(at).cells)
    if (other := ~units.is_in(["", var.unit]).to_numpy()).any():
        row, count = first_and_count(other)
        message = f"`{var.name}` is read in `{var.unit}`, and not in `{units[row]}`"
        span = part.table.locate(row, at)
        yield warning("not-fixed", span, message + and_alike(count), "no unit is converted")
