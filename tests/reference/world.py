"""A model under one plan. Entries are worked out when first read, and so are the plan's choices."""

import math

from tests.reference.constructs import CONSTRUCTS, Site
from tests.reference.data import MISSING, param_entry, set_of
from tests.reference.expressions import evaluate, rows
from tests.reference.model import PARTS, ZERO
from tests.reference.shapes import Shapes
from tests.reference.values import INF, OUTSIDE, Infeasible, Refused, Undefined

SETS = ("set", "periods")


class World:
    """`earlier` has the settled worlds of a chain's earlier centres, which are data to this one."""

    def __init__(self, model, earlier=None, *, is_merged=False):
        self.model, self.earlier, self.is_merged = model, earlier or {}, is_merged
        self.shapes = Shapes(model, is_merged)
        self.being_read = set()
        self._data = {}
        self._reads = 0
        # The worlds that scenarios read, by their `reading`. They all share this table.
        self._relatives = {model.reading: self}
        self.follow(None)

    def follow(self, chooser, *, is_lenient=False):
        """Starts another plan. A lenient world goes on past the rules that its plan breaks."""
        self._chooser, self._is_lenient, self._planned, self.choices = chooser, is_lenient, {}, {}

    def remember(self, key, compute, *arguments):
        """What is computed without a look at the plan is kept for all plans."""
        if key in self._data:
            return self._data[key]
        if key in self._planned:
            self._reads += 1
            return self._planned[key]
        before = self._reads
        value = compute(*arguments)
        (self._data if self._reads == before else self._planned)[key] = value
        return value

    def seen_by(self, change):
        """The world that a scenario's right sides read."""
        return self._relative((change, *self.model.readers_after(change)))

    def around(self, change):
        """The world that a scenario's binders run over, which has that scenario's changes."""
        return self._relative(self.model.readers_after(change))

    def _relative(self, reading):
        if reading not in self._relatives:
            relative = World(self._relatives[()].model.read_by(reading), self.earlier)
            relative._relatives = self._relatives
            self._relatives[reading] = relative
        return self._relatives[reading]

    def require(self, holds, rule):
        if not holds:
            self._reads += 1
            if not self._is_lenient:
                raise Infeasible(rule)

    def choose(self, name, key, low, high, whole, ends_only=False):
        self._reads += 1
        if whole:
            low = math.ceil(low) if abs(low) < INF else low
            high = math.floor(high) if abs(high) < INF else high
        self.require(low <= high, f"{name}{list(key)} has no possible value")
        if low >= high:
            return low
        value = self.model.fixed and self.model.fixed.value(self, name, key)
        if value is None:
            value = self._chooser(name, key, low, high, whole, ends_only)
        self.choices[name, key] = value
        if not low <= value <= high or (whole and value % 1):
            self.require(False, f"{name}{list(key)} may not be {value}")
        return value

    def _set(self, name):
        declared = self.model.declarations[name]
        return self.remember((declared,), set_of, self, declared)

    def roots(self, name):
        return self._set(name)[0]

    def members(self, name):
        return self._set(name)[1]

    def parts(self, declared, key):
        """A declaration's value and parts at one key."""
        if declared.centre in self.earlier:
            return self.earlier[declared.centre].parts(declared, key)
        return self.remember((declared, key), self._parts, declared, key)

    def _parts(self, declared, key):
        env = rows(self, {}, declared.domain).get(key)
        if env is None and declared.kind == "var" and self.has(declared.name, key):
            return {"": evaluate(self, self._bound_to(declared, key), declared.clauses["default"])}
        if env is None:
            raise Refused(f"{declared.name} has no entry {key}")
        if declared.kind in CONSTRUCTS:
            parts = CONSTRUCTS[declared.kind](Site(self, declared, env))
        else:
            parts = DECLARATIONS[declared.kind](self, declared, env, key)
        if self.model.fixed:
            self.model.fixed.enforce(self, declared, key, parts)
        return parts

    def _bound_to(self, declared, key):
        """A declaration's index names, bound to a key that is none of its entries."""
        env, labels = {}, iter(key)
        for names, (_, source, _) in declared.domain.binders:
            roots = self.roots(source)
            for name, root in zip(names or map(id, roots), roots, strict=True):
                if name not in env:
                    env[name] = root.member(next(labels))
        return env

    def entries(self, name):
        declared, part = self.model.find(name)
        found = {}
        for key in rows(self, {}, declared.domain):
            value = self.parts(declared, key)[part]
            inner = value if isinstance(value, dict) else {(): value}
            found |= {key + rest: item for rest, item in inner.items()}
        return found

    def has(self, name, key):
        declared, part = self.model.find(name)
        if part and "tiers" in declared.clauses:
            return key in self.entries(name)
        if declared.kind == "var" and "default" in declared.clauses:
            return OUTSIDE not in key
        return key in rows(self, {}, declared.domain)

    def entry(self, name, key):
        declared, part = self.model.find(name)
        if part and "tiers" in declared.clauses:
            return _present(name, self.entries(name).get(key, MISSING))
        return _present(name, self.parts(declared, key)[part])

    def everything(self, name):
        if self.model.find(name)[0].kind in SETS:
            return [row[0] for row in self.members(name)]
        return [_present(name, value) for value in self.entries(name).values()]

    def settle(self, declarations):
        """Works out every entry, which makes all the choices and tests all the rules."""
        for name, key in self.model.settings:
            if not self.has(name, key):
                raise Refused(f"{name} has no entry {key} to set")
        for declared in declarations:
            if declared.kind in SETS:
                self.members(declared.name)
            else:
                for key in rows(self, {}, declared.domain):
                    self.parts(declared, key)


def _present(name, value):
    if value is MISSING:
        raise Refused(f"an entry of {name} is missing")
    if value is None:
        raise Undefined(f"{name} is undefined")
    return value


def _param(world, declared, env, key):
    if (declared, key) in world.being_read:
        raise Refused(f"{declared.name}{list(key)} rests on itself")
    world.being_read.add((declared, key))
    try:
        return {"": param_entry(world, declared, env, key)}
    finally:
        world.being_read.remove((declared, key))


def _var(world, declared, env, key):
    kind, bounds = declared.type, declared.clauses
    low, high = -INF if "free" in kind else 0, INF
    if ">=" in bounds:
        low = evaluate(world, env, bounds[">="])
    if "<=" in bounds:
        high = evaluate(world, env, bounds["<="])
    if "binary" in kind:
        low, high = max(low, 0), min(high, 1)
    return {"": world.choose(declared.name, key, low, high, "integer" in kind or "binary" in kind)}


def _let(world, declared, env, key):
    return {"": evaluate(world, env, declared.body)}


def _kpi(world, declared, env, key):
    try:
        return _let(world, declared, env, key)
    except Undefined:
        return {"": None}


def _check(world, declared, env, key):
    if not evaluate(world, env, declared.body):
        raise Refused(f"the check {declared.name} fails")
    return {}


def _constraint(world, declared, env, key):
    applies = "when" not in declared.clauses or evaluate(world, env, declared.clauses["when"])
    holds = evaluate(world, env, declared.body)
    world.require(holds or not applies, f"{declared.name}{list(key)} is broken")
    return {}


def _objective(world, declared, env, key):
    parts = {part: evaluate(world, env, declared.clauses.get(part, ZERO)) for part in PARTS}
    return parts | {"": sum(parts.values())}


DECLARATIONS = {
    "check": _check,
    "constraint": _constraint,
    "former objective": _objective,
    "kpi": _kpi,
    "let": _let,
    "objective": _objective,
    "param": _param,
    "receive": _param,
    "var": _var,
}
