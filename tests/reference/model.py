"""One scenario of a spec, as a flat table of declarations. A centre's names get its prefix."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from graphlib import TopologicalSorter

from tests.reference.reading import Domain, Statement, names_in, read, renamed
from tests.reference.values import Refused, exact

PARTS = ("local", "interdependence", "anticipated")
ZERO = ("constant", 0)


@dataclass(frozen=True, eq=False)
class Change:
    """One scenario: how far it is from `base`, and the names that it may read.

    `params` has its statement for each param that it changes, and `binders` that statement's domain
    without the `where`. The params in `whole` count as changed at every entry.
    """

    depth: int
    declarations: dict
    params: dict
    binders: dict
    whole: set


@dataclass
class Model:
    declarations: dict = field(default_factory=dict)
    # For a param, each scenario's statement for it with that scenario's `Change`, the latest first.
    overlays: dict = field(default_factory=dict)
    # The centres, in the order of the text. A spec without any has the one centre None.
    centres: tuple = (None,)
    # Whether 0 times a missing entry is 0. The language lets a product of vars skip such a factor.
    zero_absorbs: bool = False
    # The scenarios whose right sides are being read, the earliest first.
    reading: tuple = ()
    # The values of `--set`, by a param's name and an entry's key.
    settings: dict = field(default_factory=dict)
    # The plan of `--fix`.
    fixed: object = None

    def copy(self):
        return Model(dict(self.declarations), dict(self.overlays), self.centres)

    def readers_after(self, change):
        return tuple(reader for reader in self.reading if reader.depth > change.depth)

    def read_by(self, reading):
        return replace(self, declarations=reading[0].declarations, reading=reading)

    def formulas(self, declared):
        """Each statement that may give an entry its value, with the model that it reads."""
        name = declared.name
        for overlay, change in self.overlays.get(name, ()):
            blind = [r for r in self.reading if name in r.params and r.depth <= change.depth]
            if not any(reader is change or name in reader.whole for reader in blind):
                yield overlay, self.read_by((change, *self.readers_after(change)))
                if not blind and reaches_all(overlay.domain, declared.domain):
                    return
        yield declared, self

    def rests_on(self, params, nodes, visited):
        """Whether some expressions read one of the params, directly or through other names."""
        for name in names_in(nodes):
            declared = self.declarations.get(name)
            if declared is None or (name, self.reading) in visited:
                continue
            visited.add((name, self.reading))
            if name in params and not any(name in reader.whole for reader in self.reading):
                return True
            if self.rests_on(params, (declared.domain, declared.clauses), visited) or any(
                model.rests_on(params, (statement.domain, statement.body), visited)
                for statement, model in self.formulas(declared)
            ):
                return True
        return False

    def has_ring(self):
        """Whether the entries that a changed param has, or that its change reaches, rest on it."""
        for name in {*self.overlays, *(name for name, _ in self.settings)}:
            binders = [change.binders[name] for _, change in self.overlays.get(name, ())]
            if self.rests_on({name}, (self.declarations[name].domain, *binders), set()):
                return True
        return False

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


def model_of(text, scenario="base", settings=None):
    statements = read(text)
    model = Model(centres=tuple(s.name for s in statements if s.kind == "centre") or (None,))
    for statement in statements:
        if statement.kind == "centre":
            model.declarations |= {s.name: s for s in _qualified(statement)}
        elif statement.kind not in ("scenario", "probability"):
            model.declarations[statement.name] = statement
    scenarios = {s.name: s for s in statements if s.kind == "scenario"}
    lineage = []
    while scenario != "base":
        lineage.insert(0, scenarios[scenario])
        scenario = scenarios[scenario].clauses["extends"]
    for depth, step in enumerate(lineage, 1):
        model = _changed(model, step.body, depth)
    return replace(model, settings=settings or {})


def probabilities_of(text):
    """The probability of each scenario that states one."""
    bodies = {"base": read(text)} | {s.name: s.body for s in read(text) if s.kind == "scenario"}
    return {
        name: _quotient(statement.body)
        for name, body in bodies.items()
        for statement in body
        if statement.kind == "probability"
    }


def _quotient(expr):
    """The value of a number, or of one divided by another."""
    return expr[1] if expr[0] == "constant" else exact(Fraction(expr[2][1], expr[3][1]))


def reaches_all(change, own):
    """Whether a scenario's binders are the param's own, whatever names they bind."""

    def written(domain):
        bound = [name for names, _ in domain.binders for name in names]
        where = renamed(domain.where, lambda name: bound.index(name) if name in bound else name)
        return [source for _, source in domain.binders], where

    sets, where = written(change)
    own_sets, own_where = written(own)
    return sets == own_sets and where in (None, own_where)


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
    params = {s.name: s for s in statements if s.kind == "param" and s.name in model.declarations}
    binders = {name: Domain(statement.domain.binders) for name, statement in params.items()}
    whole = {
        name
        for name, statement in params.items()
        if reaches_all(statement.domain, model.declarations[name].domain)
        or parent.rests_on(params, statement.domain, set())
    }
    change = Change(depth, dict(parent.declarations), params, binders, whole)
    for statement in (s for s in statements if s.kind not in ("drop", "probability")):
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
