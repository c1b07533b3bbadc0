"""`switch`.

Gives: a binary, with minimum * on <= quantity <= M * on. M is the lesser of `maximum` and the
quantity's derived bound.
"""

import math

from spec_compiler.constructs.definition import Clause, Definition
from spec_compiler.ir import build
from spec_compiler.ir.declarations import Construct
from spec_compiler.ir.expressions import Expr
from spec_compiler.ir.walk import has_vars
from spec_compiler.reformulation.bounds import big_m, bound, capped, not_negative
from spec_compiler.reformulation.builder import Builder, names


def lower(builder: Builder, switch: Construct) -> None:
    on = builder.var(type="binary")
    quantity, taken = switch.clauses["quantity"], names(switch.domain)
    maximum = switch.clauses.get("maximum")
    if maximum is not None and has_vars(maximum):
        # In a merged chain it may come out negative, which must only keep the switch off.
        low = bound(builder, maximum, "lower", taken)
        negative = build.every(build.compare(low, "<", 0), build.compare(low, ">", -math.inf))
        ease = (
            builder.number(0)
            if not_negative(builder, low)
            else build.choose(negative, low, builder.number(0))
        )
        off = build.multiply(ease, build.subtract(builder.number(1), on))
        builder.row("upper", quantity, "<=", build.subtract(maximum, off), span=maximum.span)
        maximum = bound(builder, maximum, "upper", taken)
    most = capped(maximum, bound(builder, quantity, "upper", taken))
    builder.row("at_most", quantity, "<=", build.multiply(big_m(builder, most), on))
    if "minimum" in switch.clauses:
        builder.row("at_least", quantity, ">=", build.multiply(switch.clauses["minimum"], on))
    elif not not_negative(builder, bound(builder, quantity, "lower", taken)):
        builder.row("at_least", quantity, ">=", builder.number(0))


def limits(switch: Construct) -> list[tuple[Expr, Expr]]:
    given = switch.clauses
    return [(given["quantity"], given["maximum"])] if "maximum" in given else []


DEFINITION = Definition(
    keyword="switch",
    example="switch running[i in Item] { quantity make[i] maximum 100 }",
    meaning="1 if the quantity may be above 0.",
    measure="binary",
    clauses={
        "quantity": Clause("flow"),
        "minimum": Clause("amount", limit=True),
        "maximum": Clause("amount", limit=True, caps="quantity"),
    },
    explains={
        "quantity": "What can only be above 0 while the switch is on.",
        "minimum": "The least quantity while it is on.",
        "maximum": "The greatest quantity.",
    },
    lower=lower,
    required=[["quantity"]],
    is_var=True,
    type_words=("binary",),
    advice={
        "condition": "a `switch`",
        "cap": "add a `maximum`",
        "floor": "make it the `minimum` of the `switch`",
    },
    limits=limits,
    order=2,
)
