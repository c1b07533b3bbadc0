"""The bounds of a linear expression, as an expression on data: the source of every big-M."""

import math
from collections.abc import Collection
from typing import Literal, NamedTuple

from spec_compiler.diagnostics import Label, Span, SpecError, error
from spec_compiler.functions import FUNCTIONS
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import same
from spec_compiler.ir.substitution import domain_test, inlined, substitute
from spec_compiler.ir.walk import descendants, has_vars
from spec_compiler.limits import Budget
from spec_compiler.reformulation.builder import Builder, names
from spec_compiler.reformulation.expansion import is_product, multiplied_out
from spec_compiler.reformulation.growth import Gauge

Side = Literal["lower", "upper"]
_OTHER: dict[Side, Side] = {"lower": "upper", "upper": "lower"}


def bound(builder: Builder, expr: x.Expr, side: Side, taken: Collection[str]) -> x.Expr:
    """A lower or upper bound of `expr`, perhaps infinite. `taken` are the indices in scope."""
    placed = multiplied_out(builder, substitute(expr, {}, taken), taken)
    return _Bounds(builder).of(placed, side, taken)


class Magnitude(NamedTuple):
    """How far from 0 an expression can be, and whether it is sure to be 0 or more."""

    most: x.Expr
    not_negative: bool


def magnitude(builder: Builder, expr: x.Expr, taken: Collection[str]) -> Magnitude:
    """Bounds `expr` on both sides, a product by its factors, without multiplying anything out."""
    return _Bounds(builder, expands=False).magnitude(substitute(expr, {}, taken), taken)


def big_m(builder: Builder, value: x.Expr) -> x.Expr:
    """Refuses a bound that is infinite for any data. The evaluator checks the other cases."""
    missing = _surely_missing(value)
    if missing is not None:
        raise no_bound(missing, builder.owner, builder.context.get(missing.var).span)
    return value


def capped(maximum: x.Expr | None, derived: x.Expr) -> x.Expr:
    """The lesser of a clause's limit and a derived upper bound."""
    if maximum is None:
        return derived
    if _surely_missing(maximum) is not None:
        return derived
    missing = next(filter(_is_missing, descendants(derived)), None)
    if isinstance(missing, x.Bound):
        return maximum if _is_finite(maximum) else missing.but(value=maximum)
    return derived if same(maximum, derived) else build.call("min", maximum, derived)


def no_bound(marker: x.Bound, user: d.Declaration, declared: Span, where: str = "") -> SpecError:
    """The error for an infinite big-M. `user` needs it, and `where` names the indices."""
    op = "<=" if marker.side == "upper" else ">="
    alternative = (
        f", or {marker.cap_advice}" if marker.side == "upper" and marker.cap_advice else ""
    )
    return error(
        "no-bound",
        marker.span,
        f"`{user.title}` needs a finite {marker.side} bound on `{marker.var}`{where}",
        f"declare `{marker.var}` with `{op} LIMIT`{alternative}; "
        "a limit in a constraint does not count",
        Label(declared, "declared here"),
    )


def not_negative(builder: Builder, expr: x.Expr) -> bool:
    """Whether data is sure to be 0 or more, by the spec alone."""
    match expr:
        case x.Number():
            return expr.value >= 0
        case x.AsNumber() | x.Count() | x.PeriodFact():
            return True
        case x.Ord():  # a step may lead to before the horizon
            return isinstance(expr.member, x.Index | x.Member | x.Edge | x.Ref)
        case x.Bound():
            return not_negative(builder, expr.value)
        case x.Ref() if isinstance(param := builder.context.get(expr.name), d.Param):
            # The data is held to the bound, but a default may lie outside it.
            limits = filter(None, (param.lower, param.default))
            return bool(param.lower) and all(type(n) is x.Number and n.value >= 0 for n in limits)
        case x.Add():
            return not any(expr.negated) and all(not_negative(builder, t) for t in expr.terms)
        case x.Arithmetic():
            return not_negative(builder, expr.left) and not_negative(builder, expr.right)
        case x.Aggregate(function="sum"):
            return not_negative(builder, expr.body)
        case x.Call(function="max"):
            return any(not_negative(builder, argument) for argument in expr.arguments)
        case x.If():
            return not_negative(builder, expr.then) and not_negative(builder, expr.otherwise)
        case _:
            return False


def _is_finite(expr: x.Expr) -> bool:
    return isinstance(expr, x.Number) and math.isfinite(expr.value)


def _is_missing(node: object) -> bool:
    return type(node) is x.Bound and type(node.value) is x.Number


def _surely_missing(expr: x.Expr) -> x.Bound | None:
    parts: tuple[x.Expr, ...] = ()
    match expr:
        case x.Bound():
            return expr if _is_missing(expr) else _surely_missing(expr.value)
        case x.Add():
            parts = expr.terms
        case x.Arithmetic():
            parts = (expr.left, expr.right)
        case x.Aggregate():
            parts = (expr.body,)
        case x.Call():
            parts = expr.arguments
    return next(filter(None, map(_surely_missing, parts)), None)


class _Bounds:
    def __init__(self, builder: Builder, expands: bool = True) -> None:
        self.builder = builder
        self.expands = expands
        self.gauge = Gauge(builder.context.get)
        self.budget = Budget(builder.context.limits, builder.owner.span, "terms in this big-M")

    def of(self, expr: x.Expr, side: Side, taken: Collection[str]) -> x.Expr:
        self.budget.spend(1)
        if not has_vars(expr):
            return expr
        match expr:
            case x.Ref():
                return self._entry(expr, side, taken)
            case x.Fallback():
                domain = self.builder.context.get(expr.ref.name).domain
                inside = domain_test(domain, expr.ref.subscripts, taken)
                then, otherwise = (self.of(e, side, taken) for e in (expr.ref, expr.otherwise))
                return then if _is_missing(then) else build.choose(inside, then, otherwise)
            case x.If():
                then, otherwise = (self.of(e, side, taken) for e in (expr.then, expr.otherwise))
                return build.choose(expr.condition, then, otherwise)
            case x.Add():
                terms = zip(expr.terms, expr.negated, strict=True)
                parts = [(self.of(t, _OTHER[side] if n else side, taken), n) for t, n in terms]
                return build.signed_sum(parts, expr.span)
            case x.Aggregate():
                body = self.of(expr.body, side, {*taken, *names(expr.domain)})
                return build.over(expr.function, body, expr.domain)
            case x.Call():
                function = FUNCTIONS[expr.function]
                ends = (self.of(piece, side, taken) for piece in function.pieces(expr.arguments))
                return build.call(str(function.extreme), *ends)
            case x.Arithmetic() if is_product(expr) and not self._is_binary_times(expr):
                reach = self.magnitude(expr, taken)
                if side == "upper":
                    return reach.most
                return self.builder.number(0) if reach.not_negative else build.negate(reach.most)
            case x.Arithmetic():
                return self._product(expr, side, taken)
        raise AssertionError(f"vars in {type(expr).__name__}")

    def magnitude(self, expr: x.Expr, taken: Collection[str]) -> Magnitude:
        """Visits each factor once. Asking each for both of its bounds would double the work."""
        self.budget.spend(1)
        degree = self.gauge.growth(expr).degree
        match expr:
            case x.Arithmetic() if degree > 1:
                left = self.magnitude(expr.left, taken)
                right = self.magnitude(expr.right, taken)
                combine = build.multiply if expr.op == "*" else build.divide
                most = combine(left.most, right.most)
                return Magnitude(most, left.not_negative and right.not_negative)
            case x.Add() if degree > 2:
                terms = [self.magnitude(term, taken) for term in expr.terms]
                rising = not any(expr.negated) and all(term.not_negative for term in terms)
                return Magnitude(build.add(*(term.most for term in terms)), rising)
            case x.Ref() if degree > 1:
                let = self.builder.context.get(expr.name)
                assert isinstance(let, d.Let | d.Objective)
                body = inlined(let.expr, let.domain, expr, taken, self.budget)
                return self.magnitude(body, taken)
        high = self.of(self._expanded(expr, taken), "upper", taken)
        low = self.of(self._expanded(expr, taken), "lower", taken)
        if not_negative(self.builder, low):
            return Magnitude(high, not_negative=True)
        return Magnitude(build.call("max", high, build.negate(low)), not_negative=False)

    def _is_binary_times(self, product: x.Arithmetic) -> bool:
        """Whether its left side is 0 or 1, as it is in a product that was multiplied out."""

        def is_zero_or_one(factor: x.Expr) -> bool:
            if isinstance(factor, x.Arithmetic) and is_product(factor):
                return is_zero_or_one(factor.left) and is_zero_or_one(factor.right)
            declared = self.builder.context.get(factor.name) if type(factor) is x.Ref else None
            return isinstance(declared, d.Var) and declared.type == "binary"

        return is_zero_or_one(product.left)

    def _expanded(self, expr: x.Expr, taken: Collection[str]) -> x.Expr:
        return multiplied_out(self.builder, expr, taken) if self.expands else expr

    def _product(self, expr: x.Arithmetic, side: Side, taken: Collection[str]) -> x.Expr:
        zero = self.builder.number(0)
        factor, linear = expr.left, expr.right
        if has_vars(factor) and has_vars(linear):  # a binary times a var
            return build.call(
                "max" if side == "upper" else "min", self.of(linear, side, taken), zero
            )
        if has_vars(factor):
            factor, linear = linear, factor
        if isinstance(linear, x.Arithmetic) and not is_product(linear):
            # Each factor of unknown sign would double the work, so they are taken together.
            inner, rest = linear.left, linear.right
            inner, rest = (rest, inner) if has_vars(inner) else (inner, rest)
            one = self.builder.number(1)
            both = linear.but(left=expr.but(left=one, right=factor), right=inner)
            if expr.op == "*":
                both = linear.but(left=factor, right=inner)
            if not (isinstance(inner, x.Number) or isinstance(factor, x.Number)):
                return self.of(expr.but(op="*", left=both, right=rest), side, taken)

        def scaled(which: Side) -> x.Expr:
            limit = self.of(linear, which, taken)
            if expr.op == "*" or build.is_number(limit, 0):
                return build.multiply(factor, limit)
            return build.divide(limit, factor)

        if isinstance(factor, x.Number):
            return scaled(side if factor.value >= 0 else _OTHER[side])
        rising = scaled(side)
        safe = expr.op == "/" or not any(type(n) is x.Bound for n in descendants(rising))
        if not_negative(self.builder, factor):
            # Only 0 times an infinite bound needs telling apart.
            return rising if safe else build.choose(build.compare(factor, ">", 0), rising, zero)
        falling = build.choose(build.compare(factor, "<", 0), scaled(_OTHER[side]), zero)
        return build.choose(build.compare(factor, ">", 0), rising, falling)

    def _entry(self, ref: x.Ref, side: Side, taken: Collection[str]) -> x.Expr:
        found = self.builder.context.get(ref.name)
        if isinstance(found, d.Let | d.Objective):
            body = inlined(found.expr, found.domain, ref, taken, self.budget)
            return self.of(self._expanded(body, taken), side, taken)
        if not isinstance(found, d.Var):
            return ref.but(variable=False)
        if found.stands_for is not None:
            body = inlined(found.stands_for, found.domain, ref, taken, self.budget)
            return self.of(self._expanded(body, taken), side, taken)
        if found.type == "binary":
            return build.number(1 if side == "upper" else 0, ref.span)
        declared = found.upper if side == "upper" else found.lower
        if declared is None:
            value = self._from_clause(ref, taken)
        else:
            value = inlined(declared, found.domain, ref, taken, self.budget)
        value = self.of(value, side, taken)  # in a merged chain, a limit may hold vars
        if _is_finite(value):
            return value
        owner, by_kind = self.builder.owner, self.builder.context.cap_advice
        advice = by_kind.get(owner.kind, "") if isinstance(owner, d.Construct) else ""
        return x.Bound(value=value, var=ref.name, side=side, cap_advice=advice, span=ref.span)

    def _from_clause(self, ref: x.Ref, taken: Collection[str]) -> x.Expr:
        """Another construct's cap on this very var counts as a declared bound."""
        endless = build.number(math.inf, ref.span)
        for construct, quantity, limit in self.builder.context.caps.get(ref.name, ()):
            if construct is self.builder.owner:
                continue
            assert isinstance(quantity, x.Ref)
            bound_names = [s.name for s in quantity.subscripts if isinstance(s, x.Index)]
            if sorted(bound_names) == sorted(names(construct.domain)) and len(bound_names) == len(
                ref.subscripts
            ):
                values = dict(zip(bound_names, ref.subscripts, strict=True))
                keys = [values[index.name] for index in construct.domain.indices]
                inside = domain_test(construct.domain, keys, taken)
                most = self.of(substitute(limit, values, taken), "upper", taken)
                if not not_negative(self.builder, most):  # the quantity may always be 0
                    most = build.call("max", most, build.number(0, ref.span))
                return build.choose(inside, most, endless)
        return endless
