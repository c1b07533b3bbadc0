"""Parts that share nothing, so each has its own optimum.

Generated from additions.scm by spec-compiler.
Run it to solve the model, or import it for `load_data` and `build`.
"""

import bisect
import json
import math
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import pyomo.environ as pyo

DATA_FILE = Path(__file__).with_suffix(".data.json")
SCIP_OPTIONS = {}


def load_data(path=DATA_FILE):
    """Sets as lists, scalars as they are, and indexed params as dicts."""
    stored = json.loads(Path(path).read_text(encoding="utf-8"))
    data = dict(stored["scalars"])
    for name, members in stored["sets"].items():
        data[name] = [tuple(x) if isinstance(x, list) else x for x in members]
    for name, rows in stored["params"].items():
        data[name] = {tuple(k) if len(k) > 1 else k[0]: value for *k, value in rows}
    return data


def build(data):
    m = pyo.ConcreteModel("additions")

    m.Week = pyo.Set(initialize=data["Week"])
    lead = m.lead = whole(data["lead"], "lead")
    open_orders = m.open_orders = defaultdict(lambda: 0, data["open_orders"])

    m.ship = pyo.Var(m.Week, domain=pyo.NonNegativeReals)

    require(
        all(lead >= 0 and lead < math.inf and lead == floor(lead) for t in m.Week),
        "arriving: `lead` must be a whole number, 0 or more",
    )

    @m.Expression(m.Week)
    def arriving_leaving(m, t):
        return m.ship[t]

    arriving_scheduled = {t: open_orders[t] for t in m.Week}

    @m.Expression(m.Week)
    def arriving(m, t):
        return arriving_scheduled[t] + entry(m.arriving_leaving, t - lead, 0)

    @m.Expression(m.Week)
    def arriving_underway(m, t):
        return total(
            arriving_scheduled[u]
            for u in between(m.Week, m.Week.ord(t) + 1, m.Week.ord(m.Week.last()))
        ) + pyo.quicksum(
            m.arriving_leaving[u]
            for u in between(m.Week, m.Week.ord(t) + 1 - lead, m.Week.ord(t))
        )

    Week_set = set(m.Week)
    arriving_too_late_index = [t for t in m.Week if t + lead not in Week_set]

    @m.Constraint(arriving_too_late_index)
    def arriving_too_late(m, t):
        return m.arriving_leaving[t] == 0

    m.store = pyo.Var(m.Week, domain=pyo.NonNegativeReals)

    first_week = m.Week.first() if m.Week else None

    @m.Constraint(m.Week)
    def store_balance(m, t):
        previous_store = m.store[t - 1] if t != first_week else 0
        return m.store[t] == previous_store + m.arriving[t] - 10

    per_piece = m.per_piece = data["per_piece"]

    @m.Expression()
    def shipping(m):
        return per_piece * (
            pyo.quicksum(m.ship[t] for t in m.Week)
            + pyo.quicksum(m.store[t] for t in m.Week)
        )

    m.Day = pyo.Set(initialize=data["Day"])
    days_away = m.days_away = all_whole(data["days_away"], "days_away")

    m.send = pyo.Var(m.Day, domain=pyo.NonNegativeReals)

    require(
        all(
            days_away[t] >= 0
            and days_away[t] < math.inf
            and days_away[t] == floor(days_away[t])
            for t in m.Day
        ),
        "landing: `lead` must be a whole number, 0 or more",
    )

    @m.Expression(m.Day)
    def landing_leaving(m, t):
        return m.send[t]

    landing_lead = {t: days_away[t] for t in m.Day}

    Day_by_day = group((if_known(lambda: u + landing_lead[u]), u) for u in m.Day)

    @m.Expression(m.Day)
    def landing(m, t):
        return pyo.quicksum(m.landing_leaving[u] for u in Day_by_day[t])

    @m.Expression(m.Day)
    def landing_underway(m, t):
        return pyo.quicksum(
            m.landing_leaving[u] for u in m.Day if u <= t and u + landing_lead[u] > t
        )

    Day_set = set(m.Day)
    landing_too_late_index = [t for t in m.Day if t + landing_lead[t] not in Day_set]

    @m.Constraint(landing_too_late_index)
    def landing_too_late(m, t):
        return m.landing_leaving[t] == 0

    @m.Constraint()
    def delivered(m):
        return m.landing[3] >= 4

    @m.Expression()
    def sending(m):
        return pyo.quicksum(t * m.send[t] for t in m.Day)

    m.Point = pyo.Set(initialize=data["Point"])
    tonnes = m.tonnes = data["tonnes"]
    price = m.price = data["price"]

    m.load_ = pyo.Var(domain=pyo.Reals, bounds=(20, None))

    require(any(True for k in m.Point), "fuel: it has no point")
    fuel_at = {k: tonnes[k] for k in m.Point}
    require(
        all(abs(fuel_at[k]) < math.inf for k in m.Point), "fuel: `at` must be finite"
    )
    fuel_value = {k: price[k] for k in m.Point}
    require(
        all(abs(fuel_value[k]) < math.inf for k in m.Point),
        "fuel: `value` must be finite",
    )

    levels = Levels()
    Point_by_at = group((if_known(lambda: levels[fuel_at[k2]]), k2) for k2 in m.Point)
    require(
        all(
            sum(1 for k2 in Point_by_at[if_known(lambda: levels[fuel_at[k]])]) == 1
            for k in m.Point
        ),
        "fuel: another point has the same `at`",
    )

    m.fuel_chosen = pyo.Var(m.Point, domain=pyo.Binary)

    fuel_end = {
        k: min(fuel_at[k2] for k2 in m.Point if above(fuel_at[k2], fuel_at[k]))
        if any(above(fuel_at[k2], fuel_at[k]) for k2 in m.Point)
        else fuel_at[k]
        for k in m.Point
    }

    def fuel_along_bounds(m, k):
        return 0, total([fuel_end[k], -fuel_at[k]])

    m.fuel_along = pyo.Var(
        m.Point, domain=pyo.NonNegativeReals, bounds=fuel_along_bounds
    )

    fuel_slope = {
        k: total(
            [
                total(
                    fuel_value[k2]
                    for k2 in Point_by_at[if_known(lambda: levels[fuel_end[k]])]
                ),
                -fuel_value[k],
            ]
        )
        / total([fuel_end[k], -fuel_at[k]])
        if above(fuel_end[k], fuel_at[k])
        else 0
        for k in m.Point
    }

    @m.Expression()
    def fuel(m):
        return pyo.quicksum(
            fuel_value[k] * m.fuel_chosen[k] + fuel_slope[k] * m.fuel_along[k]
            for k in m.Point
        )

    @m.Constraint()
    def fuel_on_curve(m):
        return m.load_ == pyo.quicksum(
            fuel_at[k] * m.fuel_chosen[k] + m.fuel_along[k] for k in m.Point
        )

    @m.Constraint()
    @even_if_empty
    def fuel_one_piece(m):
        return pyo.quicksum(m.fuel_chosen[k] for k in m.Point) == 1

    @m.Constraint(m.Point)
    def fuel_piece_end(m, k):
        return m.fuel_along[k] <= total([fuel_end[k], -fuel_at[k]]) * m.fuel_chosen[k]

    require(any(True for k in m.Point), "known_fuel: it has no point")
    known_fuel_at = {k: tonnes[k] for k in m.Point}
    require(
        all(abs(known_fuel_at[k]) < math.inf for k in m.Point),
        "known_fuel: `at` must be finite",
    )
    known_fuel_value = {k: price[k] for k in m.Point}
    require(
        all(abs(known_fuel_value[k]) < math.inf for k in m.Point),
        "known_fuel: `value` must be finite",
    )

    Point_by_at_ = group(
        (if_known(lambda: levels[known_fuel_at[k2]]), k2) for k2 in m.Point
    )
    require(
        all(
            sum(1 for k2 in Point_by_at_[if_known(lambda: levels[known_fuel_at[k]])])
            == 1
            for k in m.Point
        ),
        "known_fuel: another point has the same `at`",
    )

    known_fuel_quantity = 4
    known_fuel_end = {
        k: min(
            known_fuel_at[k2]
            for k2 in m.Point
            if above(known_fuel_at[k2], known_fuel_at[k])
        )
        if any(above(known_fuel_at[k2], known_fuel_at[k]) for k2 in m.Point)
        else known_fuel_at[k]
        for k in m.Point
    }
    require(
        any(
            at_least(known_fuel_quantity, known_fuel_at[k])
            and (
                below(known_fuel_quantity, known_fuel_end[k])
                or (
                    equal(known_fuel_end[k], known_fuel_at[k])
                    and equal(known_fuel_quantity, known_fuel_at[k])
                )
            )
            for k in m.Point
        ),
        "known_fuel: its quantity lies outside its points",
    )
    known_fuel_slope = {
        k: total(
            [
                total(
                    known_fuel_value[k2]
                    for k2 in Point_by_at_[if_known(lambda: levels[known_fuel_end[k]])]
                ),
                -known_fuel_value[k],
            ]
        )
        / total([known_fuel_end[k], -known_fuel_at[k]])
        if above(known_fuel_end[k], known_fuel_at[k])
        else 0
        for k in m.Point
    }
    known_fuel = m.known_fuel = total(
        total(
            [
                known_fuel_value[k],
                known_fuel_slope[k] * total([known_fuel_quantity, -known_fuel_at[k]]),
            ]
        )
        for k in m.Point
        if at_least(known_fuel_quantity, known_fuel_at[k])
        and (
            below(known_fuel_quantity, known_fuel_end[k])
            or (
                equal(known_fuel_end[k], known_fuel_at[k])
                and equal(known_fuel_quantity, known_fuel_at[k])
            )
        )
    )

    m.work = pyo.Var(m.Day, domain=pyo.NonNegativeReals)

    @m.Constraint()
    @even_if_empty
    def all_done(m):
        return pyo.quicksum(m.work[t] for t in m.Day) == 12

    m.peak_max = pyo.Var(domain=pyo.Reals)

    @m.Expression()
    def peak(m):
        return m.peak_max

    require(any(True for t in m.Day), "peak: `max` needs a value, and has too few")

    @m.Constraint(m.Day)
    def peak_max_covers(m, t):
        return m.peak_max >= m.work[t]

    m.left = pyo.Var(domain=pyo.NonNegativeReals, bounds=(0, 3))

    m.right = pyo.Var(domain=pyo.NonNegativeReals)

    m.close_abs = pyo.Var(domain=pyo.Reals)

    @m.Constraint()
    def close(m):
        return m.close_abs <= 2

    @m.Constraint()
    def close_abs_covers(m):
        return m.close_abs >= m.right - m.left

    @m.Constraint()
    def close_abs_covers2(m):
        return m.close_abs >= -m.right + m.left

    m.balanced_min = pyo.Var(domain=pyo.Reals)

    @m.Expression()
    def balanced(m):
        return m.balanced_min

    @m.Constraint()
    def balanced_min_covers(m):
        return m.balanced_min <= m.right

    @m.Constraint()
    def balanced_min_covers2(m):
        return m.balanced_min <= 2 * m.left

    @m.Objective(sense=pyo.minimize)
    def cost(m):
        return m.shipping + m.sending + m.fuel + known_fuel + m.peak - m.balanced

    # The vars that stand for a max, min or abs, each with its way and its rows.
    m._extremes = [
        (m.peak_max, -1, [m.peak_max_covers]),
        (m.close_abs, -1, [m.close_abs_covers, m.close_abs_covers2]),
        (m.balanced_min, 1, [m.balanced_min_covers, m.balanced_min_covers2]),
    ]

    return m


def group(pairs):
    """The values of (key, value) pairs, listed by key."""
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


def entry(component, key, otherwise):
    """A var or let at a key that may be outside the horizon or its domain."""
    if key in component:
        return component[key]
    return otherwise


def between(periods, first, last):
    """The periods from one position to another, cut at the horizon's ends."""
    first, last = max(first, 1), min(last, len(periods))
    positions = range(int(first), int(last) + 1) if first <= last else ()
    return [periods.at(position) for position in positions]


def even_if_empty(rule):
    """For a row that has vars unless a set is empty. Then it is just true or false."""
    tolerant = pyo.simple_constraint_rule(rule)
    tolerant.__name__ = rule.__name__
    return tolerant


def require(condition, message):
    if not condition:
        raise ValueError(message)


def if_known(read):
    """A key to join on, or one that matches nothing where the data has none."""
    try:
        return read()
    except (LookupError, ValueError, ArithmeticError):
        return object()


def noise(size):
    """The largest difference that is only float noise, between numbers of that size."""
    return min(1e-12 * size, 0.001)


def equal(a, b):
    return a == b or abs(a - b) <= noise(max(abs(a), abs(b)))


def below(a, b):
    return a < b and not equal(a, b)


def above(a, b):
    return a > b and not equal(a, b)


def at_least(a, b):
    return a > b or equal(a, b)


class Levels(dict):
    """One key for all the numbers that are equal but for float noise."""

    def __init__(self):
        self.sorted = []

    def __missing__(self, x):
        at = bisect.bisect(self.sorted, x)
        near = self.sorted[max(at - 1, 0) : at + 1]
        self[x] = next((self[y] for y in near if equal(x, y)), x)
        self.sorted.insert(at, x)
        return self[x]


def total(terms):
    """A sum, without the float noise that is left where numbers cancel."""
    terms = list(terms)
    if not all(isinstance(x, int | float) and math.isfinite(x) for x in terms):
        return sum(terms)
    exact, size = math.fsum(terms), sum(map(abs, terms))
    if exact.is_integer() or abs(exact) >= 0.01 * size:
        return exact
    if abs(exact) <= noise(size / 2):
        return 0
    scale = 10.0 ** min(max(13 - math.floor(math.log10(size)), 3), 300)
    return round(exact * scale) / scale


def snapped(x):
    """The whole number that x is but for float noise, or else x."""
    if math.isfinite(x) and abs(x - round(x)) <= max(1e-09, noise(abs(x))):
        return round(x)
    return x


def whole(x, what):
    if isinstance(x := snapped(x), float) and not math.isinf(x):
        raise ValueError(f"{what} must be a whole number, and is {x}")
    return x


def all_whole(values, name):
    return {key: whole(x, f"{name}[{key}]") for key, x in values.items()}


def floor(x):
    return math.floor(snapped(x)) if math.isfinite(x) else x


def tighten(m):
    """Move each var that stands for a max, min or abs until it meets one of its rows."""
    for var, way, constraints in getattr(m, "_extremes", []):
        room = {}
        for key, constraint in (pair for rows in constraints for pair in rows.items()):
            own = (key if isinstance(key, tuple) else (key,))[: var.dim()] or None
            slack = min(constraint.lslack(), constraint.uslack())
            room[own] = min(slack, room.get(own, slack))
        for own, slack in room.items():
            if slack < 1e20:
                var[own].set_value(var[own].value + way * slack)


def solve(m, options=SCIP_OPTIONS):
    """Solve with SCIP, load the plan into the vars, and return the status.

    The model goes over as an LP file, which is far quicker than term by term.
    """
    import locale
    import os

    from pyscipopt import Model

    scip = Model()
    scip.hideOutput()
    # With this on, SCIP 10.0 cuts off the optimum of some small models.
    scip.setParam("propagating/pseudoobj/propuseimplics", False)
    scip.setParams(options)
    # On Windows, SCIP opens only paths that are in ASCII.
    plain = sys.platform != "win32" or tempfile.gettempdir().isascii()
    with tempfile.TemporaryDirectory(
        dir=None if plain else os.getenv("PUBLIC")
    ) as folder:
        path = str(Path(folder, "model.lp"))
        _, symbols = m.write(path)
        # PySCIPOpt fails to restore some locales, but never this one.
        numbers = locale.setlocale(locale.LC_NUMERIC)
        locale.setlocale(locale.LC_NUMERIC, "C")
        try:
            scip.readProblem(path)
        finally:
            locale.setlocale(locale.LC_NUMERIC, numbers)
    scip.optimize()
    status = scip.getStatus()
    if status in ("infeasible", "unbounded", "inforunbd"):
        return status.replace("inforunbd", "infeasible or unbounded")
    if not scip.getNSols():
        return "no_solution"
    values = {var.name: scip.getVal(var) for var in scip.getVars()}
    labels = m.solutions.symbol_map[symbols].byObject
    for var in m.component_data_objects(pyo.Var):
        low = -1e20 if var.lb is None else var.lb
        high = 1e20 if var.ub is None else var.ub
        if var.is_integer():
            low, high = -((1e-9 - low) // 1), (high + 1e-9) // 1
        if low > high + 1e-12 * abs(high):
            return "infeasible"
        value = min(max(values.get(labels.get(id(var)), 0), low), high)
        var.set_value(round(value) if var.is_integer() else value, skip_validation=True)
    # With a very large bound, SCIP's tolerance lets flow through a switch that is off.
    for constraint in m.component_data_objects(pyo.Constraint, active=True):
        if min(constraint.lslack(), constraint.uslack()) < -1e-3:
            return f"no_solution (once rounded, the plan breaks {constraint.name})"
    tighten(m)
    return "optimal" if status == "optimal" else "feasible"


def report(m, status):
    """Print the status, the scalar lets and lastly the objective; exit if no plan."""
    print(f"{m.name}: {status}")
    if status not in ("optimal", "feasible"):
        sys.exit(3)
    for let in m.component_objects(pyo.Expression):
        if not let.is_indexed():
            print(f"  {let.name} = {pyo.value(let):,.2f}")
    for objective in m.component_objects(pyo.Objective, active=True):
        print(f"{objective.name}:")
        print(pyo.value(objective))


def main():
    data = load_data(*sys.argv[1:2])
    m = build(data)
    report(m, solve(m))


if __name__ == "__main__":
    main()
