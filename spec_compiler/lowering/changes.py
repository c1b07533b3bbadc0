"""Making a scenario's changes to params.

A change to all entries replaces the param's source. One to some entries becomes an `Overlay` of
two hidden params. Each change is also made to the copies that earlier scenarios' right sides read.
"""

from spec_compiler.diagnostics import error
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import domain_identity, identity
from spec_compiler.ir.model import Scenario
from spec_compiler.ir.node import Node
from spec_compiler.ir.substitution import at, domain_test
from spec_compiler.ir.tables import FromTable
from spec_compiler.ir.walk import reads_itself, uses
from spec_compiler.lowering.parents import Declarations, Parent, add_hidden, matching_keys


def changed(declarations: Declarations, scenario: Scenario) -> Declarations:
    """The declarations, with the scenario's changes to params."""
    changes = _Changes(declarations, scenario)
    for override in scenario.overrides:
        changes.make(override)
    return changes.after


class _Changes:
    def __init__(self, before: Declarations, scenario: Scenario) -> None:
        self.before = before
        self.after = dict(before)
        self.name = scenario.name
        self.parent = Parent(before, self.after, scenario)

    def make(self, override: d.Param) -> None:
        original = self.before[override.name]
        assert isinstance(original, d.Param)
        copies = [
            copy
            for copy in self.before.values()
            if isinstance(copy, d.Param) and copy.follows == override.name
        ]
        domain = override.domain.but(where=self.parent.seen(override.domain.where))
        source = override.source
        # A table's statement is no right side, so it reads this scenario's values if it can.
        changing = {param.name for param in (original, *copies)}
        if not isinstance(source, FromTable) or self._rests_on(source, changing):
            source = self.parent.seen(source)
        change = override.but(
            domain=domain, source=source, default=self.parent.seen(override.default)
        )
        is_alike = domain_identity(domain) == domain_identity(original.domain)
        if is_alike and domain == override.domain:
            self._replace(original, change, copies)
            return
        patch = self._patch(original, change)
        self.after[original.name] = self._overlaid(original, patch)
        for copy in copies:
            self.after[copy.name] = self._followed(copy, patch)

    def _replace(self, original: d.Param, change: d.Param, copies: list[d.Param]) -> None:
        replaced = _replaced(original, change)
        self.after[original.name] = replaced
        for copy in copies:
            is_alike = domain_identity(copy.domain) == domain_identity(original.domain)
            if is_alike and copy.follows_where is None and copy.root == original.root:
                self.after[copy.name] = _unbounded(_replaced(copy, change))
            else:
                self.after[copy.name] = self._followed(copy, self._hidden(_unbounded(replaced)))

    def _rests_on(self, node: Node, names: set[str]) -> bool:
        """Whether it reads one of some declarations, directly or not."""
        pending = uses(node)
        visited: set[str] = set()
        while pending:
            name = pending.pop()
            if name not in visited and name in self.before:
                visited.add(name)
                pending += uses(self.before[name])
        return not names.isdisjoint(visited)

    def _patch(self, original: d.Param, change: d.Param) -> d.Param:
        """Adds a hidden param with just the entries that a change reaches."""
        indices = change.domain.indices
        taken = {index.name for index in indices}
        source = change.source
        if not isinstance(source, d.Formula):
            listed = add_hidden(self.after, change, "listed")
            entry = x.Ref(name=listed, subscripts=indices, root=change.root, span=change.span)
            source = d.Formula(expr=entry, span=change.span)
        sure = build.conjuncts(domain_test(change.domain.but(where=None), indices, taken))
        inside = build.conjuncts(domain_test(original.domain, indices, taken))
        tests = [test for test in inside if identity(test) not in map(identity, sure)]
        reach = change.domain.but(where=build.both([*tests, change.domain.where]))
        return self._hidden(change.but(domain=reach, source=source, default=None))

    def _hidden(self, param: d.Param) -> d.Param:
        added = self.after[add_hidden(self.after, param, self.name)]
        assert isinstance(added, d.Param)
        return added

    def _overlaid(self, original: d.Param, patch: d.Param) -> d.Param:
        span = patch.span
        if isinstance(original.source, d.Formula) and reads_itself(original):
            # The entries that rest on a changed one follow it.
            entry = x.Ref(
                name=patch.name, subscripts=original.domain.indices, root=patch.root, span=span
            )
            either = x.Fallback(ref=entry, otherwise=original.source.expr, span=span)
            return original.but(source=original.source.but(expr=either))
        base = self.parent.copies.get(original.name)
        if base is None or self.parent.rests_on_changes(original):
            base = add_hidden(self.after, original, "given")
        source = d.Overlay(patch=patch.name, base=base, span=span)
        return original.but(source=source, received=False)

    def _followed(self, copy: d.Param, values: d.Param) -> d.Param:
        """A param's copy, with the new `values` at those of its entries that follow the param."""
        keys = matching_keys(self.before, copy, values)
        if keys is None or copy.root != values.root:
            raise error(
                "usage",
                values.span,
                f"`{values.title}` cannot be changed here: an earlier scenario changes its set, "
                "and has a formula that reads it over the set's former members",
                "move that formula to a scenario of its own, before or after the change of the set",
            )
        taken = {index.name for index in copy.domain.indices}
        reach = build.restricted(
            copy.domain, copy.follows_where, domain_test(values.domain, keys, taken)
        )
        entry = x.Ref(name=values.name, subscripts=keys, root=values.root, span=values.span)
        copy = _unbounded(copy)
        source = d.Formula(expr=entry, span=values.span)
        patch = copy.but(domain=reach, source=source, default=None, received=False)
        return self._overlaid(copy, self._hidden(patch))


def _unbounded(copy: d.Param) -> d.Param:
    """A copy without its bounds. New values are held to those of the param itself."""
    return copy.but(lower=None, upper=None, member_of=copy.root)


def _replaced(original: d.Param, change: d.Param) -> d.Param:
    indices = original.domain.indices

    def moved(expr: x.Expr | None) -> x.Expr | None:
        return expr and at(expr, change.domain, indices, {index.name for index in indices})

    source = change.source
    if isinstance(source, d.Formula):
        source = source.but(expr=moved(source.expr))
    return original.but(
        source=source,
        received=change.received,
        lower=moved(change.lower) or original.lower,
        upper=moved(change.upper) or original.upper,
        default=moved(change.default) or original.default,
    )
