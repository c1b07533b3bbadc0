"""Comparisons, memberships, `and` and `or`."""

from itertools import pairwise
from typing import cast

from spec_compiler.diagnostics import error
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.walk import size
from spec_compiler.limits import Budget
from spec_compiler.semantics import dates, expressions, references
from spec_compiler.semantics.coercion import as_data, as_number, member, written_key
from spec_compiler.semantics.context import Context, Typed
from spec_compiler.syntax import tree

_PLAIN_TEST = 20  # nodes; a long list of short tests is no runaway


def comparison(node: tree.Compare, context: Context, within: Typed | None = None) -> Typed:
    tests = [
        _compare(left, cast(x.Comparison, op.text), right, context, within)
        for op, (left, right) in zip(node.ops, pairwise(node.operands), strict=True)
    ]
    _hold_copies(tests, node, context)
    return Typed(build.every(*tests).but(span=node.span), "bool")


def _hold_copies(tests: list[x.Expr], node: tree.Expr, context: Context) -> None:
    """The tests of a chain or a list share an operand, so nesting them doubles their size."""
    if tests[1:]:
        budget = Budget(context.session.limits, node.span, "terms in this condition")
        budget.spend(sum(max(size(test) - _PLAIN_TEST, 0) for test in tests))


def _compare(
    first: tree.Expr, op: x.Comparison, second: tree.Expr, context: Context, within: Typed | None
) -> x.Expr:
    if (dated := dates.comparison(first, op, second, context)) is not None:
        return dated
    left, right = expressions.pair(first, second, context)
    for side in (left, right):
        as_data(side, "a condition")
    ordering = op not in ("==", "!=")
    if {left.sort, right.sort} == {"member", "number"} or (ordering and left.sort != "member"):
        left, right = as_number(left), as_number(right)
    left, right = expressions.alternatives(left, right, "the two sides of a comparison")
    span = first.span.to(second.span)
    if ordering and left.root is not None:
        ordered = context.scope.set(left.root)
        if not (ordered.time or ordered.counts):
            hint = "compare positions, as in `ord(a) < ord(b)`, or declare the set as `periods`"
            raise error("wrong-type", span, f"the members of `{left.root}` have no order", hint)
    tolerant = context.mode == "expect" and left.sort == "number"
    slack = None
    if within is not None and tolerant:
        slack = expressions.fitted(within, left.unit, first, "a value and its tolerance")
    return x.Compare(
        op=op, left=left.expr, right=right.expr, tolerant=tolerant, within=slack, span=span
    )


def logic(node: tree.Logic, context: Context) -> Typed:
    operands = []
    for operand in node.operands:
        operands.append(expressions.condition(operand, context))
        context = context.guarded_by(operands[-1])
    if node.ops[0].text == "and":
        return Typed(x.Logic(op="and", operands=tuple(operands), span=node.span), "bool")
    return Typed(x.Logic(op="or", operands=tuple(operands), span=node.span), "bool")


def membership(node: tree.Membership, context: Context) -> Typed:
    test: x.Expr
    if isinstance(node.set, tree.Braces):
        test = _among(node.element, node.set, context).but(span=node.span)
    elif dates.names_a_member(node.set, context):
        test = dates.during(node, context)
    else:
        symbol = context.set(node.set)
        written = node.element.elements if isinstance(node.element, tree.Tuple) else (node.element,)
        elements = references.subscripts(written, symbol.roots, symbol.name, node.span, context)
        test = x.In(elements=elements, set=symbol.name, span=node.span)
    return Typed(x.Not(operand=test, span=node.span) if node.negated else test, "bool")


def _among(element: tree.Expr, listed: tree.Braces, context: Context) -> x.Expr:
    """`i in {"bolt", "nut"}`, as one equality for each."""
    value = as_data(expressions.check(element, context), "a condition")
    tests: list[x.Expr] = []
    for item in listed.items:
        if isinstance(item, tree.Pair):
            raise error("wrong-type", item.span, "a set has no `key: value`", "list members only")
        key = written_key(item, bare_names=True)
        if value.root is not None and key is not None and key not in context.indices:
            other = member(key, value.root, item.span, context)
            tests.append(build.compare(value.expr, "==", other.expr))
        else:
            tests.append(_compare(element, "==", item, context, None))
    _hold_copies(tests, listed, context)
    return build.either(*tests) if tests else x.Truth(value=False, span=listed.span)
