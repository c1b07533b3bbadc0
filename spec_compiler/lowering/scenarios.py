"""A scenario and its parents, as one model.

A change to some entries of a param becomes an `Overlay` of two hidden params. A right side sees
the parent's values, so whatever it reads that the scenario changes gets a hidden copy.
"""

from typing import Any

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import domain_identity, identity
from spec_compiler.ir.model import Model, Options, Program, Scenario
from spec_compiler.ir.node import Node
from spec_compiler.ir.substitution import at, domain_test, fresh_name
from spec_compiler.ir.walk import has_vars, reads_itself, rebuild, uses
from spec_compiler.lowering.tables import Declared

Declarations = dict[str, d.Decl]
_NAMING_FIELDS = ("name", "set", "root", "member_of", "across", "patch", "base")


def flatten(program: Program, name: str) -> Model:
    if name not in program.scenarios:
        hint = did_you_mean(name, program.scenarios, f"it has {listing([*program.scenarios])}")
        message = f"the spec has no scenario `{name}`"
        raise error("usage", Span.start_of(program.span.file), message, hint)
    line = [program.scenarios[name]]
    while line[0].parent is not None:
        line.insert(0, program.scenarios[line[0].parent])
    declarations: Declarations = {}
    options: dict[str, Any] = {}
    tables = Declared()
    for written in line:
        tables.add(written.tables)
        if written.tables:
            declarations = {name: tables.attached(old) for name, old in declarations.items()}
        scenario = written.but(
            declarations=tuple(map(tables.attached, written.declarations)),
            overrides=tuple(map(tables.attached, written.overrides)),
        )
        declarations = _extended(declarations, scenario)
        declarations = changed(declarations, scenario)
        options |= scenario.options.given
    return Model(
        name=program.name,
        doc=program.doc,
        span=program.span,
        scenario=name,
        centres=program.centres,
        silences=program.silences,
        declarations=tuple(declarations.values()),
        data=next(iter(line[0].data), None),
        extra_data=(
            *line[0].data[1:],
            *(path.but(of_scenario=True) for scenario in line[1:] for path in scenario.data),
        ),
        options=Options.of(options),
    )


def _extended(inherited: Declarations, scenario: Scenario) -> Declarations:
    objectives = [new for new in scenario.declarations if d.is_objective(new)]
    gone = {*scenario.dropped, *(objective.name for objective in objectives)}
    replaced = {objective.centre for objective in objectives}
    kept: Declarations = {}
    for name, old in inherited.items():
        if isinstance(old, d.Expect) or name in gone or old.origin in gone:
            continue
        # An objective that gives way to one of another name stays as a let.
        if isinstance(old, d.Objective) and old.centre in replaced:
            old = d.Let(**old.header(), expr=old.expr)
        elif isinstance(old, d.Let) and old.centre in replaced:
            old = old.but(part=False, rank=None)
        kept[name] = old
    # Where the last rank is dropped, the one before it becomes the last.
    ranked = [let for let in kept.values() if isinstance(let, d.Let) and let.rank]
    led = {found.centre for found in kept.values() if isinstance(found, d.Objective)}
    for let in {let.centre: let for let in ranked if let.centre not in led}.values():
        kept[let.name] = let.as_objective()
    return kept | {new.name: new for new in scenario.declarations}


def changed(declarations: Declarations, scenario: Scenario) -> Declarations:
    """With the scenario's changes to params."""
    return _Changes(declarations, scenario).applied()


class _Changes:
    def __init__(self, before: Declarations, scenario: Scenario) -> None:
        self.before, self.scenario = before, scenario
        self.after = dict(before)
        self.changed = {override.name for override in scenario.overrides}
        self.copies: dict[str, str] = {}
        # A root set is a type, so one that indexes a change cannot differ on its right side.
        self.shared = {i.root for o in scenario.overrides for i in o.domain.indices}
        self.shared |= {o.root for o in scenario.overrides if o.root is not None}

    def applied(self) -> Declarations:
        for override in self.scenario.overrides:
            original = self.before[override.name]
            assert isinstance(original, d.Param)
            domain = override.domain.but(where=self._in_parent(override.domain.where))
            change = override.but(
                domain=domain,
                source=self._in_parent(override.source),
                default=self._in_parent(override.default),
            )
            alike = domain_identity(domain) == domain_identity(original.domain)
            whole = alike and domain == override.domain
            self.after[override.name] = (_replaced if whole else self._overlaid)(original, change)
        return self.after

    def _add(self, declaration: d.Decl, suffix: str) -> str:
        name = fresh_name(f"{declaration.name}.{suffix}", self.after)
        self.after[name] = _hidden(declaration, name)
        return name

    def _overlaid(self, original: d.Param, change: d.Param) -> d.Param:
        indices, span = change.domain.indices, change.span
        taken = {index.name for index in indices}
        source = change.source
        if not isinstance(source, d.Formula):
            listed = self._add(change, "listed")
            entry = x.Ref(name=listed, subscripts=indices, root=change.root, span=span)
            source = d.Formula(expr=entry, span=span)
        sure = build.conjuncts(domain_test(change.domain.but(where=None), indices, taken))
        inside = build.conjuncts(domain_test(original.domain, indices, taken))
        tests = [test for test in inside if identity(test) not in map(identity, sure)]
        reach = change.domain.but(where=build.both([*tests, change.domain.where]))
        patch = self._add(change.but(domain=reach, source=source, default=None), self.scenario.name)
        if isinstance(original.source, d.Formula) and reads_itself(original):
            # The entries that rest on a changed one follow it.
            changed = x.Ref(
                name=patch, subscripts=original.domain.indices, root=change.root, span=span
            )
            either = x.Fallback(ref=changed, otherwise=original.source.expr, span=span)
            return original.but(source=original.source.but(expr=either))
        copy = self.after.get(self.copies.get(original.name, ""))
        same = copy is not None and uses(copy) == uses(original)
        base = copy.name if copy is not None and same else self._add(original, "given")
        return original.but(source=d.Overlay(patch=patch, base=base, span=span), received=False)

    def _in_parent(self, node: Any) -> Any:
        """The node, reading the parent's version of everything that this scenario changes."""
        if node is None:
            return None
        for name in uses(node):
            self._copy(name)
        return self._renamed(node)

    def _copy(self, name: str) -> bool:
        """Make the parent's version of a declaration if it differs, and say whether it does."""
        name = name if name in self.before else name.rpartition(".")[0]
        if name not in self.copies:
            self.copies[name] = name
            old = self.before.get(name)
            decided = isinstance(old, d.Construct) and CONSTRUCTS[old.kind].always_has_vars
            if old is None or name in self.shared or isinstance(old, d.Var) or decided:
                return False
            differs = [self._copy(used) for used in uses(old)]
            if (name in self.changed or any(differs)) and not has_vars(old):
                self.copies[name] = self._add(old, self.scenario.parent or "")
                copy = self.after[self.copies[name]]
                self.after[copy.name] = self._renamed(copy)
        return self.copies[name] != name

    def _name(self, name: str) -> str:
        owner, _, part = name.rpartition(".")
        if name not in self.before and owner in self.copies:
            return f"{self.copies[owner]}.{part}"
        return self.copies.get(name, name)

    def _renamed(self, node: Node) -> Any:
        node = rebuild(node, self._renamed)
        changes: dict[str, Any] = {}
        for field, value in node.__dict__.items():
            if field in ("roots", "within", "overdue", "skip") and isinstance(value, tuple):
                changes[field] = tuple(map(self._name, value))
            elif field in _NAMING_FIELDS and isinstance(value, str):
                declares = field == "name" and isinstance(node, x.Index | d.Declaration)
                changes[field] = value if declares else self._name(value)
        return node.but(**changes)


def _hidden(declaration: d.Decl, name: str) -> d.Decl:
    origin = declaration.origin or declaration.name
    return declaration.but(name=name, origin=origin, hidden=True, doc="")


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
