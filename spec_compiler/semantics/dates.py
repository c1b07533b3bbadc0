"""Expressions on the dates of periods. Only the data tells whether periods have dates."""

import re

from spec_compiler.diagnostics import error
from spec_compiler.ir import expressions as x
from spec_compiler.ir.units import Loose
from spec_compiler.semantics import expressions
from spec_compiler.semantics.context import Context, Typed, wrong_type
from spec_compiler.semantics.scope import ValueSymbol
from spec_compiler.syntax import tree

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?", re.ASCII)
_MIRRORED: dict[str, x.Comparison] = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def period_fact(node: tree.Call, context: Context) -> Typed:
    name = node.function.text
    period = _period(node.arguments[0], f"write `{name}(t)` for an index over `periods`", context)
    # A count of days may stand for a spec's own unit of days, or for a pure number.
    unit = Loose.UNCHECKED if name == "days" else Loose.WRITTEN
    return Typed(x.PeriodFact(function=name, member=period, span=node.span), unit=unit)


def names_a_member(node: tree.Expr, context: Context) -> bool:
    """Whether what follows `in` is one member, and not a set."""
    if not isinstance(node, tree.Reference):
        return isinstance(node, tree.Call | tree.Add | tree.Group | tree.Fallback)
    found = context.entry(node.name.text)
    if found is not None and isinstance(found[1].statement, tree.Set):
        return False
    if node.name.text in context.indices:
        return True
    symbol = context.symbol(node.name) if found else None
    return isinstance(symbol, ValueSymbol) and symbol.root is not None


def during(node: tree.Membership, context: Context) -> x.Expr:
    hint = "`in` takes a set, or a period for another period to lie in; compare members with `==`"
    member, outer = (_period(side, hint, context) for side in (node.element, node.set))
    if x.root_of(member) == x.root_of(outer):
        message = f"both of these are periods of `{x.root_of(member)}`"
        raise error("wrong-type", node.span, message, "compare them with `==`")
    return x.During(member=member, outer=outer, span=node.span)


def comparison(
    first: tree.Expr, op: x.Comparison, second: tree.Expr, context: Context
) -> x.Compare | None:
    """A period against a date that need not be one of its set's members, or else None."""
    sides = (first, op, second), (second, _MIRRORED.get(op, op), first)
    for period_node, way, date_node in sides:
        if isinstance(period_node, tree.String | tree.Number) or not _may_be_date(
            date_node, context
        ):
            continue
        period = expressions.check(period_node, context)
        periods = context.scope.set(period.root) if period.root else None
        if periods is None or not periods.time or periods.counts:
            continue
        date = expressions.check(date_node, context).expr
        if isinstance(date, x.Text) and date.value in (periods.members or ()):
            return None
        place = x.DatePlace(root=periods.name, date=date, span=date.span)
        return x.Compare(op=way, left=period.expr, right=place, span=first.span.to(second.span))
    return None


def _may_be_date(node: tree.Expr, context: Context) -> bool:
    if isinstance(node, tree.String):
        return ISO_DATE.fullmatch(node.value) is not None
    if not isinstance(node, tree.Reference) or node.name.text in context.indices:
        return False
    found = context.entry(node.name.text)
    if found is None or not isinstance(found[1].statement, tree.Param):
        return False
    symbol = context.symbol(node.name)
    return isinstance(symbol, ValueSymbol) and symbol.type == "text"


def _period(node: tree.Expr, hint: str, context: Context) -> x.Expr:
    value = expressions.check(node, context)
    if value.root is None or not context.scope.set(value.root).time:
        raise wrong_type(node.span, "a period", value, hint)
    return value.expr
