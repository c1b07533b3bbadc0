"""`target`.

Gives: quantity + under - over = goal, and the value under_price * under + over_price * over.
A side with no price has no var.
"""

from spec_compiler.constructs.definition import Clause, Definition, Part, Prerequisite
from spec_compiler.ir import build
from spec_compiler.ir.declarations import Construct
from spec_compiler.ir.expressions import Expr
from spec_compiler.reformulation.builder import Builder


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
    builder.row("goal", build.signed_sum(reached, target.span), "==", given["goal"], visible=True)


def _limit_on(side: str) -> Clause:
    message = f"`max_{side}` limits a side that is forbidden, because it has no price"
    needs = Prerequisite(side, message, f"add `{side} PRICE` (0 is fine)")
    return Clause("amount", limit=True, needs=needs)


DEFINITION = Definition(
    keyword="target",
    example="target plan { quantity make goal 100 under 2 over 1 }",
    meaning="Cost of missing the goal.",
    measure="cost",
    clauses={
        "quantity": Clause("flow"),
        "goal": Clause("flow"),
        "under": Clause("rate"),
        "over": Clause("rate"),
        "max_under": _limit_on("under"),
        "max_over": _limit_on("over"),
    },
    explains={
        "quantity": "What should meet the goal.",
        "goal": "What it should be.",
        "under": "The price of each unit below the goal. Without it, none is allowed.",
        "over": "The price of each unit above the goal. Without it, none is allowed.",
        "max_under": "How far below the goal it may be.",
        "max_over": "How far above the goal it may be.",
    },
    lower=lower,
    required=[["quantity"], ["goal"]],
    parts={"under": Part("Amount below the goal."), "over": Part("Amount above the goal.")},
    replaces={
        "abs": "let a binary choose the side, with `implies`; to price a distance, use a `target`"
    },
    order=5,
)
