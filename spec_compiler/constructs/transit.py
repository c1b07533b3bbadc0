"""`transit`.

Gives, with no vars of its own:
    value[t] = scheduled[t] + the sum of quantity[u] over u + lead[u] = t,
    underway[t] = the sum of scheduled[u] over u > t, and of quantity[u] over u <= t < u + lead[u],
and the row quantity[t] = 0 wherever t + lead[t] is none of its periods.

A lead `along` a subset is first turned into steps of the root set, which differ by the period.
"""

import math

from spec_compiler.constructs.definition import Clause, Definition, Part
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.declarations import Construct, Notice
from spec_compiler.ir.substitution import domain_test
from spec_compiler.ir.walk import free_indices
from spec_compiler.reformulation import horizon
from spec_compiler.reformulation.builder import Builder, names


def lower(builder: Builder, transit: Construct) -> None:
    given, zero, one = transit.clauses, builder.number(0), builder.number(1)
    now, lead = horizon.period_of(builder), _lead(builder, given["lead"])
    varies = now.name in free_indices(given["lead"])
    longest = None
    counted = given.get("along")
    if isinstance(counted, x.In) and counted.set != now.root:
        lead = _root_steps(builder, lead, counted.set)
        varies = True
        longest = _longest(builder, lead)
    other, leaving = horizon.another(builder, now), builder.named("leaving", given["quantity"])

    def keys(period: x.Expr) -> tuple[x.Expr, ...]:
        return tuple(period if index == now else index for index in transit.domain.indices)

    def at(entry: x.Ref, period: x.Expr) -> x.Expr:
        return x.Fallback(ref=entry.but(subscripts=keys(period)), otherwise=zero, span=entry.span)

    def between(low: x.Expr, high: x.Expr) -> x.Domain:
        binder = x.RangeBinder(index=other, low=low, high=high, span=transit.span)
        return x.Domain(binders=(binder,), indices=(other,))

    if varies:
        exists = domain_test(transit.domain, keys(other), {*names(transit.domain), other.name})
        due = horizon.shifted(other, lead.but(subscripts=keys(other)))
        sent = build.restricted(horizon.each(other, now.root), exists)
        landing = build.restricted(sent, build.compare(due, "==", now))
        arriving = build.over("sum", leaving.but(subscripts=keys(other)), landing)
        earlier = build.restricted(sent, build.compare(other, "<=", now))
        if longest is not None:
            recent = between(horizon.shifted(now, build.negate(longest)), now)
            earlier = build.restricted(recent, exists)
        out = build.restricted(earlier, build.compare(due, ">", now))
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
        notice = None if counted else _gap_notice(builder, horizon.shifted(now, lead), keys(other))
        builder.row("too_late", leaving, "==", zero, domain=too_late, notice=notice)
    else:
        message = "what leaves then would not arrive within its periods"
        builder.check("in_time", build.compare(leaving, "==", 0), message, domain=too_late)


def _root_steps(builder: Builder, lead: x.Expr, periods: str) -> x.Ref:
    """How many steps of the root set it takes to pass `lead` of these periods.

    Where too few of them are left, the steps lead just beyond the horizon.
    """
    now = horizon.period_of(builder)
    other = horizon.another(builder, now)
    counted = horizon.each(other, periods)
    so_far = build.restricted(counted, build.compare(other, "<=", now))
    how_many = build.over("sum", builder.number(1), so_far)
    place = builder.param("place", how_many, type="integer", domain=horizon.each(now, now.root))
    due_place = builder.param("due_place", build.add(place, lead), type="integer")
    due = build.restricted(counted, build.compare(place.but(subscripts=(other,)), "==", due_place))
    beyond = build.add(x.Count(set=now.root, span=now.span), builder.number(1))
    position = build.over("sum", x.Ord(member=other, span=now.span), due)
    arrival = build.choose(build.has_rows(due, now.span), position, beyond)
    steps = build.subtract(arrival, x.Ord(member=now, span=now.span))
    at_once = build.compare(due_place, "==", place)
    return builder.param("steps", build.choose(at_once, builder.number(0), steps), type="integer")


def _longest(builder: Builder, steps: x.Expr) -> x.Ref:
    """The most steps that anything is under way for."""
    domain = builder.owner.domain
    has_entries = build.has_rows(domain, steps.span)
    most = build.choose(has_entries, build.over("max", steps, domain), builder.number(0))
    return builder.param("longest", most, type="integer", domain=x.Domain())


def _gap_notice(builder: Builder, due: x.Shift, other_keys: tuple[x.Expr, ...]) -> Notice:
    """Tells of a departure that is ruled out although the transit has periods after it is due."""
    domain = builder.owner.domain
    now = horizon.period_of(builder)
    other = horizon.another(builder, now)
    exists = domain_test(domain, other_keys, {*names(domain), other.name})
    later = build.restricted(horizon.each(other, now.root), build.compare(other, ">", due), exists)
    periods = horizon.periods_of(builder, now)
    advice = f"add `along {periods}` after the lead"
    if periods == now.root:
        advice = "declare them as a subset, and add `along SUBSET` after the lead"
    return Notice(
        condition=build.has_rows(later, due.span),
        code="lead-in-gap",
        message=f"`lead` counts every period of `{now.root}`, so what left would arrive in a gap, "
        "and nothing may leave",
        hint=f"to count only its own periods, such as working days, {advice}; "
        f"`along {now.root}` keeps it as it is",
    )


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
    clauses={
        "quantity": Clause("flow"),
        "lead": Clause("steps"),
        "along": Clause("periods"),
        "scheduled": Clause("flow"),
    },
    explains={
        "quantity": "What leaves in the period.",
        "lead": "The periods until it arrives.",
        "along": "The periods that the lead counts, such as working days.",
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
        "place": "How many of the periods that the lead counts lie up to this one.",
        "due_place": "The place of the period in which it arrives.",
        "steps": "The periods until it arrives, with those that the lead does not count.",
        "longest": "The most periods that anything is under way.",
        "scheduled": "What was under way at the start, by the period in which it arrives.",
    },
    data_unless=["quantity", "scheduled"],
    along_periods=True,
    advice={"lead-time": "a `transit` with `lead N along SUBSET` counts a subset's own"},
    order=7,
)
