"""The hidden record of which var and members each row and column of a workbook's grids is.

No two rows, and no two columns of one header, are given the same visible text. The legend is looked
up by that text, so it stays true when rows or columns are inserted, deleted, copied or sorted.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from spec_compiler.plans.labels import BETWEEN_MEMBERS, heading
from spec_compiler.plans.tidy import Line

_GRID = "grid"
_ROW = "grid row"
_COLUMN = "grid column"
SECTIONS = (_GRID, _ROW, _COLUMN)


@dataclass
class Block:
    """Where a var stands: in the rows with this `heading` and this `line` of a ledger.

    The index at the place `across` heads the columns, and its set is `periods`.
    """

    heading: str
    line: str
    across: int | None
    periods: str | None = None


@dataclass
class Legend:
    """`rows` has each var's members by label, and `columns` each set's periods by title."""

    blocks: dict[str, Block] = field(default_factory=dict)
    rows: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)

    def lines(self) -> Iterator[Line]:
        """Write it as lines of the summary."""
        for name, block in self.blocks.items():
            yield Line(_GRID, name, json.dumps([*vars(block).values()]))
            for label, members in self.rows[name].items():
                yield Line(_ROW, name, json.dumps([label, *members]))
        for name, periods in self.columns.items():
            for title, period in periods.items():
                yield Line(_COLUMN, name, json.dumps([title, period]))

    def add_line(self, section: str, name: str, value: str) -> bool:
        """Read one of those lines back. Says whether it is as it was written."""
        try:
            content = json.loads(value)
        except (ValueError, RecursionError):
            return False
        match content:
            case [str(), str(), int() | None, str() | None] if section == _GRID:
                self.blocks[name] = Block(*content)
            case [str(label), *members] if section == _ROW:
                self.rows.setdefault(name, {})[label] = [*map(str, members)]
            case [str(title), str(period)] if section == _COLUMN:
                self.columns.setdefault(name, {})[title] = period
            case _:
                return False
        return True


def distinct_headings(names: Sequence[str]) -> dict[str, str]:
    """Give each name its heading. Those that would share one, as `q` and `Q`, stay as they are."""
    counts = Counter(map(heading, names))
    return {name: heading(name) if counts[heading(name)] == 1 else name for name in names}


def distinct_labels(rows: Sequence[Sequence[str]]) -> list[str]:
    """Join each row's members into a label. They are quoted where it would not be clear."""
    labels = [BETWEEN_MEMBERS.join(members) for members in rows]
    counts = Counter(labels)
    for at, members in enumerate(rows):
        if counts[labels[at]] == 1 and all(map(_is_plain, members)):
            continue
        label = BETWEEN_MEMBERS.join(json.dumps(member, ensure_ascii=False) for member in members)
        while label in counts:
            label = f"({label})"
        counts[label] = 1
        labels[at] = label
    return labels


def _is_plain(member: str) -> bool:
    """Say whether a cell shows all of a member: it is not empty, and has no blank at either end."""
    return member != "" and member == member.strip()
