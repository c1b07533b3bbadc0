"""A long product of vars, taken a factor at a time.

Takes: A * B * C * ..., of which all but one hold only binaries.
Gives: bounded vars y1 = A, y2 = y1 * B, y3 = y2 * C, ..., so that the model grows with the number
of factors, and not with that of their combinations. lowering/products.py makes each step linear.

A short product is multiplied out instead, which gives tighter rows.
"""

from dataclasses import replace
from typing import Any

from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.substitution import domain_test, inlined, substitute
from spec_compiler.ir.walk import rebuild, uses
from spec_compiler.limits import Budget
from spec_compiler.reformulation.bounds import big_m, magnitude
from spec_compiler.reformulation.builder import Builder, Context, entry, names
from spec_compiler.reformulation.expansion import is_product, spread
from spec_compiler.reformulation.growth import Gauge


def linear_fields(declaration: d.Decl) -> tuple[str, ...]:
    """The fields of a core declaration that hold the model's linear expressions."""
    if isinstance(declaration, d.Constraint):
        return ("left", "right")
    return ("expr",) if isinstance(declaration, d.Let | d.Objective) else ()


def factor_long_products(context: Context) -> None:
    """Rewrites each declaration that has long products, after the lets that it names."""
    written = dict(context.core)
    gauge = Gauge(lambda name: written.get(name) or context.get(name))
    owners = {
        made.name: owner
        for owner in context.model.named.values()
        for made in context.made_for(owner)
        if any(gauge.is_long(getattr(made, side)) for side in linear_fields(made))
    }

    def rewrite(name: str) -> None:
        if (owner := owners.pop(name, None)) is None:
            return
        made = written[name]
        for used in uses(made):
            rewrite(used)
        factorer = _Factorer(Builder(context, owner), gauge, written)
        sides = {f: factorer.visit(getattr(made, f), made.domain) for f in linear_fields(made)}
        context.core[name] = made.but(**sides)

    for name in [*owners]:
        rewrite(name)


class _Factorer:
    """`written` has the lets as they were before any was rewritten, and `gauge` measures those."""

    def __init__(self, builder: Builder, gauge: Gauge, written: dict[str, d.Decl]) -> None:
        self.builder = builder
        self.context = builder.context
        self.gauge = gauge
        self.written = written
        self.budget = Budget(self.context.limits, builder.owner.span, "terms in this product")

    def visit(self, node: Any, rows: x.Domain) -> Any:
        """Rewrites the products that grow. `rows` are those at which the node is evaluated."""
        match node:
            case x.Arithmetic() if self.gauge.grows(node):
                return self._factored(node, rows)
            case x.Add() | x.Arithmetic():
                return rebuild(node, lambda child: self.visit(child, rows))
            case x.Aggregate():
                return node.but(body=self.visit(node.body, build.joined(rows, node.domain)))
            case x.If():
                then = self.visit(node.then, build.restricted(rows, node.condition))
                others = build.restricted(rows, build.denial(node.condition))
                return node.but(then=then, otherwise=self.visit(node.otherwise, others))
            case x.Fallback():
                domain = self.context.get(node.ref.name).domain
                inside = domain_test(domain, node.ref.subscripts, names(rows))
                never = x.Truth(value=False, span=node.span)
                outside = build.restricted(rows, build.denial(inside) if inside else never)
                return node.but(otherwise=self.visit(node.otherwise, outside))
        return node

    def _factored(self, product: x.Arithmetic, rows: x.Domain) -> x.Expr:
        # The big-Ms grow as the terms would, so the limit on terms holds here too.
        replace(self.budget, spent=0).spend(self.gauge.growth(product).terms)

        def precedence(side: x.Expr) -> tuple[bool, int]:
            growth = self.gauge.growth(side)
            return growth.is_binary, -growth.references

        value, binaries = sorted((product.left, product.right), key=precedence)
        return self._times(self.visit(value, rows), binaries, rows)

    def _times(self, value: x.Expr, binaries: x.Expr, rows: x.Domain) -> x.Expr:
        """Multiplies a value, which has no product that grows, by an expression of binaries."""
        self.budget.spend(1)
        if is_product(binaries):
            assert isinstance(binaries, x.Arithmetic)
            return self._times(self._times(value, binaries.left, rows), binaries.right, rows)
        degree = self.gauge.growth(binaries).degree
        factor = self._as_var(value, rows) if degree else value
        if degree < 2:
            return build.multiply(factor, binaries)

        def times_part(part: x.Expr, under: x.Domain) -> x.Expr:
            inner = build.joined(rows, under)
            return self._times(substitute(factor, {}, names(inner)), part, inner)

        def written_out(let: d.Let | d.Objective, ref: x.Ref) -> x.Expr:
            original = self.written[let.name]
            assert isinstance(original, d.Let | d.Objective)
            return inlined(original.expr, let.domain, ref, names(rows), self.budget)

        return spread(self.context, binaries, names(rows), times_part, written_out)

    def _as_var(self, value: x.Expr, rows: x.Domain) -> x.Expr:
        """Gives the value as one term, by a new var if it has more."""
        growth = self.gauge.growth(value)
        if growth.is_single:
            return value
        builder = self.builder
        zero = builder.number(0)
        one = builder.number(1)
        # A scalar has no binders to carry a condition, so its expressions do.
        guard = None if rows.binders else rows.where
        domain = rows if rows.binders else x.Domain()
        reach = magnitude(builder, value, names(rows))
        most = build.choose(guard, big_m(builder, reach.most), zero)
        # A small product is scaled up to 1, or it would vanish in a solver's tolerance.
        scale: x.Expr
        if isinstance(most, x.Number):
            scale = most if 0 < most.value < 1 else one
        else:
            most = builder.param("reach", most, domain=domain)
            is_small = build.every(build.compare(most, ">", 0), build.compare(most, "<", 1))
            scale = builder.param("scale", build.choose(is_small, most, one), domain=domain)
        upper = build.call("max", most, one)
        lower = zero if reach.not_negative else build.negate(upper)
        header = builder.header("factors", domain=domain)
        var = entry(builder.keep(d.Var(**header, lower=lower, upper=upper, product=True)))
        scaled = build.choose(guard, build.divide(value, scale), zero)
        builder.row("factors_are", var, "==", scaled, domain=domain)
        return build.multiply(scale, var)
