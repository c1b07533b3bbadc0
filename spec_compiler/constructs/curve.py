"""`curve`, in the multiple-choice formulation.

Gives, for each point k with the piece from it to the next: a binary chosen[k] and along[k], with
    along[k] <= width[k] chosen[k],  sum(chosen) = 1,  sum(at[k] chosen[k] + along[k]) = quantity,
and the value sum(value[k] chosen[k] + slope[k] along[k]). The last point's piece has no width.

The rows tie the value to the quantity whichever way the objective pulls. A quantity that is data
needs no vars.
"""

import math
from functools import partial

from spec_compiler.constructs.definition import Clause, Definition
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.declarations import Construct, Floor
from spec_compiler.ir.substitution import rebind
from spec_compiler.ir.walk import has_vars
from spec_compiler.reformulation.builder import Builder, names

_START_AT_ZERO = (
    "a `curve` keeps its quantity between its points, so add a point with `at` 0 and `value` 0; "
    "the `minimum` of a `switch` then keeps the quantity from lying between that point and the next"
)


def lower(builder: Builder, curve: Construct) -> None:
    assert curve.inner is not None
    points, quantity = curve.inner, curve.clauses["quantity"]
    every = build.joined(curve.domain, points)
    at, value, end, slope = _pieces(builder, curve, points, every)
    if not has_vars(quantity):
        quantity = builder.param("quantity", quantity)
        started, is_last = build.compare(quantity, ">=", at), build.compare(end, "==", at)
        ends_here = build.every(is_last, build.compare(quantity, "==", at))
        applies = build.every(started, build.either(build.compare(quantity, "<", end), ends_here))
        message = "its quantity lies outside its points"
        builder.check("within", build.over("any", applies, points), message, span=quantity.span)
        worth = build.add(value, build.multiply(slope, build.subtract(quantity, at)))
        builder.define("", build.over("sum", worth, build.restricted(points, applies)))
        return
    width = build.subtract(end, at)
    chosen = builder.var("chosen", domain=every, type="binary", public=False)
    along = builder.var("along", domain=every, upper=width, public=False)
    worth = build.add(build.multiply(value, chosen), build.multiply(slope, along))
    builder.value(build.over("sum", worth, points))
    reached = build.over("sum", build.add(build.multiply(at, chosen), along), points)
    floor = Floor(value=build.over("min", at, points), kind=curve.kind, hint=_START_AT_ZERO)
    builder.row("on_curve", quantity, "==", reached, floor=floor)
    builder.row("one_piece", build.over("sum", chosen, points), "==", builder.number(1))
    builder.row("piece_end", along, "<=", build.multiply(width, chosen), domain=every)


def _pieces(
    builder: Builder, curve: Construct, points: x.Domain, every: x.Domain
) -> tuple[x.Ref, x.Ref, x.Ref, x.Ref]:
    """Each point's `at` and `value`, where its piece ends, and its slope. Row order has no say."""
    param = partial(builder.param, domain=every)
    at, value = param("at", curve.clauses["at"]), param("value", curve.clauses["value"])
    others, count = rebind(points, {}, names(every))[0], len(points.indices)
    other_at, other_value = (
        entry.but(subscripts=entry.subscripts[:-count] + others.indices[-count:])
        for entry in (at, value)
    )
    some = build.has_rows(points, curve.span)
    builder.check("has_points", some, "it has no point")
    for word, entry in (("at", at), ("value", value)):
        finite = build.compare(build.call("abs", entry), "<", math.inf)
        span = curve.clauses[word].span
        builder.check(f"{word}_finite", finite, f"`{word}` must be finite", domain=every, span=span)
    equal = build.restricted(others, build.compare(other_at, "==", at))
    once = build.compare(build.over("sum", builder.number(1), equal), "==", 1)
    message, span = "another point has the same `at`", curve.clauses["at"].span
    builder.check("distinct", once, message, domain=every, span=span)

    is_beyond = build.compare(other_at, ">", at)
    has_next, beyond = build.over("any", is_beyond, others), build.restricted(others, is_beyond)
    end = param("end", build.choose(has_next, build.over("min", other_at, beyond), at))
    following = build.restricted(others, build.compare(other_at, "==", end))
    rise = build.subtract(build.over("sum", other_value, following), value)
    slope = build.divide(rise, build.subtract(end, at))
    has_width = build.compare(end, ">", at)
    return at, value, end, param("slope", build.choose(has_width, slope, builder.number(0)))


DEFINITION = Definition(
    keyword="curve",
    example="curve fuel { quantity load points k in Point at tonnes[k] value cost[k] }",
    meaning="The value at the quantity, on the straight lines between its points.",
    measure="cost",
    clauses={
        "quantity": Clause("flow"),
        "points": Clause("binders", hint="bind a name for the point, as in `points k in Point`"),
        "at": Clause("amount", inner=True),
        "value": Clause("worth", inner=True),
    },
    explains={
        "quantity": "Where on the curve the value is read.",
        "points": "Binders for the points of the curve.",
        "at": "The quantity at a point.",
        "value": "The value at a point.",
    },
    lower=lower,
    required=[["quantity"], ["points"], ["at"], ["value"]],
    auxiliaries={
        "quantity": "The quantity that is valued.",
        "at": "The quantity at the point.",
        "value": "The value at the point.",
        "end": "The quantity at the next point.",
        "slope": "The slope up to the next point.",
        "chosen": "1 if the quantity lies between this point and the next.",
        "along": "How far the quantity lies beyond the point, if it is chosen.",
    },
    data_unless=["quantity"],
    replaces=dict.fromkeys(
        ("sqrt", "ln", "exp"), "draw it as a `curve` through some of its points"
    ),
    order=8,
)
