"""One scenario of a spec, as a flat table of declarations. A centre's names get its prefix."""

from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter

from tests.reference.reading import Statement, names_in, read, renamed
from tests.reference.values import Refused

PARTS = ("local", "interdependence", "anticipated")
ZERO = ("constant", 0)


@dataclass
class Model:
    declarations: dict = field(default_factory=dict)
    # For a param, each scenario's change to it, with the model that its right side sees.
    overlays: dict = field(default_factory=dict)
    # The centres, in the order of the text. A spec without any has the one centre None.
    centres: tuple = (None,)
    # Whether 0 times a missing entry is 0. The language lets a product of vars skip such a factor.
    zero_absorbs: bool = False

    def copy(self):
        return Model(dict(self.declarations), dict(self.overlays), self.centres)

    def find(self, name):
        """The declaration that a name belongs to, and the part of it that is meant."""
        if name in self.declarations:
            return self.declarations[name], ""
        owner, _, part = name.rpartition(".")
        if owner not in self.declarations:
            raise Refused(f"{name} is not declared")
        return self.declarations[owner], part

    def objective(self, centre):
        found = (d for d in self.declarations.values() if d.kind == "objective")
        return next((d for d in found if d.centre == centre), None)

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
    for step in lineage:
        model = _changed(model, step.body)
    return model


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


def _changed(parent, statements):
    model, seen = parent.copy(), parent.copy()
    for name in (name for s in statements if s.kind == "drop" for name in s.body):
        del model.declarations[name]
        model.overlays.pop(name, None)
    for statement in (s for s in statements if s.kind != "drop"):
        name = statement.name
        if statement.kind == "param" and name in model.declarations:
            model.overlays[name] = ((statement, seen), *model.overlays.get(name, ()))
            continue
        if statement.kind == "objective":
            centre = name.partition(".")[0] if "." in name else None
            statement = replace(statement, centre=centre)
            if old := model.objective(centre):
                model.declarations[old.name] = Statement(
                    "former objective", old.name, clauses=old.clauses, centre=centre
                )
        elif statement.kind == "constraint":
            statement = replace(statement, centre=min(model.centres_used(statement), default=None))
        model.declarations[name] = statement
        seen.declarations.setdefault(name, statement)
    return model
