"""What one centre, or a spec without centres, decides: vars, rules, an objective and KPIs."""

from tests.reference.generator import expressions as x
from tests.reference.generator.constructs import CONSTRUCTS
from tests.reference.generator.extremes import convex


def var(d, kind):
    """Declares a var that the budget of plans has room for."""
    low, high = (
        d.pick((0, 1), (0, 2), (0, 2), (0, 3), (-1, 1), (1, 2)) if kind != "binary" else (0, 1)
    )
    values = high - low + 1
    room = max(n for n in range(1, 5) if n == 1 or d.plans * values**n <= d.most_plans)
    index = x.index(d, room, scalar=0.15)
    name, head, scope = d.header("y" if kind == "binary" else "x", index)
    d.plans *= values**index.size
    d.features.add(f"{kind or 'continuous'} var")
    tags = ("linear", "bounded", "decision", "plain")
    default = ""
    if scope and d.chance(0.22):
        head, index, default = _sparse(d, head, index, scope, kind)
        tags += ("default",) * bool(default)
    if kind == "binary":
        return d.declare(f"var {head}: binary{default}", name, index, *tags, "binary")
    if d.chance(0.2):
        high = f"min({high}, {max(low, 0)} + {x.size(d, scope)})"
    elif d.tagged("received") and d.chance(0.4):
        high = x.reference(d, scope, d.any_tagged("received"))
        d.features.add("instruction as a bound")
    line = f"var {head}{kind and ': ' + kind}{f' >= {low}' if low else ''} <= {high}"
    return d.declare(line + default, name, index, *tags)


def _sparse(d, head, index, scope, kind):
    """A var's head and index with some entries left out, and perhaps a `default` for those."""
    d.features.add("sparse var")
    if " where " not in head:
        index = x.narrowed(d, index)
        head = f"{head.partition('[')[0]}[{index.template.format(*scope)}]"
    if d.chance(0.3):
        return head, index, ""
    d.features.add("sparse var with a default")
    value = d.pick("0", "1")
    if kind != "binary" and d.chance(0.5):
        value = d.pick("2", "-1", "5") if kind else f"({x.number(d, scope)})"
    return head, index, f" default {value}"


def _row(d, scope, tag):
    left, right = x.linear(d, scope, d.pick(1, 1, 2), tag), x.size(d, scope)
    if d.chance(0.25):
        return f"{left} {d.pick('<=', '>=', '==')} {x.linear(d, scope, 0, tag)}"
    return d.pick(
        *[f"{left} <= {right}"] * 4, f"-1 <= {left} <= {right}", f"{left} >= {d.pick(0, 0, 1)}"
    )


def constraint(d):
    name, head, scope = d.header("c", x.index(d, 4))
    d.lines.append(f"constraint {head}: {_row(d, scope, 'linear')}")
    d.droppable.append(name)
    return name


def _implies(d):
    if not (on := d.any_tagged("binary")):
        return None
    name, head, scope = d.header("c", on.index)
    row = _row(d, scope, "bounded")
    d.lines.append(f"constraint {head}: {d.pick('', 'not ')}{x.entry(on, scope)} implies {row}")
    d.droppable.append(name)
    return name


def _limit_on_slack(d):
    if not (slack := d.any_tagged("slack")):
        return None
    name, head, scope = d.header("c", slack.index)
    d.lines.append(f"constraint {head}: {x.entry(slack, scope)} <= {d.pick('1', '2', '3', 'inf')}")
    return name


def _let(d):
    index, tag = x.index(d, 4), d.pick("linear", "bounded")
    name, head, scope = d.header("l", index)
    return d.declare(f"let {head} = {x.linear(d, scope, 2, tag)}", name, index, "linear", tag)


def _limit_on_a_maximum(d):
    on = d.any_tagged("binary") if d.chance(0.25) else None
    name, head, scope = d.header("c", on.index if on else x.index(d, 3))
    peak = convex(d, scope, "bounded" if on else "linear")
    row = d.pick(
        f"{peak} <= {x.size(d, scope)}", f"2 - {peak} >= {x.linear(d, scope, 0, 'bounded')}"
    )
    if d.chance(0.08):
        d.features.add("max pushed either way")
        row = f"{x.number(d, scope, 0)} * {peak} {d.pick('<=', '>=', '==')} 1"
    d.lines.append(f"constraint {head}: {f'{x.entry(on, scope)} implies ' if on else ''}{row}")
    d.droppable.append(name)
    return name


def _cost_of_a_maximum(d):
    index = x.index(d, 3)
    name, head, scope = d.header("l", index)
    return d.declare(f"let {head} = {convex(d, scope)}", name, index, "cost")


def _construct(d):
    return d.one_of(CONSTRUCTS) if d.plans <= 2 * d.most_plans else None


RULES = {
    constraint: 3,
    _implies: 3,
    _limit_on_slack: 1,
    _let: 2,
    _limit_on_a_maximum: 0.8,
    _cost_of_a_maximum: 0.8,
    _construct: 8.5,
}


def _total(d, symbol, weight):
    binders, scope = d.bind(symbol.index)
    term = f"{weight(scope)} * {x.entry(symbol, scope)}"
    return f"sum({term} for {binders})" if binders else term


def objective_terms(d, sense):
    """Nearly everything that is decided counts, so that a wrong meaning moves the optimum."""
    gain, loss = ("+", "-") if sense == "maximize" else ("-", "+")

    def weight(scope):
        return x.number(d, scope) if d.chance(0.4) else d.pick("1", "2", "3", "0.5")

    terms = [f"{gain} {x.linear(d, {}, 2)}"]
    for symbol in d.tagged("linear") + d.tagged("priced"):
        if d.chance(0.85):
            terms.append(f"{d.pick(gain, gain, loss)} {_total(d, symbol, weight)}")
    terms += [
        f"{loss} {_total(d, cost, lambda scope: x.size(d, scope))}" for cost in d.tagged("cost")
    ]
    return terms


def joined(terms):
    return " ".join(terms).removeprefix("+ ") or "0"


def first_ranks(d):
    """Now and then, writes objectives that come first. Gives the word that the last one then needs."""
    if not d.chance(d.ranked_share):
        return ""
    d.features.add("ranks")
    then = ""
    for _ in range(d.pick(1, 1, 2)):
        name = d.fresh("rank")
        sense = d.pick("maximize", "minimize")
        # A rank with few terms leaves ties for the next.
        terms = [term for term in objective_terms(d, sense) if d.chance(0.5)]
        value = joined(terms) if terms else x.linear(d, {}, 1)
        allowance = d.pick("", "", "1", "2.5", f"abs({name}) / 2", x.size(d, {}))
        d.lines.append(f"{then}{sense} {name}: {value}{allowance and f' within {allowance}'}")
        then = "then "
    return then


def objectives(d, name):
    then = first_ranks(d)
    sense = d.pick("maximize", "minimize")
    d.lines.append(f"{then}{sense} {name}: {joined(objective_terms(d, sense))}")
    return name


def _ratio(d, scope):
    return f"{x.linear(d, scope)} / ({x.linear(d, scope, 0)})"


def _spread(d, scope):
    function = d.pick("stdev", "pstdev", "cv", "variance", "mean", "min", "max")
    binders, inner = d.one_of(x.DOMAINS, scope)
    return f"{function}({x.linear(d, inner)} for {binders})"


def _test_of_the_plan(d, scope):
    value = x.linear(d, scope, 0)
    test = f"{value} * 0.1 {x.operator(d)} {d.pick('0.1', '0.2', '0.3', '0.1000001')}"
    return d.pick(test, f"if {test} then {x.linear(d, scope)} else {x.number(d, scope)}")


def _function_of_the_plan(d, scope):
    return f"{d.pick('abs', 'floor', 'ceil', 'round', 'sqrt')}({x.linear(d, scope)})"


KPIS = {_ratio: 1, _spread: 1, _test_of_the_plan: 1, _function_of_the_plan: 1}


def kpi(d):
    _, head, scope = d.header("kpi", x.index(d, 3, scalar=0.6))
    d.lines.append(f"kpi {head} = {d.one_of(KPIS, scope)}")


def decisions(d, *, continuous=0.2):
    kinds = ["" if d.chance(continuous) else "integer", *["binary"] * d.chance(0.7)]
    d.random.shuffle(kinds)
    full, d.most_plans = d.most_plans, d.most_plans / 3 ** (len(kinds) - 1)
    for kind in kinds:
        var(d, kind)
        d.most_plans = full
    for _ in range(d.pick(1, 2, 2, 3)):
        d.one_of(RULES)
    if d.chance(0.35):
        kpi(d)
