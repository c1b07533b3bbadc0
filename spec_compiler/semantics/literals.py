"""A param's data, as a literal in the spec."""

import operator
from collections.abc import Callable, Iterator

from spec_compiler.diagnostics import error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.ir import declarations as d
from spec_compiler.ir import noise
from spec_compiler.semantics.coercion import check_member, written_key
from spec_compiler.semantics.context import Context
from spec_compiler.semantics.scope import ValueSymbol
from spec_compiler.syntax import tree

Keys = tuple[str | d.Position, ...]
_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def inline(node: tree.Braces | tree.List, symbol: ValueSymbol, context: Context) -> d.Inline:
    def entry(found: tuple[Keys, tree.Expr]) -> d.Entry:
        keys, value = found
        return d.Entry(keys=keys, value=_value(value, symbol, context), span=value.span)

    entries = context.session.each(entry, _flatten(node, (), symbol, context))
    return d.Inline(entries=tuple(entries), span=node.span)


def _flatten(
    node: tree.Expr, keys: Keys, symbol: ValueSymbol, context: Context
) -> Iterator[tuple[Keys, tree.Expr]]:
    roots = [index.root for index in symbol.domain.indices]
    nested = isinstance(node, tree.Braces | tree.List)
    if nested == (len(keys) >= len(roots)) or len(keys) > len(roots):
        raise error(
            "bad-literal",
            node.span,
            f"`{symbol.name}` takes {counted(len(roots), 'key')} for each value, "
            f"and this has {'more' if nested else len(keys)}",
            f"it is indexed [{', '.join(roots)}]" if roots else "give it one value",
        )
    if isinstance(node, tree.List):
        if not node.items:
            raise error("bad-literal", node.span, "this list is empty", "give its values")
        for at, value in enumerate(node.items):
            position = d.Position(at=at, length=len(node.items))
            yield from _flatten(value, (*keys, position), symbol, context)
    elif isinstance(node, tree.Braces):
        for item in node.items:
            if not isinstance(item, tree.Pair):
                hint = "write `{key: value}`, or a list in square brackets"
                raise error("bad-literal", item.span, "this has no key", hint)
            more = _keys(item.key, roots[len(keys) :], context)
            yield from _flatten(item.value, keys + more, symbol, context)
    else:
        yield keys, node


def _keys(node: tree.Expr, roots: list[str], context: Context) -> Keys:
    keys = []
    for place, part in enumerate(node.elements if isinstance(node, tree.Tuple) else (node,)):
        key = written_key(part, bare_names=True)
        if key is None:
            hint = 'write a name, a number or a quoted text, such as "M8-nut"'
            raise error("bad-literal", part.span, "this is not a member", hint)
        if place < len(roots):
            check_member(key, roots[place], part.span, context)
        keys.append(key)
    return tuple(keys)


def _value(node: tree.Expr, symbol: ValueSymbol, context: Context) -> float | bool | str:
    if symbol.type in ("text", "member"):
        key = node.value.strip() if isinstance(node, tree.String) and not symbol.root else None
        key = written_key(node, bare_names=True) if key is None else key
        if key is not None:
            if symbol.root is not None:
                check_member(key, symbol.root, node.span, context)
            return key
    elif isinstance(node, tree.Truth):
        return node.value if symbol.type == "bool" else float(node.value)
    elif (value := constant(node)) is not None:
        if symbol.type != "bool":
            return value
        if value in (0, 1):
            return bool(value)
    wanted = {"bool": "`true` or `false`", "text": "a text", "member": "a member"}
    raise error(
        "bad-literal",
        node.span,
        f"each value of `{symbol.name}` must be {wanted.get(symbol.type, 'a number')}, written out",
        "to compute values, write `= EXPRESSION`; for other kinds, declare a type such as `: text`",
    )


def constant(node: tree.Expr) -> float | None:
    """The value of arithmetic on written numbers, such as `1 / 3`."""
    match node:
        case tree.Number():
            return node.value
        case tree.Group():
            return constant(node.inner)
        case tree.Unary() if node.op.text != "not":
            value = constant(node.operand)
            return value and _OPERATORS[node.op.text](0, value)
        case tree.Add() | tree.Arithmetic():
            found = [value for value in map(constant, node.operands) if value is not None]
            if len(found) < len(node.operands):
                return None
            first, *others = found
            ops = [op.text for op in node.ops]
            if isinstance(node, tree.Add):
                signed = (_OPERATORS[op](0, v) for op, v in zip(ops, others, strict=True))
                total = noise.total([first, *signed])
            elif ops[0] == "^" or (ops[0], others[0]) == ("/", 0):
                return None
            else:
                total = _OPERATORS[ops[0]](first, others[0])
            return total if total == total else None
        case _:
            return None
