"""Multiplying out.

Takes: a product of two expressions that both hold vars, one of them binaries only.
Gives: sums, conditions and data factors around products `binary * var` of single entries.

An expression with long products is left as it is, for lowering/factoring.py.
"""

from collections.abc import Callable, Collection
from typing import Any

from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import same
from spec_compiler.ir.printer import show
from spec_compiler.ir.substitution import domain_test, inlined, rebind, substitute
from spec_compiler.ir.walk import descendants, has_vars, rebuild
from spec_compiler.limits import Budget
from spec_compiler.reformulation.builder import Builder, Context, names
from spec_compiler.reformulation.growth import Gauge

# Takes a part of an expression, and the further binders and conditions under which it stands.
Times = Callable[[x.Expr, x.Domain], x.Expr]
_EVERYWHERE = x.Domain.model_construct()


def is_product(node: object) -> bool:
    return type(node) is x.Arithmetic and has_vars(node.right) and has_vars(node.left)


def multiplied_out(builder: Builder, expr: x.Expr, taken: Collection[str]) -> x.Expr:
    if not any(map(is_product, descendants(expr))) or Gauge(builder.context.get).is_long(expr):
        return expr
    result: x.Expr = _Expander(builder).visit(expr, taken)
    return result


class _Expander:
    def __init__(self, builder: Builder) -> None:
        self.context = builder.context
        self.budget = Budget(builder.context.limits, builder.owner.span, "terms in this product")

    def visit(self, node: Any, taken: Collection[str]) -> Any:
        inner = {*taken, *names(node.domain)} if isinstance(node, x.Aggregate) else taken
        node = rebuild(node, lambda child: self.visit(child, inner))
        return self._times(node.left, node.right, taken) if is_product(node) else node

    def _times(self, left: x.Expr, right: x.Expr, taken: Collection[str]) -> x.Expr:
        self.budget.spend(1)
        if not (has_vars(left) and has_vars(right)):
            return build.multiply(right, left) if has_vars(left) else build.multiply(left, right)
        if not self._is_atom(left):
            return self._spread(
                left,
                taken,
                lambda part, scope: self._times(part, substitute(right, {}, scope), scope),
            )
        if not self._is_atom(right):
            return self._spread(right, taken, lambda part, scope: self._times(left, part, scope))
        if same(left, right):
            return left
        first, second = sorted((left, right), key=lambda e: (not self._is_binary(e), show(e)))
        return x.Arithmetic(op="*", left=first, right=second, span=left.span)

    def _is_atom(self, expr: x.Expr) -> bool:
        if isinstance(expr, x.Ref):
            return isinstance(self.context.get(expr.name), d.Var)
        return is_product(expr)

    def _is_binary(self, atom: x.Expr) -> bool:
        if isinstance(atom, x.Arithmetic):
            return self._is_binary(atom.right)
        found = self.context.get(atom.name) if isinstance(atom, x.Ref) else None
        return isinstance(found, d.Var) and found.type == "binary"

    def _spread(
        self,
        expr: x.Expr,
        taken: Collection[str],
        times: Callable[[x.Expr, Collection[str]], x.Expr],
    ) -> x.Expr:
        def written_out(let: d.Let | d.Objective, ref: x.Ref) -> x.Expr:
            body = inlined(let.expr, let.domain, ref, taken, self.budget)
            expanded: x.Expr = self.visit(body, taken)
            return expanded

        def times_part(part: x.Expr, under: x.Domain) -> x.Expr:
            return times(part, {*taken, *names(under)})

        return spread(self.context, expr, taken, times_part, written_out)


def spread(
    context: Context,
    expr: x.Expr,
    taken: Collection[str],
    times: Times,
    written_out: Callable[[d.Let | d.Objective, x.Ref], x.Expr],
) -> x.Expr:
    """Applies `times` to each of the parts that `expr` is linear in, one level down.

    `written_out` gives the expression of a let, at the entry that a reference names.
    """

    def branches(condition: x.Expr | None, then: x.Expr, otherwise: x.Expr) -> x.Expr:
        if condition is None:
            return times(then, _EVERYWHERE)
        return build.choose(
            condition,
            times(then, x.Domain(where=condition)),
            times(otherwise, x.Domain(where=build.denial(condition))),
        )

    match expr:
        case x.Add():
            terms = [times(term, _EVERYWHERE) for term in expr.terms]
            return build.signed_sum(zip(terms, expr.negated, strict=True), expr.span)
        case x.Arithmetic() if has_vars(expr.left):
            return expr.but(left=times(expr.left, _EVERYWHERE))
        case x.Arithmetic():
            return expr.but(right=times(expr.right, _EVERYWHERE))
        case x.If():
            return branches(expr.condition, expr.then, expr.otherwise)
        case x.Aggregate():
            domain, values = rebind(expr.domain, {}, taken)
            body = substitute(expr.body, values, {*taken, *names(domain)})
            return build.over("sum", times(body, domain), domain)
        case x.Fallback():
            inside = domain_test(context.get(expr.ref.name).domain, expr.ref.subscripts, taken)
            return branches(inside, expr.ref, expr.otherwise)
        case x.Ref() if isinstance(let := context.get(expr.name), d.Let | d.Objective):
            inside = domain_test(let.domain, expr.subscripts, taken)
            # Outside the let's domain the bare reference stays, to fail as it should.
            return build.choose(inside, times(written_out(let, expr), x.Domain(where=inside)), expr)
    return times(expr.but(variable=False), _EVERYWHERE)
