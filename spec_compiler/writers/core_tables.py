"""The `table` statements of a core spec."""

from collections.abc import Hashable, Iterator
from itertools import count

from spec_compiler.ir.declarations import tables_read
from spec_compiler.ir.identity import identity
from spec_compiler.ir.model import Model
from spec_compiler.ir.printer import SUM, Printer, quoted
from spec_compiler.ir.tables import FromTable, TableRules, folded


class CoreTables:
    """Each has all its clauses, so it is given a name that no table of the data has."""

    def __init__(self, model: Model) -> None:
        reads = [(found.centre, one) for found in model.declarations for one in tables_read(found)]
        taken = {folded(source.file) for _, source in reads}
        self._tables: dict[tuple[str | None, Hashable], tuple[str, TableRules]] = {}
        for centre, source in reads:
            if (rules := source.rules) is not None and (
                centre,
                identity(rules),
            ) not in self._tables:
                names = (f"{rules.title}{number if number > 1 else ''}" for number in count(1))
                name = next(name for name in names if folded(name) not in taken)
                taken.add(folded(name))
                self._tables[centre, identity(rules)] = name, rules

    def name(self, source: FromTable, centre: str | None) -> str:
        return self._tables[centre, identity(source.rules)][0] if source.rules else source.table

    def statements(self, centre: str | None, text: Printer) -> Iterator[str]:
        for (owner, _), (name, rules) in self._tables.items():
            if owner == centre:
                clauses = "".join(f" {clause}" for clause in _clauses(rules, text))
                yield f"table {name} from {quoted(rules.source)} {{{clauses} }}"


def _clauses(rules: TableRules, text: Printer) -> Iterator[str]:
    if rules.cells is not None:
        yield f"cells {quoted(rules.cells.text)}"
    if rules.header is not None:
        yield f"header {rules.header}"
    if rules.missing:
        yield f"missing {', '.join(map(quoted, rules.missing))}"
    if rules.distinct:
        yield "distinct"
    for column in rules.fill:
        within = f" within {quoted(column.within.text)}" if column.within else ""
        yield f"fill {quoted(column.text)}{within}"
    for word, columns in (("loose", rules.loose), ("ignore", rules.ignore)):
        if columns:
            yield f"{word} {', '.join(quoted(column.text) for column in columns)}"
    for test in rules.filters:
        values = ", ".join(text.expr(value, SUM) for value in test.values)
        values = f"{{{values}}}" if test.op.endswith("in") else values
        yield f"where {quoted(test.column.text)} {test.op} {values}"
