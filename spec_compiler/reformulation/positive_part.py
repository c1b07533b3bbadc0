"""max(E, 0) on the open side of a row, which the solver wants as large as it can be.

Takes: E, with L <= E <= U.
Gives: E where L >= 0, and 0 where U <= 0. Elsewhere a binary b and a var p, with p <= U b and
p <= E - L (1 - b).
"""

import math

from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.walk import has_vars
from spec_compiler.reformulation.bounds import big_m, bound, not_negative
from spec_compiler.reformulation.builder import Builder, names


def positive_part(
    builder: Builder, part: str, expr: x.Expr, domain: x.Domain, unbounded: x.Expr | None = None
) -> x.Expr:
    """`unbounded` stands in where a bound is infinite. Without it, that is an error."""
    zero, taken = builder.number(0), names(domain)
    if not has_vars(expr):
        if not_negative(builder, build.negate(expr)):
            return zero
        return expr if not_negative(builder, expr) else build.call("max", expr, zero)
    low, high = (bound(builder, expr, side, taken) for side in ("lower", "upper"))
    if not_negative(builder, low):
        return expr
    if not_negative(builder, build.negate(high)):
        return zero
    never_negative = build.compare(low, ">=", 0)
    may_be_positive = build.compare(high, ">", 0)
    either = [build.compare(low, "<", 0), may_be_positive]
    if unbounded is None:
        low, high = big_m(builder, low), big_m(builder, high)
    else:
        either += [build.compare(low, ">", -math.inf), build.compare(high, "<", math.inf)]
    unsure = build.restricted(domain, *either)
    size = builder.var(part, domain=unsure, public=False)
    positive = builder.var(f"{part}_on", type="binary", domain=unsure, public=False)
    off = build.subtract(builder.number(1), positive)
    builder.row(f"{part}_if_on", size, "<=", build.multiply(high, positive), domain=unsure)
    most = build.subtract(expr, build.multiply(low, off))
    builder.row(f"{part}_size", size, "<=", most, domain=unsure)
    stand_in = zero if unbounded is None else build.choose(may_be_positive, unbounded, zero)
    rest = build.choose(never_negative, expr, stand_in)
    return build.choose(build.every(*either), size, rest)
