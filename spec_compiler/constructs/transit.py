"""`transit`.

Gives, with no vars of its own:
    value[t] = scheduled[t] + the sum of quantity[u] over u + lead[u] = t,
    underway[t] = the sum of scheduled[u] over u > t, and of quantity[u] over u <= t < u + lead[u],
and the row quantity[t] = 0 wherever t + lead[t] is none of its periods.
"""

import math

from spec_compiler.constructs.definition import Clause, Definition, Part
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.declarations import Construct
from spec_compiler.ir.substitution import domain_test
from spec_compiler.ir.walk import free_indices
from spec_compiler.reformulation import horizon
from spec_compiler.reformulation.builder import Builder, names


def lower(builder: Builder, transit: Construct) -> None:
    given, zero, one = transit.clauses, builder.number(0), builder.number(1)
    now, lead = horizon.period_of(builder), _lead(builder, given["lead"])
    other, leaving = horizon.another(builder, now), builder.named("leaving", given["quantity"])

    def keys(period: x.Expr) -> tuple[x.Expr, ...]:
        return tuple(period if index == now else index for index in transit.domain.indices)

    def at(entry: x.Ref, period: x.Expr) -> x.Expr:
        return x.Fallback(ref=entry.but(subscripts=keys(period)), otherwise=zero, span=entry.span)

    def between(low: x.Expr, high: x.Expr) -> x.Domain:
        binder = x.RangeBinder(index=other, low=low, high=high, span=transit.span)
        return x.Domain(binders=(binder,), indices=(other,))

    if now.name in free_indices(given["lead"]):
        exists = domain_test(transit.domain, keys(other), {*names(transit.domain), other.name})
        due = horizon.shifted(other, lead.but(subscripts=keys(other)))
        sent = build.restricted(horizon.each(other, now.root), exists)
        landing = build.restricted(sent, build.compare(due, "==", now))
        arriving = build.over("sum", leaving.but(subscripts=keys(other)), landing)
        out = build.restricted(sent, build.compare(other, "<=", now), build.compare(due, ">", now))
    else:
        arriving = at(leaving, horizon.shifted(now, build.negate(lead)))
        out = between(horizon.shifted(now, build.subtract(one, lead)), now)
    underway = build.over("sum", at(leaving, other), out)
    if "scheduled" in given:
        scheduled = builder.named("scheduled", given["scheduled"])
        last = x.Edge(end="last", set=now.root, root=now.root, span=transit.span)
        later = build.over("sum", at(scheduled, other), between(horizon.shifted(now, one), last))
        arriving, underway = build.add(scheduled, arriving), build.add(later, underway)
    builder.define("", arriving)
    builder.define("underway", underway, unit=transit.unit)

    lands = domain_test(transit.domain, keys(horizon.shifted(now, lead)), names(transit.domain))
    assert lands is not None
    too_late = build.restricted(transit.domain, build.denial(lands))
    if leaving.variable:
        builder.row("too_late", leaving, "==", zero, domain=too_late)
    else:
        message = "what leaves then would not arrive within its periods"
        builder.check("in_time", build.compare(leaving, "==", 0), message, domain=too_late)


def _lead(builder: Builder, written: x.Expr) -> x.Expr:
    if isinstance(written, x.Number) and written.value >= 0 and written.value.is_integer():
        return written
    sound = build.every(
        build.compare(written, ">=", 0),
        build.compare(written, "<", math.inf),
        build.compare(written, "==", build.call("floor", written)),
    )
    builder.check("sound", sound, "`lead` must be a whole number, 0 or more", span=written.span)
    varies = horizon.period_of(builder).name in free_indices(written)
    return builder.param("lead", written, type="integer") if varies else written


DEFINITION = Definition(
    keyword="transit",
    example="transit arriving[t in Week] { quantity ship[t] lead 2 }",
    meaning="What arrives in a period.",
    measure="quantity",
    clauses={"quantity": Clause("flow"), "lead": Clause("steps"), "scheduled": Clause("flow")},
    explains={
        "quantity": "What leaves in the period.",
        "lead": "The periods until it arrives.",
        "scheduled": "What was on its way at the start, and arrives in the period.",
    },
    lower=lower,
    required=[["quantity"], ["lead"]],
    parts={
        "underway": Part("What has left or is scheduled, and has not arrived by a period's end.")
    },
    auxiliaries={
        "leaving": "What leaves in a period.",
        "lead": "The periods until it arrives.",
        "scheduled": "What was under way at the start, by the period in which it arrives.",
    },
    data_unless=["quantity", "scheduled"],
    along_periods=True,
    order=7,
)
