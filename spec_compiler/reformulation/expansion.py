"""Multiplying out.

Takes: a product of two expressions that both hold vars, one of them binaries only.
Gives: sums, conditions and data factors around products `binary * var` of single entries.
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
from spec_compiler.reformulation.builder import Builder, names


def is_product(node: object) -> bool:
    return type(node) is x.Arithmetic and has_vars(node.right) and has_vars(node.left)


def multiplied_out(builder: Builder, expr: x.Expr, taken: Collection[str]) -> x.Expr:
    if not any(map(is_product, descendants(expr))):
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
        """Apply `times` to each of the parts that `expr` is linear in."""
        match expr:
            case x.Add():
                terms = [times(term, taken) for term in expr.terms]
                return build.signed_sum(zip(terms, expr.negated, strict=True), expr.span)
            case x.Arithmetic() if has_vars(expr.left):
                return expr.but(left=times(expr.left, taken))
            case x.Arithmetic():
                return expr.but(right=times(expr.right, taken))
            case x.If():
                then, otherwise = times(expr.then, taken), times(expr.otherwise, taken)
                return build.choose(expr.condition, then, otherwise)
            case x.Aggregate():
                domain, values = rebind(expr.domain, {}, taken)
                scope = {*taken, *names(domain)}
                return build.over("sum", times(substitute(expr.body, values, scope), scope), domain)
            case x.Fallback():
                domain = self.context.get(expr.ref.name).domain
                inside = domain_test(domain, expr.ref.subscripts, taken)
                return build.choose(inside, times(expr.ref, taken), times(expr.otherwise, taken))
            case x.Ref() if isinstance(let := self.context.get(expr.name), d.Let | d.Objective):
                body = self.visit(inlined(let.expr, let.domain, expr, taken, self.budget), taken)
                # Outside the let's domain the bare reference stays, to fail as it should.
                inside = domain_test(let.domain, expr.subscripts, taken)
                return build.choose(inside, times(body, taken), expr)
        return times(expr.but(variable=False), taken)
