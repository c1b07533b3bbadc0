"""What one centre, or a spec without centres, decides: vars, rules, an objective and KPIs."""

from tests.reference.generator import expressions as x
from tests.reference.generator.constructs import CONSTRUCTS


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
    if kind == "binary":
        return d.declare(f"var {head}: binary", name, index, "linear", "bounded", "binary")
    if d.chance(0.2):
        high = f"min({high}, {max(low, 0)} + {x.size(d, scope)})"
    elif d.tagged("received") and d.chance(0.4):
        high = x.reference(d, scope, d.any_tagged("received"))
        d.features.add("instruction as a bound")
    line = f"var {head}{kind and ': ' + kind}{f' >= {low}' if low else ''} <= {high}"
    return d.declare(line, name, index, "linear", "bounded")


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


def _construct(d):
    return d.one_of(CONSTRUCTS) if d.plans <= 2 * d.most_plans else None


RULES = {constraint: 3, _implies: 3, _limit_on_slack: 1, _let: 2, _construct: 7}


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
