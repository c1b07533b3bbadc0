"""Visiting and rebuilding nodes, whatever their kind."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from spec_compiler.diagnostics import Span
from spec_compiler.ir.declarations import Declaration, Formula, Inline, Overlay, Param, Set
from spec_compiler.ir.expressions import (
    Aggregate,
    Count,
    DatePlace,
    Edge,
    In,
    Index,
    Member,
    RangeBinder,
    Ref,
    SetBinder,
)
from spec_compiler.ir.node import Node
from spec_compiler.ir.tables import FromTable

N = TypeVar("N", bound=Node)

# `isinstance` on a pydantic class goes through its metaclass, and is too slow for these loops.
_PLAIN = frozenset({Span, str, bool, int, float, type(None)})


def children(node: Node) -> list[Node]:
    found: list[Node] = []
    if type(node) is Inline:
        return found
    for value in node.__dict__.values():
        kind = type(value)
        if kind is tuple:
            found += [item for item in value if type(item) not in _PLAIN]
        elif kind is dict:
            found += value.values()
        elif kind not in _PLAIN:
            found.append(value)
    return found


def descendants(node: Node) -> Iterator[Node]:
    """The node and everything in it, in the order of its fields."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending += reversed(children(current))


def size(node: Node) -> int:
    """How many nodes it has once written out. The time follows the distinct nodes alone."""
    known: dict[int, int] = {}

    def count(part: Node) -> int:
        if id(part) not in known:
            known[id(part)] = 1 + sum(map(count, children(part)))
        return known[id(part)]

    return count(node)


def rebuild(node: N, change: Callable[[Any], Any]) -> N:
    """The node with `change` applied to each child."""
    if type(node) is Inline:
        return node
    changes: dict[str, Any] = {}
    for field, value in node.__dict__.items():
        kind = type(value)
        if kind is tuple:
            items = tuple(item if type(item) in _PLAIN else change(item) for item in value)
            if any(new is not old for new, old in zip(items, value, strict=True)):
                changes[field] = items
        elif kind is dict:
            changes[field] = {key: change(item) for key, item in value.items()}
        elif kind not in _PLAIN and (changed := change(value)) is not value:
            changes[field] = changed
    return node.but(**changes) if changes else node


def has_vars(node: Node) -> bool:
    return any(type(n) is Ref and n.variable for n in descendants(node))


def free_indices(node: Node) -> set[str]:
    """The indices that an expression takes from around it."""
    if type(node) is Index:
        return {node.name}
    names: set[str] = set().union(*map(free_indices, children(node)))
    if type(node) is Aggregate:
        names -= {index.name for index in node.domain.indices}
    return names


def uses(node: Node) -> list[str]:
    """The declarations that a node names, each once."""
    names: list[str | None] = []
    for n in descendants(node):
        if type(n) is Ref:
            names.append(n.name)
        elif type(n) is SetBinder or type(n) is In or type(n) is Count or type(n) is Edge:
            names.append(n.set)
        elif type(n) is Member or type(n) is DatePlace:
            names.append(n.root)
        elif type(n) is RangeBinder:
            names.append(n.index.root)
        elif type(n) is Set:
            names += n.within
        elif type(n) is Param:
            names.append(n.member_of)
        elif type(n) is FromTable:
            names += (*n.overdue, *n.skip)
        elif type(n) is Overlay:
            names += (n.patch, n.base)
    return [name for name in dict.fromkeys(names) if name is not None]


def reads_itself(found: Declaration) -> bool:
    """Whether a param's formula names its own other entries."""
    return type(found) is Param and type(found.source) is Formula and found.name in uses(found)
