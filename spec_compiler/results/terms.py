"""An objective's terms as people read them: each with a name, an amount and a weight."""

from collections.abc import Hashable, Iterator

from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import identity
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import descendants, has_vars
from spec_compiler.matrix.instance import Instance
from spec_compiler.results.entries import evaluated, unit_of
from spec_compiler.results.result import Term


def terms_of(typed: Model, instance: Instance, objective: d.Objective) -> tuple[Term, ...]:
    """They add up to the objective. One that is no `let` is named after what it holds."""
    splitter, found = _Splitter(typed, instance, objective), dict[Hashable, Term]()
    for amount, weight in splitter.split(objective.expr, 1.0):
        if (earlier := found.get(key := identity(amount))) is not None:
            found[key] = earlier._replace(weight=earlier.weight + weight)
            continue
        name = wanted = splitter.name(amount)
        for number in range(2, len(found) + 2):
            if all(term.name != name for term in found.values()):
                break
            name = f"{wanted} ({number})"
        body = amount.body if isinstance(amount, x.Aggregate) else amount
        owner = typed.named.get(body.name) if isinstance(body, x.Ref) else None
        doc, unit = owner.doc if owner else "", unit_of(instance.model, amount)
        found[key] = Term(name, splitter.value(amount), weight, unit, doc)
    return tuple(found.values())


class _Splitter:
    def __init__(self, typed: Model, instance: Instance, objective: d.Objective) -> None:
        self.typed, self.instance, self.objective = typed, instance, objective

    def value(self, expr: x.Expr) -> float:
        return float(evaluated(self.instance, self.objective, expr, [])[0]) + 0.0

    def split(self, expr: x.Expr, weight: float) -> Iterator[tuple[x.Expr, float]]:
        match expr:
            case x.Ref(subscripts=()) if self._is_part(found := self.typed.named.get(expr.name)):
                assert isinstance(found, d.Let)
                yield from self.split(found.expr, weight)
            case x.Add():
                for term, negated in zip(expr.terms, expr.negated, strict=True):
                    yield from self.split(term, -weight if negated else weight)
            case x.Arithmetic(op="/"):
                yield from self.split(expr.left, weight / self.value(expr.right))
            case x.Arithmetic(op="*") if self._rank(expr.left) != self._rank(expr.right):
                factor, amount = sorted((expr.left, expr.right), key=self._rank)
                yield from self.split(amount, weight * self.value(factor))
            case x.If():
                holds = self.value(expr.condition)
                yield from self.split(expr.then if holds else expr.otherwise, weight)
            case _ if not build.is_number(expr, 0):
                yield expr, weight

    def _is_part(self, found: d.Decl | None) -> bool:
        return isinstance(found, d.Let) and found.part and found.origin == self.objective.name

    def _rank(self, expr: x.Expr) -> int:
        """Of two factors, the one with vars, or else with a let, is the amount."""
        refs = [node for node in descendants(expr) if type(node) is x.Ref]
        has_let = any(not isinstance(self.typed.named.get(ref.name), d.Param) for ref in refs)
        return 2 if any(ref.variable for ref in refs) else int(has_let)

    def name(self, expr: x.Expr) -> str:
        """`sum(price[i] * buy[i] for i in Item)` is `price * buy`."""
        names = " * ".join(self._factors(expr) or ["constant"])
        return names.replace(f"{self.objective.centre}.", "") if self.objective.centre else names

    def _factors(self, expr: x.Expr) -> list[str]:
        match expr:
            case x.Ref():
                return [expr.name]
            case x.Fallback():
                return [expr.ref.name]
            case x.Aggregate() | x.Call() if expr.function != "sum" and has_vars(expr):
                parts = (expr.body,) if isinstance(expr, x.Aggregate) else expr.arguments
                inside = ", ".join(filter(None, (" * ".join(self._factors(p)) for p in parts)))
                return [f"{expr.function} of {inside}"]
            case x.Aggregate():
                return self._factors(expr.body)
            case x.Arithmetic(op="*"):
                return [*self._factors(expr.left), *self._factors(expr.right)]
        refs = [node for node in descendants(expr) if type(node) is x.Ref]
        names = [*dict.fromkeys(ref.name for ref in [r for r in refs if r.variable] or refs)]
        if len(names) < 2:
            return names
        return [f"({', '.join(names[:3])}{', ...' * bool(names[3:])})"]
