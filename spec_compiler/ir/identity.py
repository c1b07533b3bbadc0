"""Whether two nodes mean the same.

Printed text cannot tell: `"a"` may be a text or a member of any set, and `3` a number or a period.
"""

from collections.abc import Hashable, Mapping

from spec_compiler.ir.expressions import Bound, Domain, Index
from spec_compiler.ir.node import Node


def identity(node: object, renamed: Mapping[str, int] | None = None) -> Hashable:
    """A key that is equal for nodes that differ only in where they were written."""
    if type(node) is tuple:
        return tuple(identity(item, renamed) for item in node)
    if type(node) is Bound:
        return identity(node.value, renamed)
    if type(node) is Index and renamed and node.name in renamed:
        return Index, renamed[node.name], node.root
    if not isinstance(node, Node):
        return node
    fields = (value for name, value in node.__dict__.items() if name != "span")
    return type(node), *(identity(value, renamed) for value in fields)


def same(one: Node, other: Node) -> bool:
    return identity(one) == identity(other)


def domain_identity(domain: Domain) -> Hashable:
    """The same for two domains that differ only in what their indices are called."""
    return identity(domain, {index.name: place for place, index in enumerate(domain.indices)})
