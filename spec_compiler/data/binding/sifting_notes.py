"""Counting what `skip` and `overdue` did, and saying so."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spec_compiler.data import hints
from spec_compiler.data.arrays import Floats, Mask, first_and_count
from spec_compiler.data.binding import key_cells
from spec_compiler.data.binding.members import UNKNOWN
from spec_compiler.data.binding.placement import Placement
from spec_compiler.data.binding.sifting import Known, Sifted, places_of
from spec_compiler.data.cleaning import blanks, clutter
from spec_compiler.data.cleaning.tally import Tally
from spec_compiler.data.columns import Axis
from spec_compiler.diagnostics import Diagnostic, Label, warning
from spec_compiler.diagnostics.phrases import and_alike, counted, figure
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable


@dataclass(frozen=True)
class SiftingNotes:
    """`amounts` are the records' values, if they are numbers."""

    title: str
    source: FromTable
    placed: Placement
    axes: Sequence[Axis]
    found: Sifted
    amounts: Floats | None
    known: Known

    def tell(self, records: Mask, empty: Mask, tally: Tally) -> None:
        """In a wide table, the cells that are empty do not count."""
        counting = records & ~empty if tally.wide else records
        tally.missing += int(np.count_nonzero(records & ~counting & ~self.found.kept))
        for name, outside in self.found.skipped.items():
            touched, counting = outside & counting, counting & ~outside
            if touched.any():
                count, total, text = self._amount(touched)
                tally.skipped += count
                tally.skipped_total += total
                self._skipped(name, touched, f"`{self.title}` skips {text} outside `{name}`")
        if (touched := self.found.overdue & counting).any():
            tally.overdue, tally.overdue_total, text = self._amount(touched)
            message = f"`{self.title}` counts {text} as overdue, in the first period"
            self.known.note(Diagnostic("rows-overdue", "note", self.source.span, message))

    def _amount(self, touched: Mask) -> tuple[int, float, str]:
        count = int(np.count_nonzero(touched))
        text = counted(count, "row" if self.placed.heads is None else "cell")
        if self.amounts is None:
            return count, 0.0, text
        total = float(np.nansum(self.amounts[np.flatnonzero(touched)]))
        return count, total, f"{text} with a total of {figure(total)}"

    def _skipped(self, name: str, touched: Mask, message: str) -> None:
        places = [at for each in places_of(name, self.axes, self.known.model) for at in each]
        place, hint = places[0], None
        for at in places:
            if (unknown := touched & (self.found.codes[at] < 0)).any():
                place, touched = at, unknown
                hint = self._doubt(at, unknown & (self.found.codes[at] == UNKNOWN))
                break
        if example := self.placed.text(first_and_count(touched)[0], place):
            message += f", such as `{example}`"
        self.known.note(Diagnostic("rows-skipped", "note", self.source.span, message, hint))

    def _doubt(self, place: int, unknown: Mask) -> str | None:
        """Warns of keys that are no dates, and gives a hint on those that are nearly members."""
        placed, members = self.placed, self.known.roots[self.axes[place].root]
        record, count = first_and_count(placed.once(unknown, place))
        if not count or placed.keys[place : place + 1] == [None]:
            return None
        at = placed.cell(record, place)[1]
        column = hints.label(placed.table.headers[at])
        if self._warns_of_lines(at, unknown):
            return None
        if members.dates is not None:
            key = placed.text(record, place)
            what = f"`{key}` is no date" if key else "this date is empty"
            remedy = hints.in_table(self.source, f"where {column} != {quoted(key)}")
            message = f"{what}, so its row is skipped{and_alike(count)}"
            hint, here = f"mend it; or if that is meant, {remedy}", Label(self.source.span, "here")
            self.known.note(warning("no-date", placed.locate(record, place), message, hint, here))
            return None
        keys = key_cells.strays(placed.table, at, members)
        for key in keys.filter(members.loosely(keys) != UNKNOWN).head(1):
            remedy = hints.in_table(self.source, f"loose {column}")
            return f"`{key}` is a member but for case or leading zeros; to count it, {remedy}"
        return None

    def _warns_of_lines(self, at: int, unknown: Mask) -> bool:
        """Warn if skipped rows have an empty key that seems to stand for the one above."""
        table = self.placed.table
        if not clutter.may_have_blanks(table, at):
            return False
        is_offered = np.zeros(table.whole.height, dtype=bool)
        is_offered[table.rows] = True
        if (continuing := blanks.continues_above(table.whole, at, is_offered)) is None:
            return False
        lines, group = continuing
        rows = lines[table.rows] & self.placed.by_row(unknown)
        if rows.any():
            source = self.source
            effect = "`skip` leaves its row out"
            self.known.note(
                blanks.unfilled_warning(table, at, group, rows, effect, source, source.span)
            )
        return bool(rows.any())
