"""An objective's breakdown, and the figures of a chain as a whole."""

from collections.abc import Iterator
from typing import Literal

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import has_vars


def breakdown(model: Model, objective: d.Objective) -> tuple[d.Share, ...]:
    """The scalar lets that the objective names, each times its coefficient."""

    def shares(expr: x.Expr) -> Iterator[tuple[str, x.Expr]]:
        match expr:
            case x.Ref(subscripts=()):
                found = model.named.get(expr.name)
                if isinstance(found, d.Let) and found.part and found.origin == objective.name:
                    yield from shares(found.expr)
                elif isinstance(found, d.Let | d.Objective) or _is_priced(found):
                    yield expr.name, expr
            case x.Add():
                for term, negated in zip(expr.terms, expr.negated, strict=True):
                    for name, share in shares(term):
                        yield name, build.negate(share) if negated else share
            case x.Arithmetic(op="*" | "/"):
                left = [] if has_vars(expr.right) else list(shares(expr.left))
                for name, share in left:
                    yield name, expr.but(left=share)
                if expr.op == "*" and not left and not has_vars(expr.left):
                    for name, share in shares(expr.right):
                        yield name, expr.but(right=share)
            case x.If():
                zero = build.number(0, expr.span)
                for name, share in shares(expr.then):
                    yield name, build.choose(expr.condition, share, zero)
                for name, share in shares(expr.otherwise):
                    yield name, build.choose(expr.condition, zero, share)

    merged: dict[str, list[x.Expr]] = {}
    for name, share in shares(objective.expr):
        merged.setdefault(name, []).append(share)
    return tuple(d.Share(name=name, expr=build.add(*parts)) for name, parts in merged.items())


def _is_priced(found: d.Decl | None) -> bool:
    return isinstance(found, d.Construct) and CONSTRUCTS[found.kind].measure == "cost"


def chain_sense(model: Model) -> Literal["minimize", "maximize"]:
    """A chain's criterion is a profit, unless every centre minimises."""
    minimise = all(objective.sense == "minimize" for objective in model.all(d.Objective))
    return "minimize" if minimise else "maximize"


def chain_total(model: Model, parts: tuple[str, ...], variable: bool = False) -> x.Expr:
    """Those parts of all the centres' objectives, added up in the chain's sense."""
    sense = chain_sense(model)
    terms = [
        (x.Ref(name=f"{o.name}.{part}", variable=variable, span=o.span), o.sense != sense)
        for o in model.all(d.Objective)
        for part in parts
    ]
    return build.signed_sum(terms, model.span)


def chain_figures(model: Model) -> list[d.Decl]:
    span = model.centres[0].span
    total = chain_total(model, d.CRITERION_PARTS)
    figures = {
        "total_criterion": total,
        "consistency": build.divide(chain_total(model, ("local",)), total).but(span=span),
        "total_time": x.ScenarioValue(scenario=None, name="total_time", span=span),
    }
    units = {objective.unit for objective in model.all(d.Objective)}
    unit = {"total_criterion": units.pop() if len(units) == 1 else None, "total_time": "s"}
    return [
        d.Kpi(name=name, expr=expr, unit=unit.get(name), built_in=True, span=span)
        for name, expr in figures.items()
    ]
