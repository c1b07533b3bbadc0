"""What became of the rows that a declaration read, for `scm data`."""

from dataclasses import dataclass, fields

from spec_compiler.data.table import Table


@dataclass
class Tally:
    """A row that is `read` is filtered, ignored, skipped, missing or combined, or else is an entry.

    Those `ignored` are no data, such as totals. For a wide table these count cells, and not rows.
    """

    sources: tuple[str, ...]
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
    def of(table: Table, kept: int, columns: int | None = None) -> "Tally":
        """After clutter has been left out. A wide table has its values in so many `columns`."""
        height, each = table.whole.height, 1 if columns is None else columns
        counts = (height, table.filtered, height - table.filtered - kept)
        return Tally((table.origin,), columns is not None, *(each * count for count in counts))

    def settle(self, entries: int) -> None:
        """The rows that nothing else accounts for have the key of another."""
        left_out = self.filtered + self.ignored + self.skipped + self.missing
        self.combined = max(self.read - left_out - entries, 0)

    def __add__(self, other: "Tally") -> "Tally":
        sums = (getattr(self, one.name) + getattr(other, one.name) for one in fields(self)[2:])
        return Tally(self.sources + other.sources, self.wide and other.wide, *sums)
