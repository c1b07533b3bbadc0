"""Small specs for what the random ones do not hold, each against the interpreter by every route."""

import pytest

from tests.reference.case import ROUTES, Case
from tests.reference.comparison import compare
from tests.support import scm

BOM = """
    set Item = {spoke, bike, wheel, frame}
    set Bom within Item * Item = {(bike, wheel), (wheel, spoke), (bike, frame), (frame, spoke)}
    param usage[Bom] = {(bike, wheel): 2, (wheel, spoke): 3, (bike, frame): 1, (frame, spoke): 1}
    param spare[Item] = [1, 0, 1, 9]
    param net[i in Item] =
        max(0, 2 * (i == "bike") + sum(usage[j, i] * net[j] for (j, i) in Bom) - spare[i])
"""
RANKS = """
    var a: integer <= 4
    var b: integer <= 4
    constraint room: a + 2 * b <= 8
    maximize first: a + b within first / 3
    then minimize second: a - b within 1
    then maximize third: 3 * a - b
"""
CHAIN = """
    periods T = 1..2
    centre mill {
        var made[T]: integer <= 2
        let peak = max(made[t] for t in T)
        constraint low: peak <= 5
        maximize output { local sum(made) } within 1
        then minimize cost: made[1] + 2 * made[2]
    }
    centre shop {
        receive top = mill.peak
        receive sent[t in T] = mill.made[t]
        param so_far[t in T] = sent[t] + (so_far[t - 1] else 0)
        var sold[t in T]: integer <= so_far[t]
        maximize profit: sum(sold[t] for t in T, k in 1..top)
    }
"""
SPECS = {
    "a bill of materials": f"{BOM} var x[i in Item]: integer >= net[i] <= net[i] minimize o: sum(x)",
    "a balance that looks ahead": """
        periods T = {a, b, c, d}
        param gain[T] = [3, -5, 4, 1]
        param ahead[t in T] = gain[t] + (if (ahead[t + 1] else 0) > 0 then ahead[t + 1] else 0)
        param top[t in T]: T = if t == last(T) then t else if gain[t] > 3 then t else top[t + 1]
        kpi seen[t in T] = top[t]
        var x[t in T]: binary
        maximize o: sum(ahead[t] * ord(top[t]) * x[t] for t in T)
    """,
    "numbers and steps": """
        set Size = {10, "2.5", -3}
        set Age = 0..2
        periods T = {jan, feb, mar}
        param lead[Age] = [0, 1, 2]
        var x[T]: integer <= 2
        let older[a in Age] = sum(number(s) for s in Size) * (lead[a - 1] else 7) + number(a)
        let apart[t in T, u in T] = t + 1 - u - 1
        let recent[t in T, a in Age] = sum((k + 1) * (x[t - k] else 0) for k in -1..lead[a])
        constraint gaps[t in T, k in 1..2]: x[t] + (x[t + k] else 0) <= k + 1
        kpi before[t in T where t > first(T)] = max(u for u in T where u < t)
        kpi later[t in T] = max(t, "feb")
        kpi least = min(a for a in Age where lead[a] > 0)
        maximize o: sum(recent) + sum(older) + sum(apart)
    """,
    "functions": """
        set N = {-7, 0, 8}
        var x: binary
        let left[n in N] = mod(number(n), 3) + 10 * mod(number(n), -2.5) + mod(0.3, 0.1)
        let waves[n in N] = sin(number(n)) + cos(2) + atan2(number(n), -1) + asin(0.3) + acos(-1)
        let growth = ln(2) * exp(1.5)
        let far = great_circle(51.5, -0.1, -33.9, 151.2) + great_circle(10, 20, 10, 20)
        maximize o: x * (sum(left) + sum(waves) + growth + far)
    """,
    "unions and binaries": """
        set N = {a, b, c, d}
        set A within N = {c}
        set B within N = {a, c}
        set C = A union B union {n for n in N where n == "d"}
        var on[N]: binary
        constraint needs[n in C]: on[n] implies on["b"]
        constraint bars: on["a"] implies not on["d"]
        constraint one: not on["c"] implies (on["d"])
        maximize o: sum(ord(n) * on[n] for n in C) - on["b"]
    """,
    "a var's default": """
        periods T = 1..4
        var x[t in T where t != 2]: integer <= 2 default ord(t) + 5
        var on[t in T where t > 2]: binary default 1
        let pair[t in T] = x[t] + (x[t - 1] else 100)
        constraint rule[t in T where t > 1]: on[t] implies x[t - 1] <= 7
        constraint tied[t in T]: on[t] implies on[last(T)]
        maximize o: sum(pair) - sum(on)
    """,
    "peaks, floors and distances": """
        set W = {a, b}
        param weight[W] = [2, -1]
        var x[W]: integer >= -2 <= 3
        var on: binary
        let peak = max(x[w] for w in W)
        constraint near: abs(x["a"] - x["b"] - 1) <= 2
        constraint nested: max(abs(x["a"]), 1 - min(x["a"], x["b"])) <= 3
        constraint closer: on implies abs(x["a"] + 1) <= 1
        minimize o: 3 * peak - on - mean(x) - 2 * min(x)
            + sum(if weight[w] > 0 then weight[w] * max(x[w], 0) else weight[w] * min(x[w], 1) for w in W)
    """,
    "a backlog at the start that is a var": """
        periods T = 1..2
        var owed: integer <= 3
        var make[T]: integer <= 2
        stock s[t in T]: integer { opening_backlog owed inflow make[t] outflow 1 backlog 2 }
        maximize o: 5 * owed - sum(s.backlog) - sum(make)
    """,
    "transit over working days": """
        periods T = 1..5
        set Work = {t for t in T where t != 3}
        param days[T] = [2, 2, 0, 0, 1]
        var ship[Work]: integer <= 1
        transit steady[t in Work] { quantity ship[t] lead 1 scheduled ord(t) }
        transit uneven[t in T] { quantity (ship[t] else 0) lead days[t] }
        transit known[t in T] { quantity 2 * (t < 3) lead days[t] + 1 scheduled 1 }
        maximize o: sum(steady) + sum(uneven.underway) + sum(known.underway) + sum(ship)
    """,
    "a curve and a binary": """
        set P = {a, b, c}
        param q[P] = [3, -2, 0]
        param v[P] = [1, 4, -2]
        var x: integer >= -4 <= 4
        var on: binary
        curve bent { quantity x points k in P at q[k] value v[k] }
        curve known[n in P] { quantity q[n] / 2 points k in P at q[k] value v[k] }
        constraint cap: on implies bent <= 0
        maximize o: bent + 5 * on + sum(known)
    """,
    "ranks": RANKS,
    "ranks in a chain": CHAIN,
}
SCENARIOS = {
    "one entry of a recurrence": f"""{SPECS["a bill of materials"]}
        scenario s {{ param net[i in Item where i == "wheel"] = net[i] + 10 }}""",
    "other ranks": f"{RANKS} scenario s {{ minimize third: a then maximize other: first }}",
    "one objective for several": f"{RANKS} scenario s {{ maximize second: first + b }}",
    "the last rank dropped": f"{RANKS} scenario s {{ drop third }}",
}


@pytest.mark.parametrize("name", [*SPECS, *SCENARIOS])
def test_a_feature(name, tmp_path):
    case = Case(SPECS[name]) if name in SPECS else Case(SCENARIOS[name], "s")
    # In a core spec a `max` is a plain var, which may stay loose where nothing pushes it.
    routes = ROUTES[:2] if case.text == CHAIN else ROUTES
    verdict = compare(case, tmp_path, routes)
    assert (verdict.disagreements, verdict.outcome.partition(",")[0]) == ([], "optimal")


@pytest.mark.parametrize("name", SPECS)
def test_it_is_formatted_and_typeset(project, name):
    path = project.spec(SPECS[name])
    before = scm("compile", path, "--to", "markdown")
    assert (
        before.exit_code == scm("fmt", path).exit_code == scm("fmt", "--check", path).exit_code == 0
    )
    assert scm("compile", path, "--to", "markdown").stdout == before.stdout
