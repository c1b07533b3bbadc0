"""What the right sides of a scenario read: the parent's values.

Whatever they read that the scenario changes, directly or through a formula, gets a hidden copy.
A param's copy `follows` it: a later change to the param is made to the copy too, except at the
entries that this scenario changes itself.
"""

from typing import Any

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import domain_identity
from spec_compiler.ir.model import Scenario
from spec_compiler.ir.node import Node
from spec_compiler.ir.substitution import domain_test, fresh_name
from spec_compiler.ir.walk import has_vars, rebuild, uses

Declarations = dict[str, d.Decl]
_NAMING_FIELDS = ("name", "set", "root", "member_of", "across", "patch", "base")
_NAMING_LISTS = ("roots", "within", "overdue", "skip")


def add_hidden(declarations: Declarations, declaration: d.Decl, suffix: str) -> str:
    """Adds a hidden copy of a declaration, which follows no later change, and gives its name."""
    name = fresh_name(f"{declaration.name}.{suffix}", declarations)
    copy = declaration.but(name=name, origin=declaration.title, hidden=True, doc="")
    if isinstance(copy, d.Param):
        copy = copy.but(follows=None, follows_where=None)
    declarations[name] = copy
    return name


class Parent:
    """The declarations `before` a scenario. The copies that it needs are added to `after`."""

    def __init__(self, before: Declarations, after: Declarations, scenario: Scenario) -> None:
        self._before = before
        self._after = after
        self._suffix = scenario.parent or ""
        self._changes = {change.name: change for change in scenario.overrides}
        self._differing: dict[str, bool] = {}
        self.copies: dict[str, str] = {}
        # A root set is a type, so one that indexes a change cannot differ on its right side.
        self._shared = {i.root for change in scenario.overrides for i in change.domain.indices}
        self._shared |= {change.root for change in scenario.overrides if change.root is not None}

    def seen(self, node: Any) -> Any:
        """The node, reading the parent's version of everything that the scenario changes."""
        if node is None:
            return None
        for name in uses(node):
            self._copy(self._owner(name))
        return self._renamed(node)

    def rests_on_changes(self, node: Node) -> bool:
        """Whether it names anything, other than itself, that differs from the parent's version."""
        own_name = node.name if isinstance(node, d.Declaration) else None
        return any(self._differs(self._owner(name)) for name in uses(node) if name != own_name)

    def _owner(self, name: str) -> str:
        return name if name in self._before else name.rpartition(".")[0]

    def _change_of(self, old: d.Decl) -> d.Param | None:
        if not isinstance(old, d.Param):
            return None
        return self._changes.get(old.follows or old.name)

    def _differs(self, name: str) -> bool:
        if name not in self._differing:
            self._differing[name] = False  # in case a ring leads back here
            old = self._before.get(name)
            if old is not None and name not in self._shared and _is_data(old):
                is_changed = self._change_of(old) is not None
                self._differing[name] = is_changed or self.rests_on_changes(old)
        return self._differing[name]

    def _copy(self, name: str) -> None:
        if name in self.copies or not self._differs(name):
            return
        old = self._before[name]
        copy_name = add_hidden(self._after, old, self._suffix)
        self.copies[name] = copy_name
        for used in uses(old):
            self._copy(self._owner(used))
        copy = self._after[copy_name]
        if isinstance(old, d.Param):
            copy = copy.but(**self._following(old))
        self._after[copy_name] = self._renamed(copy)

    def _following(self, old: d.Param) -> dict[str, Any]:
        """The fields that say which later changes reach a param's copy."""
        if old.hidden and old.follows is None:
            return {}
        condition = old.follows_where
        if (change := self._change_of(old)) is not None:
            is_whole = domain_identity(change.domain) == domain_identity(old.domain)
            # Binders that read a changed value could not tell their own entries apart.
            if is_whole or self.rests_on_changes(change.domain):
                return {}
            keys = matching_keys(self._before, old, change)
            taken = {index.name for index in old.domain.indices}
            reached = None if keys is None else domain_test(change.domain, keys, taken)
            if reached is None:
                return {}
            condition = build.both([condition, build.denial(reached)])
        return {"follows": old.follows or old.name, "follows_where": condition}

    def _name(self, name: str) -> str:
        owner, _, part = name.rpartition(".")
        if name not in self._before and owner in self.copies:
            return f"{self.copies[owner]}.{part}"
        return self.copies.get(name, name)

    def _renamed(self, node: Node) -> Any:
        node = rebuild(node, self._renamed)
        changes: dict[str, Any] = {}
        for field, value in node.__dict__.items():
            if field in _NAMING_LISTS and isinstance(value, tuple):
                changes[field] = tuple(map(self._name, value))
            elif field in _NAMING_FIELDS and isinstance(value, str):
                declares = field == "name" and isinstance(node, x.Index | d.Declaration)
                changes[field] = value if declares else self._name(value)
        return node.but(**changes)


def _is_data(declaration: d.Decl) -> bool:
    if isinstance(declaration, d.Construct) and CONSTRUCTS[declaration.kind].always_has_vars:
        return False
    return not isinstance(declaration, d.Var) and not has_vars(declaration)


def matching_keys(
    declarations: Declarations, copy: d.Param, param: d.Param
) -> tuple[x.Expr, ...] | None:
    """The subscripts of a param for each entry of its copy, which may be over copied root sets.

    Two ranges are matched by their numbers. Other root sets cannot be, which gives None.
    """
    keys: list[x.Expr] = []
    for index, wanted in zip(copy.domain.indices, param.domain.indices, strict=True):
        if index.root == wanted.root:
            keys.append(index)
            continue
        root = declarations[wanted.root]
        if not (isinstance(root, d.Set) and isinstance(root.source, d.Interval)):
            return None
        span = index.span
        first = x.Edge(end="first", set=root.name, root=root.name, span=span)
        steps = build.subtract(
            x.Numeral(member=index, span=span), x.Numeral(member=first, span=span)
        )
        keys.append(x.Shift(base=first, steps=steps, root=root.name, span=span))
    return tuple(keys)
