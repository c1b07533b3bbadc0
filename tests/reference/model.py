"""One scenario of a spec, as a flat table of declarations. A centre's names get its prefix."""

from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter

from tests.reference.reading import Statement, names_in, read, renamed
from tests.reference.values import Refused

PARTS = ("local", "interdependence", "anticipated")
ZERO = ("constant", 0)


@dataclass(frozen=True, eq=False)
class Change:
    """One scenario: how far it is from `base`, the params it changes, and the names it may read."""

    depth: int
    params: frozenset
    declarations: dict

    def hides(self, change, name):
        """Whether this scenario's right sides are blind to what `change` does to a param."""
        return name in self.params and change.depth >= self.depth


@dataclass
class Model:
    declarations: dict = field(default_factory=dict)
    # For a param, each scenario's statement for it with that scenario's `Change`, the latest first.
    overlays: dict = field(default_factory=dict)
    # The centres, in the order of the text. A spec without any has the one centre None.
    centres: tuple = (None,)
    # Whether 0 times a missing entry is 0. The language lets a product of vars skip such a factor.
    zero_absorbs: bool = False
    # The scenarios whose right sides are being read.
    reading: tuple = ()

    def copy(self):
        return Model(dict(self.declarations), dict(self.overlays), self.centres)

    def seen_by(self, change):
        """What a scenario's right sides read.

        The params that it changes are as its parent has them. All others follow later scenarios.
        """
        later = [other for other in self.reading if other.depth > change.depth]
        return replace(self, declarations=change.declarations, reading=(change, *later))

    def overlays_of(self, name):
        return [
            (statement, change)
            for statement, change in self.overlays.get(name, ())
            if not any(reader.hides(change, name) for reader in self.reading)
        ]

    def find(self, name):
        """The declaration that a name belongs to, and the part of it that is meant."""
        if name in self.declarations:
            return self.declarations[name], ""
        owner, _, part = name.rpartition(".")
        if owner not in self.declarations:
            raise Refused(f"{name} is not declared")
        return self.declarations[owner], part

    def ranks(self, centre):
        return [
            d for d in self.declarations.values() if d.kind == "objective" and d.centre == centre
        ]

    def objective(self, centre):
        return next(reversed(self.ranks(centre)), None)

    def centres_used(self, statement):
        names = names_in(statement.domain, statement.body, statement.clauses)
        return {name.partition(".")[0] for name in names} & set(self.centres)

    def solving_order(self):
        senders = {centre: set() for centre in self.centres}
        for found in self.declarations.values():
            if found.kind == "receive":
                senders[found.centre] |= self.centres_used(found) - {found.centre}
        return list(TopologicalSorter(senders).static_order())


def model_of(text, scenario="base"):
    statements = read(text)
    model = Model(centres=tuple(s.name for s in statements if s.kind == "centre") or (None,))
    for statement in statements:
        if statement.kind == "centre":
            model.declarations |= {s.name: s for s in _qualified(statement)}
        elif statement.kind != "scenario":
            model.declarations[statement.name] = statement
    scenarios = {s.name: s for s in statements if s.kind == "scenario"}
    lineage = []
    while scenario != "base":
        lineage.insert(0, scenarios[scenario])
        scenario = scenarios[scenario].clauses["extends"]
    for depth, step in enumerate(lineage, 1):
        model = _changed(model, step.body, depth)
    return model


def scenarios_of(text):
    return ["base", *(s.name for s in read(text) if s.kind == "scenario")]


def _qualified(centre):
    own = {statement.name for statement in centre.body}

    def rename(name):
        is_own = name in own or name.rpartition(".")[0] in own
        return f"{centre.name}.{name}" if is_own else name

    for statement in centre.body:
        is_listed = statement.kind in ("set", "periods") and statement.body[0] == "braces"
        yield replace(
            statement,
            name=rename(statement.name),
            domain=renamed(statement.domain, rename),
            type=tuple(map(rename, statement.type)),
            body=statement.body if is_listed else renamed(statement.body, rename),
            clauses=renamed(statement.clauses, rename),
            centre=centre.name,
        )


def _changed(parent, statements, depth):
    model = parent.copy()
    for name in (name for s in statements if s.kind == "drop" for name in s.body):
        del model.declarations[name]
        model.overlays.pop(name, None)
    params = {s.name for s in statements if s.kind == "param"} & model.declarations.keys()
    change = Change(depth, frozenset(params), dict(parent.declarations))
    for statement in (s for s in statements if s.kind != "drop"):
        name = statement.name
        if name in params:
            model.overlays[name] = ((statement, change), *model.overlays.get(name, ()))
            continue
        if statement.kind == "objective":
            centre = name.partition(".")[0] if "." in name else None
            statement = replace(statement, centre=centre)
            for old in (old for old in model.ranks(centre) if old in parent.ranks(centre)):
                model.declarations[old.name] = Statement(
                    "former objective", old.name, clauses=old.clauses, centre=centre
                )
        elif statement.kind == "constraint":
            statement = replace(statement, centre=min(model.centres_used(statement), default=None))
        if statement.kind == "objective":  # ranks follow the order of the text
            model.declarations.pop(name, None)
        model.declarations[name] = statement
        change.declarations.setdefault(name, statement)
    return model
