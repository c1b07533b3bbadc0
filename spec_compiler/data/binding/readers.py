"""What a spec says of a table, over all the declarations that read it."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby

from spec_compiler.data.binding.members import Members
from spec_compiler.data.columns import Layout, key_axes, layout_of, names_read, own_name
from spec_compiler.data.table import Table
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.tables import FromTable, folded
from spec_compiler.ir.walk import descendants


class Readers:
    """The sets and params that read one table."""

    def __init__(self, model: Model, layout: Layout) -> None:
        self._model = model
        self._reads = [
            (declared, source)
            for declared in model.declarations
            if isinstance(declared, d.Set | d.Param)
            for source in d.tables_read(declared)
            if layout_of(source) == layout
        ]
        self._written: dict[str, set[str]] = {}

    @cached_property
    def column_names(self) -> set[str]:
        """The folded names of the columns that are keys or values, or that a clause works on."""
        names = []
        for declared, source in self._reads:
            keys, values = names_read(declared, source, self._model)
            names += [*keys, *values, *(source.rules.columns if source.rules else ())]
        return set(map(folded, names))

    def block(self, table: Table, source: FromTable) -> range:
        """Give the columns of the table that a source reads, where several stand side by side."""
        every = range(len(table.headers))
        runs = [
            [*run] for named, run in groupby(every, lambda at: bool(table.headers[at])) if named
        ]
        if len(runs) < 2 or table.request.wanted.wide:
            return every
        chosen = every
        used = set()
        for declared, other in self._reads:
            keys, values = names_read(declared, other, self._model)
            columns = table.named({*map(folded, (*keys, *values))})
            homes = [run for run in runs if set(run) & set(columns)]
            if len(homes) != 1:
                return every
            used.add(homes[0][0])
            if other == source:
                chosen = range(homes[0][0], homes[0][-1] + 1)
        return chosen if len(used) > 1 else every

    def is_written(self, table: Table, at: int, label: str) -> bool:
        """Tell whether the spec names a label, and so knows it and may work with it."""
        if folded(label) in self._asked_for:
            return True
        return any(label in self._members_written(root) for root in self._roots(table, at))

    def is_member(self, table: Table, at: int, label: str, known: Mapping[str, Members]) -> bool:
        """Tell whether a label is a member of a set that comes from elsewhere."""
        roots = self._roots(table, at) - self._sets
        return any(root in known and label in known[root].codes for root in roots)

    def gives_members(self, table: Table, at: int) -> bool:
        """Tell whether a root set takes its members from a column."""
        return bool(self._roots(table, at) & self._sets)

    @cached_property
    def _sets(self) -> set[str]:
        return {declared.name for declared, _ in self._reads}

    @cached_property
    def _asked_for(self) -> set[str]:
        """The names of scalars, and the texts that a `where` keeps."""
        texts = []
        for declared, source in self._reads:
            if isinstance(declared, d.Param) and not declared.domain.indices and not source.combine:
                texts.append(source.columns[-1] if source.columns else own_name(declared))
            for test in source.rules.filters if source.rules else ():
                if test.op in ("==", "in"):
                    texts += [value.value for value in test.values if isinstance(value, x.Text)]
        return {folded(text) for text in texts if text}

    def _roots(self, table: Table, at: int) -> set[str]:
        """Give the root sets whose members a column holds."""

        def search() -> set[str]:
            roots = set()
            for declared, source in self._reads:
                axes = key_axes(declared, source, self._model)
                for place, axis in enumerate(axes):
                    names = source.columns[place : place + 1] + axis.names
                    if at in table.named({*map(folded, names)}):
                        roots.add(axis.root)
            return roots

        return table.cached(("roots", at), search)

    def _members_written(self, root: str) -> set[str]:
        if root not in self._written:
            self._written[root] = set(_written(root, self._model))
        return self._written[root]


def _written(root: str, model: Model) -> Iterator[str]:
    """Give the members of a root set that the spec names."""
    for declared in model.declarations:
        yield from (n.key for n in descendants(declared) if type(n) is x.Member and n.root == root)
        if isinstance(declared, d.Set | d.Param) and isinstance(declared.source, d.Inline):
            indices = declared.domain.indices
            roots = declared.roots if isinstance(declared, d.Set) else [i.root for i in indices]
            for entry in declared.source.entries:
                pairs = zip(entry.keys, roots, strict=True)
                yield from (str(key) for key, owner in pairs if owner == root)
                if isinstance(declared, d.Param) and declared.root == root:
                    yield str(entry.value)
