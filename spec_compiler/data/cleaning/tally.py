"""What became of a table's rows and columns, and of those that were read, for `scm data`."""

from collections import Counter
from dataclasses import dataclass, field, fields

from spec_compiler.data.table import Table


@dataclass(eq=False)
class Account:
    """What a whole `table` lost and gained before any declaration read it.

    `left_out` counts rows by the kinds in survey.py, and by the clauses `distinct` and `where`.
    `filled` counts the cells that `fill` gave a value, by column.
    """

    name: str
    raw: Table  # before `missing`
    table: Table
    left_out: Counter[str]
    columns_read: set[int]
    filled: dict[str, int] = field(default_factory=dict)

    @property
    def filtered(self) -> int:
        return self.left_out["distinct"] + self.left_out["where"]

    def emptied(self) -> dict[str, int]:
        """Count the cells that `missing` emptied in each column that is read."""
        counts = {
            self.table.headers[at]: self.table.columns[at].cells.null_count()
            - self.raw.columns[at].cells.null_count()
            for at in (sorted(self.columns_read) if self.table is not self.raw else ())
        }
        return {name: count for name, count in counts.items() if count}


@dataclass
class Tally:
    """A row that is `read` is filtered, ignored, skipped, missing or combined, or else is an entry.

    Those `ignored` are no data, such as totals. For a wide table these count cells, and not rows.
    """

    accounts: tuple[Account, ...]
    wide: bool = False
    read: int = 0
    filtered: int = 0
    ignored: int = 0
    skipped: int = 0
    missing: int = 0
    combined: int = 0
    overdue: int = 0
    skipped_total: float = 0.0
    overdue_total: float = 0.0

    @staticmethod
    def of(account: Account, offered: int, kept: int, columns: int | None = None) -> "Tally":
        """Count a reader's rows: of those `offered` to it, all but the `kept` ones are empty.

        A wide table has its values in so many `columns`.
        """
        height = account.table.height
        ignored = account.left_out.total() - account.filtered + offered - kept
        each = 1 if columns is None else columns
        counts = (height, height - ignored - kept, ignored)
        return Tally((account,), columns is not None, *(each * count for count in counts))

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(account.table.origin for account in self.accounts)

    def settle(self, entries: int) -> None:
        """Count as combined the rows that nothing else accounts for: they have another's key."""
        left_out = self.filtered + self.ignored + self.skipped + self.missing
        self.combined = max(self.read - left_out - entries, 0)

    def __add__(self, other: "Tally") -> "Tally":
        sums = (
            getattr(self, count.name) + getattr(other, count.name) for count in fields(self)[2:]
        )
        return Tally(self.accounts + other.accounts, self.wide and other.wide, *sums)
