"""The `table` statement, and a declaration's `from`."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

from spec_compiler.ir.expressions import Expr
from spec_compiler.ir.node import Located, Node

COMBINING = ("sum", "min", "max", "mean")
PERIOD_UNITS = ("day", "week", "month", "quarter", "year")


@lru_cache(maxsize=1 << 16)
def folded(name: str) -> str:
    """A name without its letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-\u200b\ufeff]+", "", unicodedata.normalize("NFC", name).casefold())


class ColumnName(Located):
    """A column that a clause names. One that is filled may be so only `within` another's groups."""

    text: str
    within: "ColumnName | None" = None


class Filter(Located):
    """A `where`. Its values are literals or scalar params; only `in` and `not in` have several."""

    column: ColumnName
    op: Literal["==", "!=", "<", "<=", ">", ">=", "in", "not in"]
    values: tuple[Expr, ...]


class Area(Node):
    """A part of a sheet, with its edges. Rows and columns count from 0."""

    top: int
    left: int
    bottom: int | None
    right: int

    @property
    def text(self) -> str:
        bottom = "" if self.bottom is None else self.bottom + 1
        return f"{column_letters(self.left)}{self.top + 1}:{column_letters(self.right)}{bottom}"


def column_letters(column: int) -> str:
    more, last = divmod(column, 26)
    return (column_letters(more - 1) if more else "") + chr(65 + last)


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1


class TableRules(Located):
    """`table title from source { clauses }`."""

    title: str
    source: str
    centre: str | None = None
    filters: tuple[Filter, ...] = ()
    cells: Area | None = None
    header: int | None = None
    fill: tuple[ColumnName, ...] = ()
    missing: tuple[str, ...] = ()
    distinct: bool = False
    loose: tuple[ColumnName, ...] = ()
    ignore: tuple[ColumnName, ...] = ()

    @property
    def columns(self) -> list[str]:
        """The columns that its clauses work on."""
        groups = (name.within for name in self.fill if name.within)
        named = (*(test.column for test in self.filters), *self.fill, *groups, *self.loose)
        return [name.text for name in named]


class FromTable(Located):
    """`from table(columns)`, and the words after it. `across`, `overdue` and `skip` name sets.

    Once a scenario is flattened, `rules` has the `table` statement of that name, if there is one.
    """

    table: str
    columns: tuple[str, ...] = ()
    across: str | None = None
    combine: str | None = None
    overdue: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    rules: TableRules | None = None

    @property
    def file(self) -> str:
        """The table's name in the data."""
        return self.table if self.rules is None else self.rules.source


class FromTables(Located):
    """A set's members, from one table or several. With `by`, the periods that cover their dates."""

    parts: tuple[FromTable, ...]
    by: str | None = None
