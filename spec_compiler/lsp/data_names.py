"""The tables, columns and members that a spec's data has, for completion.

The text is half written then, so this rests on the last version of the spec that had no error.
"""

from contextlib import suppress
from functools import cache, cached_property

from spec_compiler.diagnostics import SpecError
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import folded
from spec_compiler.ir.walk import uses
from spec_compiler.limits import deep_stack
from spec_compiler.pipeline.case import Case


class DataNames:
    """Each is read when it is first asked for. What cannot be read gives no names."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self.columns, self.members = cache(self._columns), cache(self._members)

    @cached_property
    def tables(self) -> list[str]:
        with suppress(SpecError):
            return self._case.instance.tables.sources.names
        return []

    def _columns(self, table: str) -> list[str]:
        from spec_compiler.data.table import Request, Wanted

        model, tables = self._case.core, self._case.instance.tables
        read = (source for found in model.declarations for source in d.tables_read(found))
        known = next((s for s in read if folded(table) in (folded(s.table), folded(s.file))), None)
        request = Request(table, model.span, Wanted(set(), set(), set()), model.options)
        with suppress(SpecError):
            found = tables.raw(known) if known else tables.sources.read(request)
            return [*filter(None, found.headers)]
        return []

    def _members(self, root: str) -> list[str]:
        instance, wanted = self._case.instance, {root}
        for found in reversed(instance.model.declarations):
            wanted.update(uses(found) if found.name in wanted else ())
        with suppress(SpecError), deep_stack():
            instance.work(found for found in instance.static_data if found.name in wanted)
        members = instance.store.members.get(root)
        return [] if members is None else members.keys.to_list()
