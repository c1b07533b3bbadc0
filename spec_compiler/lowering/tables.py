"""Giving each `from` the `table` statement that it names in a scenario."""

from collections.abc import Iterable
from typing import TypeVar

from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import FromTable, FromTables, TableRules, folded
from spec_compiler.semantics.scope import cycle

D = TypeVar("D", bound=d.Declaration)


class Declared:
    """The `table` statements so far. A scenario's replaces its parents' of that name."""

    def __init__(self) -> None:
        self._tables: dict[tuple[str | None, str], TableRules] = {}

    def add(self, tables: Iterable[TableRules]) -> None:
        new = {(table.centre, folded(table.title)): table for table in tables}
        self._tables = {k: t for k, t in self._tables.items() if (None, k[1]) not in new} | new

    def attached(self, found: D) -> D:
        parts = tuple(self._with_rules(part, found.centre) for part in d.tables_read(found))
        if not parts or not self._tables:
            return found
        if isinstance(found, d.Set) and isinstance(found.source, FromTables):
            return found.but(source=found.source.but(parts=parts))
        return found.but(source=parts[0])

    def _with_rules(self, source: FromTable, centre: str | None) -> FromTable:
        rules = self._rules(source.table, centre, [])
        if rules is not None and source.rules is not None:
            # A filter that stays may read a parent's values, and goes on doing so.
            attached = {test.span: test for test in source.rules.filters}
            rules = rules.but(filters=tuple(attached.get(f.span, f) for f in rules.filters))
        return source.but(rules=rules)

    def _rules(self, name: str, centre: str | None, path: list[TableRules]) -> TableRules | None:
        """A table that is taken from another has the clauses of both."""
        own = self._tables.get((centre, folded(name))) or self._tables.get((None, folded(name)))
        if own is None or folded(own.source) == folded(own.title):
            return own
        if own in path:
            ring = [table.title for table in (*path[path.index(own) :], own)]
            raise cycle(ring, own.span, "take one of them from a table of the data")
        under = self._rules(own.source, centre, [*path, own])
        if under is None:
            return own
        lists = ("filters", "fill", "missing", "loose", "ignore")
        return own.but(
            source=under.source,
            cells=own.cells or under.cells,
            header=own.header or under.header,
            distinct=own.distinct or under.distinct,
            **{clause: getattr(under, clause) + getattr(own, clause) for clause in lists},
        )
