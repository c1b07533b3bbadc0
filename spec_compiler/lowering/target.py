"""`target`.

Gives: quantity + under - over = goal, and the value under_price * under + over_price * over.
A side with no price has no var.
"""

from spec_compiler.ir import build
from spec_compiler.ir.declarations import Construct
from spec_compiler.ir.expressions import Expr
from spec_compiler.lowering.builder import Builder


def lower(builder: Builder, target: Construct) -> None:
    given = target.clauses
    reached: list[tuple[Expr, bool]] = [(given["quantity"], False)]
    cost: Expr = builder.number(0)
    for side in ("under", "over"):
        if side in given:
            gap = builder.var(side, upper=given.get(f"max_{side}"), unit=target.quantity_unit)
            reached.append((gap, side == "over"))
            cost = build.add(cost, build.multiply(given[side], gap))
        else:
            builder.absent(side)
    builder.value(cost)
    builder.row("goal", build.signed_sum(reached, target.span), "==", given["goal"], hidden=False)
