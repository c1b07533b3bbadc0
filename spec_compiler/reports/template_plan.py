"""The tables that a spec reads, and the columns that it wants of each."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from spec_compiler.data.columns import Axis, Layout, axes_of, layout_of, own_name
from spec_compiler.ir import declarations as d
from spec_compiler.ir.printer import show
from spec_compiler.ir.tables import FromTable, TableRules, folded
from spec_compiler.matrix.instance import Instance

_KINDS = {"integer": "whole number", "bool": "yes or no", "number": "number", "text": "text"}


@dataclass
class Column:
    """`names` are the headers accepted for the column. A new sheet uses the first."""

    names: tuple[str, ...]
    holds: str
    doc: str
    param: d.Param | None = None
    cells: list[object] = field(default_factory=list)
    above: str = ""  # the upper part of a header that has several rows
    is_key: bool = False

    @property
    def note(self) -> str:
        unit = f" [{self.param.unit}]" if self.param and self.param.unit else ""
        return f"{self.holds}{unit}\n{self.doc}".strip()


@dataclass
class Block:
    """One table. With `cells`, a sheet may hold several."""

    columns: dict[str, Column] = field(default_factory=dict)
    scalars: dict[str, Column] = field(default_factory=dict)
    readers: list[tuple[d.Set | d.Param, FromTable]] = field(default_factory=list)

    @property
    def source(self) -> FromTable:
        return self.readers[0][1]


def required_blocks(instance: Instance) -> list[Block]:
    blocks: dict[Layout, Block] = {}
    for found in instance.model.declarations:
        for source in d.tables_read(found):
            assert isinstance(found, d.Set | d.Param)
            block = blocks.setdefault(layout_of(source), Block())
            block.readers.append((found, source))
            scalar = isinstance(found, d.Param) and not (found.domain.indices or source.combine)
            for column in _columns(instance, found, source):
                _add(block.scalars if scalar else block.columns, column)
    for block in blocks.values():
        for rules in filter(None, (source.rules for _, source in block.readers)):
            for column in _clause_columns(rules):
                _add(block.columns, column)
    return list(blocks.values())


def _add(by_name: dict[str, Column], column: Column) -> None:
    known = next((n for n in map(folded, column.names) if n in by_name), folded(column.names[0]))
    by_name.setdefault(known, column)


def _clause_columns(rules: TableRules) -> Iterator[Column]:
    for test in rules.filters:
        values = ", ".join(map(show, test.values))
        values = f"{{{values}}}" if test.op.endswith("in") else values
        yield Column((test.column.text,), f"a row counts if this is {test.op} {values}", "")
    for name in (*rules.fill, *rules.loose, *rules.ignore):
        yield Column((name.text,), "not read" if name in rules.ignore else "text", "")


def _columns(instance: Instance, found: d.Set | d.Param, source: FromTable) -> Iterator[Column]:
    model = instance.model
    axes: list[Axis] = axes_of(found, model)
    across = model.set(source.across).roots[0] if source.across else None
    if across is not None:
        del axes[max(at for at, axis in enumerate(axes) if axis.root == across)]
    given = source.columns if isinstance(found, d.Set) or across else source.columns[:-1]
    for at, axis in enumerate(axes):
        # The root's name serves every declaration that reads this table.
        twice = sum(other.root == axis.root for other in axes) > 1
        names = (
            (given[at],)
            if given
            else axis.names
            if twice
            else (own_name(model.set(axis.root)), *axis.names)
        )
        yield Column(
            names, f"a member of {model.set(axis.set).title}", model.set(axis.root).doc, is_key=True
        )
    if isinstance(found, d.Param):
        holds = f"a member of {found.member_of}" if found.member_of else _KINDS[found.type]
        limits = ((">=", found.lower), ("<=", found.upper), ("if empty:", found.default))
        holds = ", ".join([holds, *(f"{word} {show(limit)}" for word, limit in limits if limit)])
        headers = [source.columns[-1] if source.columns else own_name(found)]
        if across is not None:
            members = instance.store.members.get(across)
            headers = members.keys.to_list() if members else []
        yield from (
            Column((header,), holds, found.doc.replace("\n", " "), found) for header in headers
        )
