"""The decisions that `--only` and `--until` choose, and holding them at a plan's values."""

from dataclasses import dataclass, field

from tests.reference.expressions import rows
from tests.reference.values import Member

# The parts that a plan decides. All the others follow from those.
DECIDED_PARTS = {
    "var": ("",),
    "stock": ("", "backlog"),
    "switch": ("",),
    "lots": ("",),
    "discount": ("chosen", "amount"),
    "target": ("under", "over"),
    "cover": ("shortfall",),
}


def decided_names(world, declared):
    """The full names of the decisions that a declaration makes."""
    if declared.kind not in DECIDED_PARTS or not world.shapes.is_decided(declared.name):
        return []
    return [f"{declared.name}.{part}".rstrip(".") for part in DECIDED_PARTS[declared.kind]]


@dataclass(frozen=True)
class Selection:
    """`only` has names of vars, constructs or parts, and `until` is the label of a period."""

    only: tuple = ()
    until: object = None

    def takes(self, world, name, key):
        """Whether it chooses one entry of a decision."""
        declared, _ = world.model.find(name)
        if self.only and not {name, declared.name} & set(self.only):
            return False
        if self.until is None:
            return True
        periods = _periods_of(world, declared, key)
        if not periods:
            return bool(self.only)
        return any(now.position <= now.root.member(self.until).position for now in periods)

    def entries(self, world):
        """The value of each chosen entry under a world's plan, by its name and key."""
        return {
            (name, key): value
            for declared in world.model.declarations.values()
            for name in decided_names(world, declared)
            for key, value in world.entries(name).items()
            if self.takes(world, name, key)
        }


def _periods_of(world, declared, key):
    """The periods among an entry's members. A part's key may go on beyond its construct's."""
    own = rows(world, {}, declared.domain)
    env = next(own[key[:width]] for width in range(len(key) + 1) if key[:width] in own)
    return [value for value in env.values() if isinstance(value, Member) and value.root.is_time]


@dataclass(frozen=True)
class Fixed:
    """A plan to keep to. `tables` has the rows of each var that it names, by their keys."""

    selection: Selection = Selection()
    tables: dict = field(default_factory=dict)

    def value(self, world, name, key):
        """What an entry is held at, or None if it is free. One with no row is held at 0."""
        if name not in self.tables or not self.selection.takes(world, name, key):
            return None
        return self.tables[name].get(key, 0)

    def enforce(self, world, declared, key, parts):
        """Requires a declaration's decisions at one key to have the plan's values."""
        for name in decided_names(world, declared) if self.tables else ():
            part = parts[world.model.find(name)[1]]
            for rest, value in (part if isinstance(part, dict) else {(): part}).items():
                held = self.value(world, name, key + rest)
                world.require(held in (None, value), f"{name}{list(key + rest)} is not {held}")
