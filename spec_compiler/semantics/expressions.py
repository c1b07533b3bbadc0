"""Checking an expression: its sort, its unit, and which vars it holds."""

from typing import assert_never

from spec_compiler.diagnostics import error
from spec_compiler.ir import expressions as x
from spec_compiler.ir import units
from spec_compiler.ir.units import Unit
from spec_compiler.semantics import arithmetic, conditions, functions, references
from spec_compiler.semantics.coercion import as_condition, as_data, as_number, member, written_key
from spec_compiler.semantics.context import Context, Typed, wrong_type
from spec_compiler.syntax import tree


def check(node: tree.Expr, context: Context, root: str | None = None) -> Typed:
    """`root` is the set that a written member would belong to in this place."""
    if isinstance(node, tree.Number | tree.String):
        return _checked(node, context, root)
    # A chain of comparisons, a list and an `if` each ask for one operand more than once.
    key = id(node), root
    if key not in context.checked:
        context.checked[key] = _checked(node, context, root)
    return context.checked[key]


def _checked(node: tree.Expr, context: Context, root: str | None) -> Typed:
    span = node.span
    if root is not None and (key := written_key(node)) is not None:
        return member(key, root, span, context)
    match node:
        case tree.Number():
            return Typed(x.Number(value=node.value, span=span))
        case tree.String():
            return Typed(x.Text(value=node.value.strip(), span=span), "text")
        case tree.Truth():
            return Typed(x.Truth(value=node.value, span=span), "bool")
        case tree.Reference():
            return references.reference(node, context, root)
        case tree.Group():
            return check(node.inner, context, root)
        case tree.Fallback():
            return references.fallback(node, context)
        case tree.Conditional():
            return _conditional(node, context, root)
        case tree.Add():
            return arithmetic.add(node, context, root)
        case tree.Arithmetic():
            return arithmetic.operation(node, context)
        case tree.Unary() if node.op.text != "not":
            return arithmetic.sign(node, context)
        case tree.Unary():
            return Typed(x.Not(operand=condition(node.operand, context), span=span), "bool")
        case tree.Compare():
            return conditions.comparison(node, context)
        case tree.Logic():
            return conditions.logic(node, context)
        case tree.Membership():
            return conditions.membership(node, context)
        case tree.Call():
            return functions.call(node, context)
        case tree.Aggregate():
            return functions.aggregate(node, context)
        case tree.Tuple():
            hint = "a tuple can only be tested, as in `(p, d) in Lane`; a decimal is written 1.5"
            raise error("wrong-type", span, "a tuple is not a value", hint)
        case tree.Braces() | tree.List() | tree.Comprehension() | tree.Interval() | tree.Union():
            hint = "declare it as a `set` or a `param`, and use its name here"
            raise error("wrong-type", span, "a collection is not a value", hint)
        case _:
            assert_never(node)


def number(node: tree.Expr, context: Context) -> Typed:
    return as_number(check(node, context))


def data(node: tree.Expr, context: Context, place: str) -> Typed:
    return as_data(number(node, context), place)


def condition(node: tree.Expr, context: Context) -> x.Expr:
    return as_condition(check(node, context)).expr


def subscript(node: tree.Expr, context: Context, root: str, place: str) -> x.Expr:
    """A member of `root`. `place` says what takes it."""
    value = check(node, context, root)
    if value.root != root:
        hint = f"use an index that runs over `{root}`, or a param whose type is `{root}`"
        if context.scope.set(root).numbers:
            hint = "bind an index over the very range that it is declared with, or declare a `set`"
        elif isinstance(value.expr, x.Numeral):
            hint = f"run over some of the set itself, as in `t in {root} where 2 <= t <= 4`"
        raise error(
            "index-type",
            node.span,
            f"{place} takes a member of `{root}` here, but this is {value.described}",
            hint,
        )
    return value.expr


def fitted(value: Typed, unit: Unit, owner: tree.Node, what: str) -> x.Expr:
    """The expression, which must have the unit that `owner` declares."""
    units.common(unit, owner.span, value.unit, value.expr.span, what)
    return value.expr


def alternatives(first: Typed, second: Typed, what: str) -> tuple[Typed, Typed]:
    """Two values that can stand for each other, both with the unit and degree of the pair."""
    if {first.sort, second.sort} == {"number", "bool"}:
        first, second = as_number(first), as_number(second)
    if (first.sort, first.root) != (second.sort, second.root):
        raise wrong_type(second.expr.span, first.described, second, f"{what} must be of one kind")
    unit = units.common(first.unit, first.expr.span, second.unit, second.expr.span, what)
    degree = max(first.degree, second.degree)
    return (
        first._replace(unit=unit, degree=degree, binary=False),
        second._replace(unit=unit, degree=degree, binary=False),
    )


def pair(
    left: tree.Expr, right: tree.Expr, context: Context, root: str | None = None
) -> tuple[Typed, Typed]:
    """Two expressions, where either may say which set the other's written member is from."""
    if written_key(left) is not None and root is None:
        second = check(right, context)
        return check(left, context, second.root), second
    if written_key(right) is not None or isinstance(right, tree.Conditional | tree.Group):
        first = check(left, context, root)
        return first, check(right, context, first.root)
    first, second = context.session.each(lambda n: check(n, context, root), (left, right))
    return first, second


def _conditional(node: tree.Conditional, context: Context, root: str | None) -> Typed:
    test = condition(node.condition, context)
    inner = context.guarded_by(test)
    if isinstance(node.otherwise, tree.Compare) and check(node.then, inner).sort == "number":
        message = "the comparison has become part of this `else` branch"
        raise error("syntax", node.span, message, "put the `if ... then ... else ...` in brackets")
    then, otherwise = pair(node.then, node.otherwise, inner, root)
    then, otherwise = alternatives(then, otherwise, "the two branches")
    chosen = x.If(condition=test, then=then.expr, otherwise=otherwise.expr, span=node.span)
    return then._replace(expr=chosen)
