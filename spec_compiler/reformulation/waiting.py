"""How much of a flow of either sign may be left waiting: max(E, 0), on the open side of a row.

Takes: E, with L <= E <= U, and a limit on what may wait.
Gives: E where L >= 0, and 0 where U <= 0. Elsewhere a binary b and a var p, with p <= C b and
p <= E + R (1 - b). C is the lesser of U and the limit, and R is -L.

No linear rows are exact without those bounds. Where L is infinite, R is `_REACH` times the sum of C
over the periods; where C is infinite, the result is E. Both only forbid plans, and `is_cut` says
where they do.
"""

import math
from typing import NamedTuple

from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.reformulation import horizon
from spec_compiler.reformulation.bounds import bound, not_negative
from spec_compiler.reformulation.builder import Builder, names

_REACH = 10


class Waiting(NamedTuple):
    """What may wait. Where the plan meets `is_cut`, a missing bound holds it to `cut_to`."""

    amount: x.Expr
    is_cut: x.Expr | None = None
    cut_to: x.Expr | None = None
    may_be_cut: x.Expr | None = None  # the condition on the data alone under which that can be


def may_wait(builder: Builder, part: str, flow: x.Expr, limit: x.Expr | None) -> Waiting:
    """The positive part of a flow that holds vars, at each entry of the builder's construct."""
    domain = builder.owner.domain
    zero = builder.number(0)
    low = bound(builder, flow, "lower", names(domain))
    if not_negative(builder, low):
        return Waiting(flow)
    high = bound(builder, flow, "upper", names(domain))
    if not_negative(builder, build.negate(high)):
        return Waiting(zero)
    if limit is not None:
        high = build.call("min", high, bound(builder, limit, "upper", names(domain)))
    least = builder.param(f"{part}_least", low)
    most = builder.param(f"{part}_most", build.call("max", high, zero))
    is_capped = build.compare(most, "<", math.inf)
    may_be_negative = build.compare(least, "<", 0)
    may_be_positive = build.compare(most, ">", 0)
    either_sign = build.every(may_be_negative, may_be_positive, is_capped)
    unsure = build.restricted(domain, either_sign)

    has_floor = build.compare(least, ">", -math.inf)
    estimate = build.multiply(builder.number(_REACH), _total_over_periods(builder, most))
    reach = build.choose(has_floor, build.negate(least), estimate)
    reach = builder.param(f"{part}_reach", build.choose(either_sign, reach, zero))

    size = builder.var(part, lower=builder.number(-math.inf), domain=unsure, public=False)
    positive = builder.var(f"{part}_on", type="binary", domain=unsure, public=False)
    relief = build.multiply(reach, build.subtract(builder.number(1), positive))
    builder.row(f"{part}_if_on", size, "<=", build.multiply(most, positive), domain=unsure)
    builder.row(f"{part}_size", size, "<=", build.add(flow, relief), domain=unsure)

    is_zero = build.every(may_be_negative, build.denial(may_be_positive))
    amount = build.choose(either_sign, size, build.choose(is_zero, zero, flow))
    lacks_bound = build.denial(build.every(has_floor, is_capped))
    is_at_end = build.compare(flow, "<=", build.negate(reach))
    may_be_cut = build.every(may_be_negative, may_be_positive, lacks_bound)
    return Waiting(amount, build.every(may_be_cut, is_at_end), build.add(flow, reach), may_be_cut)


def _total_over_periods(builder: Builder, entry: x.Ref) -> x.Expr:
    """The sum of a param's finite entries that differ from this one only in their period."""
    zero = builder.number(0)
    period = horizon.period_of(builder)
    other = horizon.another(builder, period)
    keys = tuple(other if key == period else key for key in entry.subscripts)
    value = x.Fallback(ref=entry.but(subscripts=keys), otherwise=zero, span=entry.span)
    finite = build.choose(build.compare(value, "<", math.inf), value, zero)
    return build.over("sum", finite, horizon.each(other, period.root))
