"""Written members that would lose their set in print.

Takes: a member whose set nothing beside it tells, as in `ord("a")` or `2025 - 1 == t`.
Lowering makes these when it puts a let's subscripts in place of its indices.
Gives: a scalar param of that set's type in its place.
"""

import re
from typing import Any

from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.ir.walk import rebuild


def with_typed_members(model: Model) -> Model:
    params: dict[tuple[str, str], d.Param] = {}
    taken = {*model.named, *(name.rpartition(".")[2] for name in model.named)}

    def named(member: x.Member) -> x.Ref:
        root, span = model.set(member.root), member.span
        if (root.name, member.key) not in params:
            name = fresh_name(f"{root.name}_{re.sub(r'[^A-Za-z0-9]', '_', member.key)}", taken)
            taken.add(name)
            # As a default it is looked up only where it is read, just as the member was.
            params[root.name, member.key] = d.Param(
                name=name,
                span=span,
                centre=root.centre,
                type="member",
                root=root.name,
                member_of=root.name,
                default=member,
                source=d.Inline(entries=(), span=span),
            )
        return x.Ref(name=params[root.name, member.key].name, root=root.name, span=span)

    def visit(node: Any, typed: bool) -> Any:
        """`typed` says whether the node's place tells the set."""
        match node:
            case x.Member():
                return node if typed else named(node)
            case x.Compare():
                names = [isinstance(s, x.Index | x.Ref | x.Edge) for s in (node.left, node.right)]
                left = visit(node.left, names[1] and isinstance(node.left, x.Member))
                return node.but(
                    left=left, right=visit(node.right, isinstance(node.right, x.Member))
                )
            case x.If() | x.Shift() | d.Formula():
                return rebuild(node, lambda child: visit(child, typed))
        tells = isinstance(node, x.Ref | x.In | x.Fallback | d.Comprehension | d.Param)
        return rebuild(node, lambda child: visit(child, tells))

    declarations = [visit(found, False) for found in model.declarations]
    return model.holding([*declarations, *params.values()])
