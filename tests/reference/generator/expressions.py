"""Random expressions. A scope maps the bound names to their root sets; `W` is the periods."""

from tests.reference.generator.draft import Index

DECIMALS = ("0.1", "0.2", "0.3", "0.5", "0.7", "1.1", "1.5", "2.5")
# Each is a whole number, which floats miss by a little.
NOISY = ("0.3 / 0.1", "0.6 / 0.2 - 1", "0.7 / 0.1 - 6", "(0.1 + 0.2) / 0.3", "1.1 * 100 - 109")


def literal(d):
    return d.pick(*DECIMALS) if d.chance(0.3) else d.pick("1", "1", "2", "2", "3", "4", "0", "-1")


def index(d, most=9, *, over=None, scalar=0.3):
    """Binders with at most `most` rows, of which one runs over the root set `over`."""
    sets = [s for s in d.sets.values() if s.size <= most]
    firsts = [s for s in sets if over is None or s.roots == (over,)]
    if not firsts or (over is None and d.chance(scalar)):
        return Index()
    chosen = [d.pick(*firsts)]
    others = [s for s in sets if s.size * chosen[0].size <= most and s.roots != chosen[0].roots]
    others = [s for s in others if len(s.roots) == 1 and s.roots[0] not in chosen[0].roots]
    if others and d.chance(0.25):
        chosen.insert(d.pick(0, 1), d.pick(*others))
    binders, roots, size = [], (), 1
    for one in chosen:
        names = ", ".join(f"{{{len(roots) + n}}}" for n in range(len(one.roots)))
        binders.append(f"({names}) in {one.name}" if one.roots[1:] else f"{names} in {one.name}")
        roots, size = roots + one.roots, size * one.size
    plain = Index(", ".join(binders), roots, size, all(one.labels for one in chosen))
    return narrowed(d, plain) if d.chance(0.15) else plain


def narrowed(d, whole):
    """An index with a `where` added."""
    scope = {d.fresh("bound"): root for root in whole.roots}
    where = condition(d, scope, 1).replace("{", "{{").replace("}", "}}")
    for place, name in reversed(list(enumerate(scope))):
        where = where.replace(name, f"{{{place}}}")
    d.features.add("where in binders")
    return Index(f"{whole.template} where {where}", whole.roots, whole.size, is_whole=False)


def _bound(d, scope, root):
    names = [name for name in scope if scope[name] == root]
    return d.pick(*names) if names else None


def member(d, scope, root):
    """A member that exists."""
    name = _bound(d, scope, root)
    if name and d.chance(0.85):
        return name
    if d.chance(0.5) and (symbol := d.any_tagged(root)) and not symbol.index.roots.count(root):
        d.features.add("set-typed subscript")
        return f"{symbol.name}{_subscripts([member(d, scope, r) for r in symbol.index.roots])}"
    if root == "W" and d.chance(0.3):
        return d.pick("first(W)", "last(W)")
    d.features.add("written member")
    return d.pick(*d.sets[root].labels)


def period(d, scope):
    """A period that may lie outside the horizon."""
    start = _bound(d, scope, "W") or d.pick("first(W)", "last(W)")
    symbol = d.any_tagged("whole") if d.chance(0.6) else None
    step = reference(d, scope, symbol, steps=False) if symbol else d.pick("1", "1", "2")
    d.features.add("step by a param" if symbol else "step")
    return f"{start} {d.pick('-', '-', '+')} {step}"


def _subscripts(members):
    return f"[{', '.join(members)}]" if members else ""


def entry(symbol, scope):
    """A symbol at the names of its own binders."""
    return symbol.name + _subscripts(list(scope))


def reference(d, scope, symbol, *, steps=True):
    members = []
    is_inside = symbol.index.is_whole or ("default" in symbol.tags and d.chance(0.8))
    for root in symbol.index.roots:
        is_step = steps and root == "W" and d.chance(0.35)
        members.append(period(d, scope) if is_step else member(d, scope, root))
        is_inside &= not is_step
    text = symbol.name + _subscripts(members)
    if is_inside:
        return text
    if d.chance(0.004):
        d.features.add("else left out")
        return text
    d.features.add("else")
    if "truth" in symbol.tags:
        return f"({text} else {d.pick('true', 'false')})"
    return f"({text} else {d.pick('0', '0', '1') if symbol.tags & {'whole', 'binary'} else d.pick('0', '0', literal(d))})"


def _over_a_set(d, scope):
    binders, inner = d.bind(index(d, scalar=0))
    return binders, scope | inner


def _over_a_range(d, scope):
    if now := _bound(d, scope, "W"):
        name = d.fresh("w")
        low, high = (d.pick(now, period(d, scope), end) for end in ("first(W)", "last(W)"))
        return f"{name} in {low}..{high}", scope | {name: "W"}
    return None


def _over_a_selection(d, scope):
    if "R" not in d.sets or not (item := _bound(d, scope, "I")):
        return None
    name = d.fresh("j")
    return f"({item}, {name}) in R", scope | {name: "J"}


def _over_a_join(d, scope):
    if "R" not in d.sets:
        return None
    one, other, shared = d.fresh("i"), d.fresh("i"), d.fresh("j")
    inner = scope | {one: "I", shared: "J", other: "I"}
    return f"({one}, {shared}) in R, ({other}, {shared}) in R", inner


def _over_a_guarded_join(d, scope):
    if not (symbol := d.any_tagged("guarded")):
        return None
    item, now = d.fresh("i"), d.fresh("w")
    binders = d.pick(f"{item} in I, {now} in W", f"{now} in W, {item} in I")
    step = d.pick("", " + 1", " - 1")
    where = f"{symbol.name}_known[{item}] and {now}{step} == {symbol.name}[{item}]"
    return f"{binders} where {where}", scope | {item: "I", now: "W"}


DOMAINS = {
    _over_a_set: 5,
    _over_a_range: 3,
    _over_a_selection: 3,
    _over_a_join: 0.5,
    _over_a_guarded_join: 3,
}


def number(d, scope, depth=1):
    """Data."""
    return d.one_of(NUMBERS if depth > 0 else SIMPLE_NUMBERS, scope, depth - 1)


def size(d, scope):
    """Data that is 0 or more."""
    if d.chance(0.3):
        return f"abs({number(d, scope)})"
    return d.pick(*DECIMALS) if d.chance(0.2) else d.pick("1", "2", "2", "3")


def _literal(d, scope, depth):
    return literal(d)


def _param(d, scope, depth):
    symbol = d.any_tagged("number")
    return symbol and reference(d, scope, symbol)


def _ord(d, scope, depth):
    return f"ord({d.pick(*scope)})" if scope else None


def _ord_of_a_step(d, scope, depth):
    return f"ord({period(d, scope)})"


def _arithmetic(d, scope, depth):
    return f"({number(d, scope, depth)} {d.pick('+', '-', '*')} {number(d, scope, depth)})"


def _quotient(d, scope, depth):
    return f"({number(d, scope, depth)} / {d.pick('2', '0.5', '4', '-2', '3')})"


def _power(d, scope, depth):
    return d.pick(f"({number(d, scope, 0)}) ^ 2", "2 ^ -1", "sqrt(2.25)", "4 ^ 0.5")


def _function(d, scope, depth):
    one, other = number(d, scope, depth), number(d, scope, 0)
    return d.pick(f"min({one}, {other})", f"max({one}, {other})", f"abs({one})")


def _rounding(d, scope, depth):
    inner = d.pick(number(d, scope, depth), d.pick(*NOISY), f"{number(d, scope, 0)} * 1.5")
    return d.pick(f"floor({inner})", f"ceil({inner})", f"round({inner})", f"round({inner}, 1)")


def _choice_of_data(d, scope, depth):
    then, otherwise = number(d, scope, depth), number(d, scope, depth)
    return f"(if {condition(d, scope, depth)} then {then} else {otherwise})"


def _condition_as_number(d, scope, depth):
    return f"(1 * ({condition(d, scope, depth)}))"


def _sum_of_data(d, scope, depth):
    binders, inner = d.one_of(DOMAINS, scope)
    return f"sum({number(d, inner, depth)} for {binders})"


def _statistic(d, scope, depth):
    function = d.pick("min", "max", "mean", "mean", "variance", "pvariance")
    symbol = d.any_tagged("number")
    if symbol and symbol.index.roots and symbol.index.is_whole and d.chance(0.5):
        return f"{function}({symbol.name})"
    root, name = d.pick("I", "W"), d.fresh("n")
    return f"{function}({number(d, scope | {name: root}, depth)} for {name} in {root})"


def _count(d, scope, depth):
    binders, inner = d.one_of(DOMAINS, scope)
    return d.pick(f"count({d.pick(*d.sets)})", f"count({condition(d, inner, 0)} for {binders})")


SIMPLE_NUMBERS = {_literal: 4, _param: 6, _ord: 2, _ord_of_a_step: 0.6}
NUMBERS = SIMPLE_NUMBERS | {
    _arithmetic: 2,
    _quotient: 0.6,
    _power: 0.4,
    _function: 1,
    _rounding: 1,
    _choice_of_data: 1,
    _condition_as_number: 0.5,
    _sum_of_data: 0.7,
    _statistic: 0.8,
    _count: 0.5,
}


def condition(d, scope, depth=1):
    return d.one_of(CONDITIONS if depth > 0 else SIMPLE_CONDITIONS, scope, depth - 1)


def operator(d):
    return d.pick("==", "!=", "<", "<=", ">", ">=")


def _comparison(d, scope, depth):
    return f"{number(d, scope, depth + 1)} {operator(d)} {number(d, scope, 0)}"


def _comparison_on_the_edge(d, scope, depth):
    value, share = number(d, scope, 0), d.pick("0.1", "0.7", "1.1")
    sides = d.pick(
        (f"{value} * {share} * 3", f"{value} * ({share} + {share} + {share})"),
        (f"{value} + 0.1 + 0.2", f"{value} + 0.3"),
        (f"{value} * {share} / {share}", value),
    )
    return f" {operator(d)} ".join(sides)


def _chained_comparison(d, scope, depth):
    return f"{d.pick(0, 1)} {d.pick('<', '<=')} {number(d, scope, 0)} <= {d.pick(2, 3)}"


def _same_member(d, scope, depth):
    if not scope:
        return None
    name = d.pick(*scope)
    others = {other: root for other, root in scope.items() if other != name}
    return f"{name} {d.pick('==', '!=', '!=')} {member(d, others, scope[name])}"


def _time_order(d, scope, depth):
    return f"{period(d, scope)} {operator(d)} {member(d, scope, 'W')}"


def _membership(d, scope, depth):
    one = d.pick(*d.sets.values())
    names = [_bound(d, scope, root) for root in one.roots]
    if None in names:
        return None
    item = f"({', '.join(names)})" if names[1:] else names[0]
    collection = (
        f"{{{', '.join(d.random.sample(one.labels, 2)[: d.pick(1, 2)])}}}"
        if one.labels
        else one.name
    )
    return f"{item} {d.pick('in', 'in', 'not in')} {collection}"


def _truth(d, scope, depth):
    symbol = d.any_tagged("truth")
    return symbol and reference(d, scope, symbol)


def _logic(d, scope, depth):
    one, other = condition(d, scope, depth), condition(d, scope, depth)
    return d.pick(f"({one} and {other})", f"({one} or {other})", f"(not {one})")


def _quantifier(d, scope, depth):
    binders, inner = d.one_of(DOMAINS, scope)
    return f"{d.pick('any', 'all')}({condition(d, inner, depth)} for {binders})"


SIMPLE_CONDITIONS = {
    _comparison: 3,
    _comparison_on_the_edge: 1,
    _chained_comparison: 0.5,
    _same_member: 3,
    _time_order: 1,
    _membership: 4,
    _truth: 3,
}
CONDITIONS = SIMPLE_CONDITIONS | {_logic: 3, _quantifier: 1}


def linear(d, scope, depth=1, tag="linear"):
    """An expression with vars in it. With the tag `bounded`, its bounds follow from theirs."""
    return d.one_of(LINEAR if depth > 0 else {_var: 1}, scope, depth - 1, tag)


def _var(d, scope, depth, tag):
    return reference(d, scope, d.any_tagged(tag))


def _multiple(d, scope, depth, tag):
    factor, inner = number(d, scope, depth + 1), linear(d, scope, depth, tag)
    return d.pick(f"{factor} * {inner}", f"{inner} * {factor}", f"{factor} * {inner} / 2")


def _terms(d, scope, depth, tag):
    other = linear(d, scope, depth, tag) if d.chance(0.7) else number(d, scope, 0)
    return f"({linear(d, scope, depth, tag)} {d.pick('+', '+', '-')} {other})"


def _sum(d, scope, depth, tag):
    binders, inner = d.one_of(DOMAINS, scope)
    return f"sum({linear(d, inner, depth, tag)} for {binders})"


def _whole_sum(d, scope, depth, tag):
    symbol = d.any_tagged(tag)
    return f"sum({symbol.name})" if symbol.index.roots else None


def _choice(d, scope, depth, tag):
    otherwise = linear(d, scope, depth, tag) if d.chance(0.6) else literal(d)
    return f"(if {condition(d, scope)} then {linear(d, scope, depth, tag)} else {otherwise})"


def _product(d, scope, depth, tag):
    if not (symbol := d.any_tagged("binary")):
        return None
    on, other = reference(d, scope, symbol), linear(d, scope, depth, "bounded")
    return d.pick(f"{on} * {other}", f"{other} * {on}", f"(1 - {on}) * {other}")


def _product_of_written_members(d, scope, depth, tag):
    """The same label in both factors, where their sets have one in common."""
    pairs = [
        (on, other)
        for on in d.tagged("binary")
        for other in d.tagged("bounded")
        if on is not other and all(s.index.roots and s.index.is_whole for s in (on, other))
    ]
    if not pairs:
        return None
    on, other = d.pick(*pairs)
    label = d.pick(*d.sets[on.index.roots[0]].labels)

    def written(symbol):
        sets = [d.sets[root].labels for root in symbol.index.roots]
        return symbol.name + _subscripts([label if label in s else d.pick(*s) for s in sets])

    return f"{written(other)} * {written(on)}"


def _lagged_sum(d, scope, depth, tag):
    timed, lead = [s for s in d.tagged(tag) if "W" in s.index.roots], d.any_tagged("whole")
    if not (timed and lead):
        return None
    symbol, now = d.pick(*timed), d.fresh("w")
    then = f"{now} {d.pick('-', '+')} {reference(d, scope, lead, steps=False)}"
    members = [then if root == "W" else member(d, scope, root) for root in symbol.index.roots]
    return f"sum(ord({now}) * ({symbol.name}{_subscripts(members)} else 0) for {now} in W)"


LINEAR = {
    _var: 3,
    _multiple: 3,
    _terms: 3,
    _sum: 2,
    _whole_sum: 1,
    _choice: 1,
    _product: 3,
    _product_of_written_members: 6,
    _lagged_sum: 6,
}
