"""Sums, products and powers, and steps along the periods."""

import math
from fractions import Fraction
from typing import Literal, cast

from spec_compiler.constructs import advice
from spec_compiler.diagnostics import Label, error
from spec_compiler.ir import build, units
from spec_compiler.ir import expressions as x
from spec_compiler.semantics import expressions
from spec_compiler.semantics.coercion import as_data, as_number
from spec_compiler.semantics.context import Context, Typed
from spec_compiler.semantics.scope import Degree, SetSymbol
from spec_compiler.syntax import tree


def add(node: tree.Add, context: Context, root: str | None) -> Typed:
    head = node.operands[0]
    first, *others = context.session.each(
        lambda term: expressions.check(term, context, root if term is head else None),
        node.operands,
    )
    negated = tuple(op.text == "-" for op in node.ops)
    if first.root is not None:
        # In `t + 1 - u - 1`, all before `u` is a period, and from there on it is a number.
        at = next(
            (n for n, one in enumerate(others) if one.root == first.root and negated[n]), None
        )
        if at is None:
            return _shift(node, first, others, negated, context)
        later = _shift(node, first, others[:at], negated[:at], context) if at else first
        step = _ordered(first.root, node, context).step
        first, earlier = (
            Typed(x.Ord(member=one.expr, span=one.expr.span), unit=step)
            for one in (later, others[at])
        )
        others, negated = [earlier, *others[at + 1 :]], negated[at:]
    terms = [as_number(term) for term in (first, *others)]
    unit, source = terms[0].unit, terms[0].expr.span
    for term in terms[1:]:
        joint = units.common(unit, source, term.unit, term.expr.span, "the terms of a sum")
        unit, source = joint, source if joint == unit else term.expr.span
    total = x.Add(terms=tuple(t.expr for t in terms), negated=(False, *negated), span=node.span)
    return Typed(total, unit=unit, degree=max(term.degree for term in terms))


def _ordered(root: str, node: tree.Add, context: Context) -> SetSymbol:
    found = context.scope.set(root)
    if not (found.time or found.counts):
        raise error(
            "wrong-type",
            node.span,
            f"only periods and ranges have steps, and `{root}` is a plain set",
            f"if it is time, declare `periods {root}`; "
            "if its members are numbers, write `number(a)`; "
            f"or else pick the neighbour: `for b in {root} where ord(b) == ord(a) - 1`",
        )
    return found


def _shift(
    node: tree.Add, base: Typed, others: list[Typed], negated: tuple[bool, ...], context: Context
) -> Typed:
    assert base.root is not None
    periods = _ordered(base.root, node, context)
    counts = [as_data(as_number(other), "a number of periods").expr for other in others]
    for other in others:
        what = f"a step along `{base.root}` and its length"
        units.common(periods.step, base.expr.span, other.unit, other.expr.span, what)
    start, terms = base.expr, list(zip(counts, negated, strict=True))
    if isinstance(start, x.Shift):
        terms.insert(0, (start.steps, False))
        start = start.base
    steps = build.signed_sum(terms, counts[0].span.to(counts[-1].span))
    if isinstance(steps, x.Number) and not steps.value.is_integer():
        hint = "write a whole number, or round with `ceil` or `floor`"
        raise error("bad-value", steps.span, "a step along periods must be whole", hint)
    return base._replace(expr=x.Shift(base=start, steps=steps, root=base.root, span=node.span))


def sign(node: tree.Unary, context: Context) -> Typed:
    operand = expressions.number(node.operand, context)
    if node.op.text == "+":
        return operand
    negative: x.Expr = x.Add(terms=(operand.expr,), negated=(True,), span=node.span)
    if isinstance(operand.expr, x.Number):
        negative = x.Number(value=-operand.expr.value, span=node.span)
    return operand._replace(expr=negative, binary=False)


def operation(node: tree.Arithmetic, context: Context) -> Typed:
    left, right = context.session.each(lambda n: expressions.number(n, context), node.operands)
    op = cast(Literal["*", "/", "^"], node.ops[0].text)
    if op == "*":
        if left.degree is right.degree is Degree.GENERAL:
            raise error(
                "not-linear",
                left.expr.span,
                "this product is not linear: both factors hold vars that are not binary",
                f"make one factor a param or a binary; {advice('product')}",
                Label(right.expr.span, "the other factor"),
            )
        unit = units.product(left.unit, right.unit)
    elif op == "/":
        _no_vars(right, "a divisor", "multiply both sides by it, or work the ratio out in a `kpi`")
        unit = units.quotient(left.unit, right.unit)
    else:
        for part in (left, right):
            _no_vars(part, "a power", "only a `kpi` can raise solved values to a power")
        unit = _power_unit(left.unit, right.expr)
    result = x.Arithmetic(op=op, left=left.expr, right=right.expr, span=node.span)
    return Typed(result, unit=unit, degree=max(left.degree, right.degree))


def _no_vars(value: Typed, place: str, hint: str) -> None:
    if value.degree is not Degree.DATA:
        raise error("not-linear", value.expr.span, f"a var in {place} is not linear", hint)


def _power_unit(base: units.Unit, exponent: x.Expr) -> units.Unit:
    if isinstance(exponent, x.Number) and math.isfinite(exponent.value):
        return units.power(base, Fraction(exponent.value).limit_denominator(100))
    return base if base in (units.PURE, units.Loose.WRITTEN) else units.Loose.UNCHECKED
