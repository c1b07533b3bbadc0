"""`discount`, in the multiple-choice formulation.

Gives, for each tier k from L[k] to U[k]: a binary chosen[k] and an amount[k], with
    L[k] chosen[k] <= amount[k] <= U[k] chosen[k],  sum(chosen) <= 1,  sum(amount) = quantity,
and the value sum(price[k] amount[k] + offset[k] chosen[k]). The offset is 0 for all-units prices;
for incremental ones it makes up for the units that the lower tiers price.

The rows tie the value to the quantity whichever way the objective pulls. A quantity that is data
needs no vars.
"""

import math
from functools import cached_property

from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.substitution import rebind, substitute
from spec_compiler.ir.walk import has_vars
from spec_compiler.lowering.bounds import big_m, bound, capped
from spec_compiler.lowering.builder import Builder, names
from spec_compiler.lowering.moving_limits import as_data
from spec_compiler.lowering.wholeness import is_whole


def lower(builder: Builder, discount: d.Construct) -> None:
    tiers = _Tiers(builder, discount)
    if has_vars(discount.clauses["quantity"]):
        _decided(builder, discount, tiers)
    else:
        _given(builder, discount, tiers)


class _Tiers:
    """Each tier's place among the others, worked out from the breaks and never from row order."""

    def __init__(self, builder: Builder, discount: d.Construct) -> None:
        assert discount.tiers is not None
        given = discount.clauses
        self.builder, self.binders, self.zero = builder, discount.tiers, builder.number(0)
        self.domain = build.joined(discount.domain, discount.tiers)
        self.others, _ = rebind(discount.tiers, {}, names(self.domain))
        self.rising, self.incremental = "from" in given, "incremental" in given
        written = given.get("from") or given["upto"]
        self.edge = self.param("break", written)
        self.price = self.param("price", given.get("all_units") or given["incremental"])
        edge, other = self.edge, self.other(self.edge)
        self.below = build.restricted(self.others, build.compare(other, "<", edge))
        self._check(written)
        if self.rising:
            above = build.choose(build.compare(other, ">", edge), other, builder.number(math.inf))
            self.start, self.end = edge, self.param("end", build.over("min", above, self.others))
        else:
            under = build.choose(build.compare(other, "<", edge), other, self.zero)
            self.start, self.end = self.param("start", build.over("max", under, self.others)), edge

    def param(self, part: str, value: x.Expr) -> x.Ref:
        return self.builder.param(part, value, domain=self.domain)

    def other(self, entry: x.Ref) -> x.Ref:
        """The same figure at another tier, under the binders `others`."""
        count = len(self.binders.indices)
        return entry.but(subscripts=entry.subscripts[:-count] + self.others.indices[-count:])

    @cached_property
    def has_lower(self) -> x.Expr:
        return build.over("any", build.compare(self.other(self.edge), "<", self.edge), self.others)

    def _check(self, written: x.Expr) -> None:
        builder, edge = self.builder, self.edge
        some = build.over("any", x.Truth(value=True, span=written.span), self.binders)
        builder.check("has_tiers", some, "it has no tier", code="bad-tiers")
        fields = {"domain": self.domain, "span": written.span, "code": "bad-tiers"}
        equal = build.restricted(self.others, build.compare(self.other(edge), "==", edge))
        once = build.compare(build.over("sum", builder.number(1), equal), "==", 1)
        builder.check("distinct", once, "another tier has the same break", **fields)
        sound: x.Expr = build.compare(edge, ">=", 0)
        if self.rising:
            sound = build.every(sound, build.compare(edge, "<", math.inf))
        message = f"a break must be 0 or more{', and finite' if self.rising else ''}"
        builder.check("sound", sound, message, **fields)

    def value(self, chosen: x.Ref, amount: x.Ref) -> x.Expr:
        worth = build.multiply(self.price, amount)
        if self.incremental:
            # The lowest tier prices every unit from 0, even where it starts at a minimum order.
            base = self.start
            if self.rising:
                base = self.param("base", build.choose(self.has_lower, self.start, self.zero))
            width = build.subtract(self.other(self.end), self.other(base))
            filled = build.over("sum", build.multiply(self.other(self.price), width), self.below)
            offset = self.param("offset", build.subtract(filled, build.multiply(self.price, base)))
            worth = build.add(worth, build.multiply(offset, chosen))
        return build.over("sum", worth, self.binders)


def _decided(builder: Builder, discount: d.Construct, tiers: _Tiers) -> None:
    quantity, one = discount.clauses["quantity"], builder.number(1)
    least: x.Expr = tiers.start
    most: x.Expr = tiers.end
    whole = is_whole(builder.context.get, quantity)
    if whole and tiers.rising:
        least, most = build.call("ceil", least), build.subtract(build.call("ceil", most), one)
    elif whole:
        after = build.add(build.call("floor", least), one)
        least, most = build.choose(tiers.has_lower, after, tiers.zero), build.call("floor", most)
    maximum, taken = discount.clauses.get("maximum"), names(tiers.domain)
    maximum = maximum and as_data(builder, quantity, "upper", maximum, discount.domain)
    maximum = maximum and substitute(maximum, {}, taken)
    limit = capped(maximum, bound(builder, quantity, "upper", taken))
    most = capped(most, big_m(builder, limit) if tiers.rising else limit)
    least = tiers.param("least", least) if whole else least
    most = tiers.param("most", most)

    chosen = builder.var("chosen", domain=tiers.domain, type="binary")
    amount = builder.var("amount", domain=tiers.domain, upper=most, unit=discount.quantity_unit)
    builder.value(tiers.value(chosen, amount))
    builder.row("split", quantity, "==", build.over("sum", amount, tiers.binders))
    builder.row("one_tier", build.over("sum", chosen, tiers.binders), "<=", one)
    builder.row("tier_start", amount, ">=", build.multiply(least, chosen), domain=tiers.domain)
    builder.row("tier_end", amount, "<=", build.multiply(most, chosen), domain=tiers.domain)
    if not whole and not tiers.incremental:
        _notice_break(builder, tiers, chosen, amount)


def _notice_break(builder: Builder, tiers: _Tiers, chosen: x.Ref, amount: x.Ref) -> None:
    """A solver cannot hold a strict inequality, so a tier also takes the break it should not."""
    open_end = tiers.end if tiers.rising else tiers.start
    neighbour = build.every(
        build.compare(tiers.other(tiers.edge), "==", open_end),
        build.compare(tiers.other(tiers.price), "!=", tiers.price),
    )
    differs = build.every(
        build.compare(chosen.but(variable=False), ">", 0.5),
        build.compare(open_end, ">", 0),
        build.over("any", neighbour, tiers.others),
        build.compare(amount.but(variable=False), "==", open_end).but(tolerant=True),
    )
    message = "its quantity is exactly on a break, where the price list has the other tier's price"
    builder.check(
        "on_break",
        build.denial(differs),
        message,
        domain=tiers.domain,
        code="on-break",
        solved=True,
    )


def _given(builder: Builder, discount: d.Construct, tiers: _Tiers) -> None:
    written = discount.clauses["quantity"]
    quantity = builder.param("quantity", written)
    started: x.Expr = build.compare(quantity, ">=", tiers.start)
    if not tiers.rising:
        past = build.either(
            build.compare(quantity, ">", tiers.start), build.denial(tiers.has_lower)
        )
        started = build.every(started, past)
    applies = build.every(
        started, build.compare(quantity, "<" if tiers.rising else "<=", tiers.end)
    )
    fields = {"domain": tiers.domain, "public": True, "reported": True}
    chosen = builder.param("chosen", x.AsNumber(condition=applies, span=written.span), **fields)
    amount = builder.param(
        "amount", build.multiply(chosen, quantity), unit=discount.quantity_unit, **fields
    )
    priced = build.either(
        build.compare(quantity, "==", 0),
        build.compare(build.over("sum", chosen, tiers.binders), ">", 0),
    )
    builder.check(
        "priced", priced, "its quantity lies in no tier", span=written.span, code="bad-tiers"
    )
    if "maximum" in discount.clauses:
        within = build.compare(quantity, "<=", discount.clauses["maximum"])
        builder.check("within", within, "its quantity is above its `maximum`", span=written.span)
    builder.param("", tiers.value(chosen, amount), reported=True)
