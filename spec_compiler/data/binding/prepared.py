"""A table as its readers get it: without the rows that are no data, and after its clauses."""

from dataclasses import dataclass, field

import numpy as np

from spec_compiler.data.arrays import Mask
from spec_compiler.data.binding.readers import Readers
from spec_compiler.data.cleaning import doubts
from spec_compiler.data.cleaning.doubts import Doubt
from spec_compiler.data.cleaning.tally import Account
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.ir.tables import FromTable


@dataclass
class Prepared:
    """`is_data` and the `doubts` are about the rows of `table.whole`."""

    table: Table
    account: Account
    readers: Readers
    is_data: Mask
    doubts: list[Doubt]
    _told: dict[int, Diagnostic] = field(default_factory=dict)

    def warnings(self, counts: Mask, source: FromTable) -> list[Diagnostic]:
        """Give the doubts about the rows that count for a reader. Each is worded only once."""
        told = []
        for number, doubt in enumerate(self.doubts):
            is_doubted = np.isin(self.table.rows, doubt.rows)
            # Sums that are read without their parts count nothing twice.
            if (counts & is_doubted).any() and (counts & ~is_doubted).any():
                if number not in self._told:
                    self._told[number] = doubts.diagnostic(
                        self.table.whole, doubt, source, self.is_data, self.doubts
                    )
                told.append(self._told[number])
        return told

    def advice(self, row: int) -> str | None:
        """Give the hint of a doubt that was told about this row."""
        for number, diagnostic in self._told.items():
            if self.table.rows[row] in self.doubts[number].rows and diagnostic.hint:
                return diagnostic.hint.partition("; if it is data")[0]
        return None
