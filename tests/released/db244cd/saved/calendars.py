"""Calendars of every kind. 26 January 2026 is a Monday.

Generated from calendars.scm by spec-compiler.
Run it to solve the model, or import it for `load_data` and `build`.
"""

import json
import sys
import tempfile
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
    m = pyo.ConcreteModel("calendars")

    m.Day = pyo.Set(initialize=data["Day"])
    m.Month = pyo.Set(initialize=data["Month"])

    day_weekday = data["weekday of Day"]
    m.Work = pyo.Set(
        initialize=sorted({t for t in m.Day if day_weekday[t] <= 5}, key=m.Day.ord)
    )

    quota = m.quota = data["quota"]

    m.make = pyo.Var(m.Work, domain=pyo.NonNegativeReals, bounds=(0, 1))

    day_start = data["start of Day"]
    month_start = data["start of Month"]
    month_end = data["end of Month"]

    @m.Constraint(m.Month)
    def monthly(m, m_):
        return row(
            pyo.quicksum(
                m.make[t]
                for t in m.Work
                if during(day_start.get(t), month_start.get(m_), month_end.get(m_))
            ),
            "<=",
            quota[m_],
        )

    @m.Objective(sense=pyo.maximize)
    def made(m):
        return pyo.quicksum(m.Day.ord(t) * m.make[t] for t in m.Work)

    return m


def during(day, start, end):
    """Dates are texts, year first. A period outside the horizon has None."""
    return day is not None and start is not None and start <= day < end


def row(left, op, right):
    """A constraint that may have no vars left: then it is dropped, or cannot hold."""
    if isinstance(left, int | float) and isinstance(right, int | float):
        holds = equal(left, right) or op == ("<=" if left < right else ">=")
        return pyo.Constraint.Skip if holds else pyo.Constraint.Infeasible
    if op == "==":
        return left == right
    return left <= right if op == "<=" else left >= right


def noise(size):
    """The largest difference that is only float noise, between numbers of that size."""
    return min(1e-12 * size, 0.001)


def equal(a, b):
    return a == b or abs(a - b) <= noise(max(abs(a), abs(b)))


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
