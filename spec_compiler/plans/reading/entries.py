"""Comparing the two places where a workbook has a var, with each other and with its checksum."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Floats, first_and_count
from spec_compiler.data.cells import cells
from spec_compiler.data.table import HEADER
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.plans import checksums
from spec_compiler.plans.saved import SavedTable


class Entries(NamedTuple):
    """Some values, each with the weight of its members. A cell that is no number gives NaN."""

    weights: Floats
    values: Floats

    @staticmethod
    def of(tables: Sequence[SavedTable]) -> "Entries":
        weights = [checksums.weights([*map(t.texts, t.keys)], t.table.height) for t in tables]
        values = [table.numbers_if_any() for table in tables]
        return Entries(np.concatenate([[], *weights]), np.concatenate([[], *values]))

    def distance(self, checksum: float) -> float:
        return float(abs((self.weights * self.values).sum() - checksum))

    def fits(self, checksum: float) -> bool:
        """Say whether these are the saved values, up to the digits that a spreadsheet keeps."""
        return bool(self.distance(checksum) <= 1e-12 * np.abs(self.weights * self.values).sum())

    def equals(self, other: "Entries") -> bool:
        """Say whether each entry has the same value in both. One that is left out is 0."""
        every, places = np.unique(np.append(self.weights, other.weights), return_inverse=True)
        here = np.bincount(places[: len(self.values)], self.values, len(every))
        there = np.bincount(places[len(self.values) :], other.values, len(every))
        return bool(np.allclose(here, there, rtol=1e-14, atol=0))


def removed_entries(
    name: str, grid: SavedTable, tables: Sequence[SavedTable]
) -> Iterator[Diagnostic]:
    """Warn of entries whose row or column is gone from the grid, though their table has a value."""
    present = Entries.of([grid]).weights
    for part in tables:
        entries = Entries.of([part])
        gone = ~np.isin(entries.weights, present) & (entries.values != 0)
        if gone.any():
            row, count = first_and_count(gone)
            entry = f"{name}[{', '.join(cells.key_at(part.table, row, at) for at in part.keys)}]"
            message = f"the grid has no cell for `{entry}`{and_alike(count)}, so it counts as 0"
            hint = "write the 0 if that is meant; `--until` leaves the later periods free"
            yield warning("not-fixed", grid.table.locate(HEADER, 0), message, hint)
