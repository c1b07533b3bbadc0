"""Random constructs. Each gives its name, or None if it would leave too many plans to try."""

from tests.reference.generator import expressions as x
from tests.reference.generator.draft import Symbol

_SWITCH_TAGS = ("linear", "bounded", "binary", "decision", "plain")


def _write(d, kind, head, clauses):
    clauses = [(word, text) for word, text in clauses.items() if text]
    d.random.shuffle(clauses)
    d.features.update(f"{kind} {word}" for word, _ in clauses)
    return f"{kind} {head} {{ {' '.join(f'{word} {text}' for word, text in clauses)} }}"


def _part(d, name, index, *tags):
    d.symbols.append(Symbol(name, index, frozenset(tags)))


def _limit(d, scope, *usual):
    """A clause that is data. In a chain, it may be an instruction."""
    if (received := d.any_tagged("received")) and d.chance(0.4):
        d.features.add("instruction as a limit")
        return x.reference(d, scope, received)
    return x.number(d, scope) if d.chance(0.12) else d.pick(*usual)


def _quantity(d, scope, tag="linear"):
    return x.linear(d, scope, d.pick(0, 0, 1), tag)


def _flow(d, scope, tag="linear"):
    if d.chance(0.35):
        return _quantity(d, scope, tag)
    return x.size(d, scope) if d.chance(0.8) else x.number(d, scope)


def _net_outflow(d, scope):
    """A demand less what is lost or comes back, which may be more than the demand."""
    d.features.add("stock with returns")
    back = x.linear(d, scope, 0, "bounded")
    return f"{d.pick('0.5', '1', x.size(d, scope))} - {d.pick('', '2 * ')}{back}"


def _cyclic_opening(d, name, scope, may_wait):
    """The stock starts as it ends. The interpreter needs a var for that, which a row ties to it."""
    d.features.add("stock in a cycle")
    start = d.fresh("x")
    d.lines.append(f"var {start}: integer >= {-may_wait:d} <= 2")
    d.plans *= 2
    end = ", ".join("last(W)" if root == "W" else x.member(d, {}, root) for root in scope.values())
    d.lines.append(f"constraint {d.fresh('c')}: {start} == {name}[{end}] - {name}.backlog[{end}]")
    return start


def _stock(d):
    index = x.index(d, 4, over="W")
    name, head, scope = d.header("s", index)
    others = {n: root for n, root in scope.items() if root != "W"}
    may_wait = d.chance(0.55)
    is_capped = d.chance(0.4)
    # With a backlog, flows of either sign are exact only if they have bounds.
    tag = "bounded" if may_wait else "linear"
    has_returns = d.chance(0.5 if may_wait else 0.1)
    outflow = _net_outflow(d, scope) if has_returns else _flow(d, scope, tag)
    opening = d.pick("2", "5", "6", "8", _flow(d, others, tag), *["-1", "-2"] * may_wait)
    if index.is_whole and d.chance(0.15):
        opening = _cyclic_opening(d, name, scope, may_wait)
    elif d.chance(0.15):
        opening = None
    clauses = {
        "inflow": d.chance(0.9) and _quantity(d, scope),
        "outflow": d.chance(0.9) and outflow,
        "opening": opening,
        "minimum": d.chance(0.2) and _limit(d, scope, "1", "0.5", "-2"),
        "maximum": is_capped and _limit(d, scope, "5", "8", "9"),
        "backlog": may_wait and _limit(d, scope, "inf", "inf", "3", "6"),
        "opening_backlog": may_wait and d.chance(0.3) and _flow(d, others, tag),
    }
    clauses["inflow"] = clauses["inflow"] or (not clauses["outflow"] and "1")
    if may_wait:
        d.plans *= 1.7**index.size
        _part(d, f"{name}.backlog", index, "linear", "decision")
    line = _write(d, "stock", head + d.pick("", "", "", ": integer"), clauses)
    return d.declare(line, name, index, "linear", "decision", *["bounded"] * is_capped)


def _switch(d):
    index = x.index(d, 3)
    name, head, scope = d.header("on", index)
    clauses = {
        "quantity": _quantity(d, scope, "bounded"),
        "minimum": d.chance(0.5) and _limit(d, scope, "1", "2", "1.5", "-1"),
        "maximum": d.chance(0.4) and _limit(d, scope, "1", "2", "2.5", "4", "-1"),
    }
    d.plans *= 1.4**index.size
    return d.declare(_write(d, "switch", head, clauses), name, index, *_SWITCH_TAGS)


def _switch_as_the_only_bound(d):
    index = x.index(d, 2)
    if d.plans * 4**index.size > d.most_plans:
        return None
    amount, head, _ = d.header("x", index)
    d.declare(f"var {head}{d.pick('', ': integer')}", amount, index, "linear", "bounded")
    name, head, scope = d.header("on", index)
    clauses = {
        "quantity": x.entry(d.symbols[-1], scope),
        "maximum": d.pick("2", "3", "2.5", "-1"),
        "minimum": d.chance(0.4) and "2",
    }
    d.plans *= 4**index.size
    return d.declare(_write(d, "switch", head, clauses), name, index, *_SWITCH_TAGS)


def _lots(d):
    index = x.index(d, 3)
    name, head, scope = d.header("n", index)
    word = d.pick("quantity", "at_least")
    clauses = {
        word: _quantity(d, scope),
        "size": d.pick("2", "2", "0.5", "0.1", "1.5", f"1 + {x.size(d, scope)}"),
    }
    tag = "linear" if word == "quantity" else "cost"
    return d.declare(_write(d, "lots", head, clauses), name, index, tag, "decision")


def _tiers_by_relation(d, tiers, name, root):
    pairs = f"(n, k) for n in {root}, k in {tiers} where ord(n) != ord(k)"
    d.lines.append(f"set Offered_{tiers} = {{{pairs}}}")
    d.features.add("discount tiers by relation")
    return f"({name}, k) in Offered_{tiers}"


def _discount(d):
    index = x.index(d, 3)
    name, head, scope = d.header("bill", index)
    side, count = d.pick("from", "upto"), d.pick(2, 2, 3)
    breaks = sorted(d.random.sample([1, 1.5, 2, 3, 4], count))
    if d.chance(0.8):
        breaks = [0, *breaks[:-1]] if side == "from" else [*breaks[:-1], d.pick("inf", 9)]
    d.random.shuffle(breaks)
    tiers = f"Tier_{name}"
    prices = [d.pick("1", "2", "3", "4", "0.5", "2.5") for _ in breaks]
    d.lines += [
        f"set {tiers} = {{{', '.join(d.random.sample('abc', count))}}}",
        f"param break_{name}[{tiers}] = [{', '.join(map(str, breaks))}]",
        f"param price_{name}[{tiers}] = [{', '.join(prices)}]",
    ]
    is_data = d.chance(0.15)
    uneven = scope and d.chance(0.2) and f" where ord(k) > 1 or {x.condition(d, scope, 0)}"
    binders = f"k in {tiers}{uneven or ''}"
    if scope and d.chance(0.3):
        binders = _tiers_by_relation(d, tiers, *d.pick(*scope.items()))
    clauses = {
        "quantity": d.pick(*x.NOISY, x.size(d, scope))
        if is_data
        else _quantity(d, scope, "bounded"),
        "tiers": binders,
        side: f"break_{name}[k]{d.pick('', '', '', ' * 0.1 * 3 / 0.3', ' * 1.1')}",
        d.pick(
            "all_units", "incremental"
        ): f"price_{name}[k]{d.pick('', '', f' + {x.size(d, scope)}')}",
        "maximum": d.chance(0.25) and _limit(d, scope, "2", "3", "3.5"),
    }
    d.plans *= 1.6**index.size
    line = _write(d, "discount", head, clauses)
    if is_data:
        d.features.add("discount on data")
        return d.declare(line, name, index, "priced")
    d.declare(line, name, index, "linear", "decision")
    if d.chance(0.4):
        part, (binders, inner), taken = d.pick("chosen", "amount"), d.bind(index), d.fresh("l")
        d.features.add(f"discount {part}")
        key = ", ".join([*inner, "k"])
        total = f"sum(ord(k) * ({name}.{part}[{key}] else 0) for k in {tiers})"
        d.declare(f"let {taken}{binders and f'[{binders}]'} = {total}", taken, index, "linear")
    return name


def _target(d):
    index = x.index(d, 3)
    name, head, scope = d.header("aim", index)
    sides = d.pick(["under", "over"], ["under", "over"], ["under"], ["over"])
    clauses = {"quantity": _quantity(d, scope), "goal": _flow(d, scope)}
    for side in sides:
        clauses[side] = x.size(d, scope) if d.chance(0.85) else "0"
        clauses[f"max_{side}"] = d.chance(0.25) and _limit(d, scope, "1", "2", "3")
        _part(d, f"{name}.{side}", index, "slack")
    d.plans *= 1.3**index.size
    return d.declare(_write(d, "target", head, clauses), name, index, "cost", "decision")


def _cover(d):
    looks_ahead = d.chance(0.6)
    index = x.index(d, 4, over="W") if looks_ahead else x.index(d, 4)
    name, head, scope = d.header("need", index)
    clauses = {
        "supply": _quantity(d, scope),
        d.pick("at_least", "at_least", "exactly"): _flow(d, scope),
        "ahead": looks_ahead and d.pick("1", "2", "0", x.NOISY[1], f"ord({d.pick(*scope)})"),
        "penalty": d.chance(0.85) and x.size(d, scope),
    }
    _part(d, f"{name}.shortfall", index, "slack")
    return d.declare(_write(d, "cover", head, clauses), name, index, "cost")


def _transit(d):
    index = x.index(d, 4, over="W")
    name, head, scope = d.header("move", index)
    now = next(bound for bound, root in scope.items() if root == "W")
    leads = ["0", "1", "1", "2", x.NOISY[2], f"mod(ord({now}), 2)", f"max(0, 3 - ord({now}))"]
    if whole := d.any_tagged("whole"):
        leads += [f"abs({x.reference(d, scope, whole)})"] * 3
    lead = d.pick(*leads)
    is_data = d.chance(0.15)
    quantity = x.size(d, scope) if is_data else _quantity(d, scope, "bounded")
    if d.chance(0.9 if is_data else 0.5):
        quantity = f"(if ord({now}) + {lead} <= count(W) then {quantity} else 0)"
    clauses = {"quantity": quantity, "lead": lead, "scheduled": d.chance(0.4) and x.size(d, scope)}
    tags = ["priced"] if is_data else ["linear", "bounded"]
    _part(d, f"{name}.underway", index, *tags)
    return d.declare(_write(d, "transit", head, clauses), name, index, *tags)


def _curve(d):
    index = x.index(d, 3)
    name, head, scope = d.header("bend", index)
    ends = [d.pick("-3", "-1", "0", "0", "1"), d.pick("3", "4", "9")]
    places = ends + d.random.sample(["0.5", "1.5", "2"], d.pick(0, 1, 1, 2))
    d.random.shuffle(places)
    points = f"Point_{name}"
    d.lines += [
        f"set {points} = 1..{len(places)}",
        f"param at_{name}[{points}] = [{', '.join(places)}]",
        f"param value_{name}[{points}] = [{', '.join(x.literal(d) for _ in places)}]",
    ]
    is_data = d.chance(0.15)
    uneven = scope and d.chance(0.2) and f" where ord(k) > 1 or {x.condition(d, scope, 0)}"
    clauses = {
        "quantity": d.pick(*x.NOISY, x.size(d, scope)) if is_data else _quantity(d, scope),
        "points": f"k in {points}{uneven or ''}",
        "at": f"at_{name}[k]{d.pick('', '', '', ' * 0.1 * 3 / 0.3', ' * 1.1')}",
        "value": f"value_{name}[k]{d.pick('', '', f' * {x.number(d, scope, 0)}')}",
    }
    return d.declare(
        _write(d, "curve", head, clauses), name, index, "priced" if is_data else "linear"
    )


CONSTRUCTS = {
    _stock: 5,
    _switch: 3,
    _switch_as_the_only_bound: 1,
    _lots: 2,
    _discount: 4,
    _target: 2,
    _cover: 2.5,
    _transit: 2.7,
    _curve: 2.7,
}
