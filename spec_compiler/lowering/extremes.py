"""`max`, `min` and `abs` of vars.

Takes: max(A, B), at some rows.
Gives: a var z over those rows, with z >= A and z >= B; for `min`, with <=. That is exact only where
the model gains nothing from a larger z, which matrix/extremes.py makes sure of on the data.
"""

import math
from typing import Any

from spec_compiler.functions import FUNCTIONS, REDUCTIONS
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.substitution import FreshNames, domain_test
from spec_compiler.ir.walk import descendants, has_vars, rebuild
from spec_compiler.reformulation.builder import entry, names


def is_extreme(node: object) -> bool:
    if type(node) is x.Call:
        return FUNCTIONS[node.function].extreme is not None and has_vars(node)
    if type(node) is x.Aggregate:
        return REDUCTIONS[node.function].extreme is not None and has_vars(node)
    return False


def with_extremes_as_vars(model: Model) -> Model:
    declarations: list[d.Decl] = []
    taken = set(model.named)
    fresh = FreshNames(taken)
    for found in model.declarations:
        if not any(map(is_extreme, descendants(found))):
            declarations.append(found)
            continue
        extractor = _Extractor(model, found, taken, fresh)
        declarations += [extractor.visit(found, found.domain), *extractor.made]
    return model.holding(declarations)


class _Extractor:
    def __init__(self, model: Model, owner: d.Decl, taken: set[str], fresh: FreshNames) -> None:
        self.model = model
        self.owner = owner
        self.taken = taken
        self.fresh = fresh
        self.made: list[d.Decl] = []

    def visit(self, node: Any, rows: x.Domain) -> Any:
        """`rows` are those at which the node is evaluated."""
        if not has_vars(node):
            return node
        match node:
            case x.If():
                then = self.visit(node.then, build.restricted(rows, node.condition))
                others = build.restricted(rows, build.denial(node.condition))
                return node.but(then=then, otherwise=self.visit(node.otherwise, others))
            case x.Fallback():
                inside = domain_test(self._domain(node.ref), node.ref.subscripts, names(rows))
                never = x.Truth(value=False, span=node.span)
                outside = build.restricted(rows, build.denial(inside) if inside else never)
                return node.but(otherwise=self.visit(node.otherwise, outside))
            case x.Aggregate():
                inner = node.but(body=self.visit(node.body, build.joined(rows, node.domain)))
            case _:
                inner = rebuild(node, lambda child: self.visit(child, rows))
        return self._as_var(inner, rows) if is_extreme(inner) else inner

    def _domain(self, ref: x.Ref) -> x.Domain:
        if ref.name in self.model.named:
            return self.model.named[ref.name].domain
        owner = self.model.named[ref.name.rpartition(".")[0]]
        inner = owner.inner if isinstance(owner, d.Construct) else None
        return build.joined(owner.domain, inner) if inner else owner.domain

    def _header(self, wish: str, domain: x.Domain, node: x.Expr) -> d.Header:
        self.taken.add(name := self.fresh.unused(wish))
        header = self.owner.header()
        header.update({"name": name, "span": node.span, "domain": domain, "doc": "", "unit": None})
        header.update({"origin": self.owner.title, "hidden": True})
        return header

    def _as_var(self, node: x.Call | x.Aggregate, rows: x.Domain) -> x.Ref:
        zero = build.number(0, node.span)
        # A scalar has no binders to carry a condition, so its expressions do.
        guard, domain = (None, rows) if rows.binders else (rows.where, x.Domain())
        table = FUNCTIONS if isinstance(node, x.Call) else REDUCTIONS
        at_least = table[node.function].extreme == "max"
        var = d.Var(
            **self._header(f"{self.owner.name}.{node.function}", domain, node),
            lower=build.number(-math.inf, node.span),
            stands_for=build.choose(guard, node, zero),
            at_least=at_least,
        )
        self.made.append(var)
        if isinstance(node, x.Call):
            pieces = FUNCTIONS[node.function].pieces(node.arguments)
            sides = [(build.choose(guard, piece, zero), domain) for piece in pieces]
        else:
            sides = [(node.body, build.joined(rows, node.domain))]
            some = build.has_rows(node.domain, node.span)
            self.made.append(
                d.Check(
                    **self._header(f"{var.name}.has_values", domain, node),
                    condition=build.either(build.denial(guard), some) if guard else some,
                    message=f"`{node.function}` needs a value, and has too few",
                    code="undefined",
                )
            )
        for side, over in sides:
            header = self._header(f"{var.name}.covers", over, node)
            self.made.append(
                d.Constraint(
                    **header,
                    left=entry(var),
                    op=">=" if at_least else "<=",
                    right=side,
                    defines=var.name,
                )
            )
        return entry(var)
