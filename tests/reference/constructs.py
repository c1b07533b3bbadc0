"""What each construct means, at one index.

Each function gives the value under "" and the parts under their names. A part with indices of its
own is a dict by their key. Where the language leaves the plan a choice, the function asks for it.
"""

import math
from itertools import pairwise

from tests.reference.expressions import evaluate, rows, tuples_of
from tests.reference.functions import divide
from tests.reference.values import INF, Member, Refused, is_whole, key_of


class Site:
    """A construct at one of its indices."""

    def __init__(self, world, declared, env):
        self.world, self.declared, self.env = world, declared, env
        self.key = key_of(env.values())

    def __contains__(self, clause):
        return clause in self.declared.clauses

    def get(self, clause, otherwise=None, env=None):
        if clause not in self:
            return otherwise
        return evaluate(self.world, env or self.env, self.declared.clauses[clause])

    def require(self, holds, rule):
        self.world.require(holds, f"{self.declared.name}{list(self.key)}: {rule}")

    def choose(self, part, low, high, *, whole=False, ends_only=False, key=()):
        name = f"{self.declared.name}.{part}" if part else self.declared.name
        return self.world.choose(name, self.key + key, low, high, whole, ends_only)

    def period(self):
        return next(
            (name, m) for name, m in self.env.items() if isinstance(m, Member) and m.root.is_time
        )

    def previous(self):
        """The parts at the construct's latest earlier period, or None."""
        name, now = self.period()
        for member in reversed(now.root.members[: now.position - 1]):
            key = key_of((self.env | {name: member}).values())
            if key in rows(self.world, {}, self.declared.domain):
                return self.world.parts(self.declared, key)
        return None

    def coming(self):
        """The bindings at each later period of the set that the construct runs along."""
        name, now = self.period()
        source = next(over for names, over in self.declared.domain.binders if name in names)
        own = {m for row in tuples_of(self.world, self.env, source) for m in row}
        return [self.env | {name: m} for m in now.root.members[now.position :] if m in own]


def stock(site):
    whole = "integer" in site.declared.type
    if before := site.previous():
        held = before[""]
        owed = before["backlog"]
    else:
        # Whatever is owed and whatever is lacking at the start both wait to be sent.
        balances = site.get("opening", 0), -site.get("opening_backlog", 0)
        held = sum(balance for balance in balances if balance > 0)
        owed = -sum(balance for balance in balances if balance < 0)
    least = site.get("minimum", 0)
    most = site.get("maximum", INF)
    outflow = site.get("outflow", 0)
    level = held + site.get("inflow", 0) - outflow - owed
    waiting = 0
    if "backlog" in site:
        # Any part of what is due may stay on the shelf. A return is not due to anyone.
        due = owed + outflow if outflow > 0 else owed
        may_wait = min(site.get("backlog"), due, most - level)
        waiting = site.choose(
            "backlog", max(0, least - level), may_wait, whole=whole, ends_only=True
        )
        level += waiting
    site.require(least <= level <= most, "the level is outside its limits")
    site.require(not whole or is_whole(level), "the level is not whole")
    return {"": level, "backlog": waiting}


def switch(site):
    quantity, least, most = site.get("quantity"), site.get("minimum", 0), site.get("maximum", INF)
    may_run = least <= quantity <= most
    return {"": site.choose("", int(quantity != 0), int(may_run), whole=True)}


def lots(site):
    size = site.get("size")
    if size <= 0:
        raise Refused("a lot's size is not above 0")
    if "at_least" in site:
        fewest = max(0, math.ceil(divide(site.get("at_least"), size)))
        return {"": site.choose("", fewest, INF, whole=True, ends_only=True)}
    count = divide(site.get("quantity"), size)
    site.require(count >= 0 and is_whole(count), "the quantity is no whole number of lots")
    return {"": count}


def _price_list(site):
    """Each tier's key, start, end and price, in the order of the breaks."""
    side = "from" if "from" in site else "upto"
    price = "all_units" if "all_units" in site else "incremental"
    found = rows(site.world, site.env, site.declared.clauses["tiers"])
    tiers = [(site.get(side, env=env), key, site.get(price, env=env)) for key, env in found.items()]
    tiers.sort(key=lambda tier: tier[0])
    breaks = [tier[0] for tier in tiers]
    if not tiers or len(set(breaks)) < len(breaks) or breaks[0] < 0:
        raise Refused("a price list needs distinct breaks, of 0 or more")
    edges = [*breaks, INF] if side == "from" else [0, *breaks]
    return [(key, edges[n], edges[n + 1], price) for n, (_, key, price) in enumerate(tiers)]


def discount(site):
    quantity, tiers = site.get("quantity"), _price_list(site)
    written, shapes = site.declared.clauses["quantity"], site.world.shapes
    is_data = not shapes.has_vars(written)
    touched = [tier for tier in tiers if tier[1] <= quantity <= tier[2]]
    if is_data or shapes.is_whole(written):
        touched = touched[-1:] if "from" in site else touched[:1]
    if is_data:
        taken = touched
    else:
        taken = [tier for tier in touched if site.choose("chosen", 0, 1, whole=True, key=tier[0])]
    is_priced = len(taken) == 1 or (quantity == 0 and not taken)
    is_within = quantity <= site.get("maximum", INF)
    # In a merged chain, a `maximum` that holds an instruction is a rule for the plan.
    is_rule = shapes.has_vars(site.declared.clauses.get("maximum"))
    if is_data and not (is_priced and (is_within or is_rule)):
        raise Refused("a quantity that is data is not on the price list")
    site.require(is_priced and is_within, "the quantity is not on the price list")
    if "all_units" in site:
        value = sum(price * quantity for *_, price in taken)
    else:
        value = done = 0
        for _, _, end, price in tiers:
            value += price * (min(end, quantity) - done)
            done = min(end, quantity)
    chosen = {tier[0]: int(tier in taken) for tier in tiers}
    return {"": value, "chosen": chosen, "amount": {k: on * quantity for k, on in chosen.items()}}


def target(site):
    missing = site.get("goal") - site.get("quantity")
    most = {s: site.get(f"max_{s}", INF) if s in site else 0 for s in ("under", "over")}
    highest = min(most["under"], most["over"] + missing)
    under = site.choose("under", max(missing, 0), highest, ends_only=True)
    over = under - missing
    value = site.get("under", 0) * under + site.get("over", 0) * over
    return {"": value, "under": under, "over": over}


def cover(site):
    clause = "exactly" if "exactly" in site else "at_least"
    if "ahead" in site:
        count = site.get("ahead")
        if count < 0 or not is_whole(count):
            raise Refused("`ahead` is not a whole number, 0 or more")
        need = sum(site.get(clause, env=env) for env in site.coming()[: int(count)])
    else:
        need = site.get(clause)
    lacking = need - site.get("supply")
    most = min(lacking if clause == "exactly" else INF, INF if "penalty" in site else 0)
    shortfall = site.choose("shortfall", max(lacking, 0), most, ends_only=True)
    return {"": site.get("penalty", 0) * shortfall, "shortfall": shortfall}


def transit(site):
    """Follows every shipment of the lane, from its departure to its arrival."""
    name, now = site.period()
    own, arriving, underway = rows(site.world, {}, site.declared.domain), 0, 0

    def bound_at(period):
        env = site.env | {name: period}
        return env if key_of(env.values()) in own else None

    for period in now.root.members:
        if (env := bound_at(period)) is None:
            continue
        lead, quantity = site.get("lead", env=env), site.get("quantity", env=env)
        if not 0 <= lead < INF or not is_whole(lead):
            raise Refused("a lead is not a whole number, 0 or more")
        due, scheduled = period.position + lead, site.get("scheduled", 0, env)
        if quantity and bound_at(now.root.at(due)) is None:
            if not site.world.shapes.has_vars(site.declared.clauses["quantity"]):
                raise Refused("a shipment that is data never arrives")
            site.require(False, "a shipment never arrives")
        arriving += quantity * (due == now.position) + scheduled * (period is now)
        underway += quantity * (period.position <= now.position < due)
        underway += scheduled * (period.position > now.position)
    return {"": arriving, "underway": underway}


def curve(site):
    found = rows(site.world, site.env, site.declared.clauses["points"]).values()
    points = sorted((site.get("at", env=env), site.get("value", env=env)) for env in found)
    if not points or len(dict(points)) < len(points):
        raise Refused("a curve needs points, each with an `at` of its own")
    quantity = site.get("quantity")
    is_on = points[0][0] <= quantity <= points[-1][0]
    if not is_on and not site.world.shapes.has_vars(site.declared.clauses["quantity"]):
        raise Refused("a quantity that is data is off the curve")
    site.require(is_on, "the quantity is off the curve")
    for (start, low), (end, high) in pairwise(points):
        if start <= quantity <= end:
            return {"": low + divide((high - low) * (quantity - start), end - start)}
    return {"": points[0][1]}


CONSTRUCTS = {
    "cover": cover,
    "curve": curve,
    "discount": discount,
    "lots": lots,
    "stock": stock,
    "switch": switch,
    "target": target,
    "transit": transit,
}
