"""Lot sizes for two items. The best setups are weeks 1, 2 and 4 for bolts, and 1 and
3 for nuts.

Generated from plant.scm by spec-compiler.
Run it to solve the model, or import it for `load_data` and `build`.
"""

import json
import sys
import tempfile
from pathlib import Path

import pyomo.environ as pyo

DATA_FILE = Path(__file__).with_suffix(".data.json")
SCIP_OPTIONS = {"limits/time": 600.0, "limits/gap": 0.0}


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
    m = pyo.ConcreteModel("plant")

    m.Item = pyo.Set(initialize=data["Item"])
    m.Week = pyo.Set(initialize=data["Week"])

    # What the customers have ordered. [pc]
    demand = data["demand"]

    setup_cost = data["setup_cost"]
    holding_cost = data["holding_cost"]
    capacity = data["capacity"]

    # What is made in a week. [pc]
    def make_bounds(m, i, t):
        return 0, capacity

    m.make = pyo.Var(m.Item, m.Week, domain=pyo.NonNegativeReals, bounds=make_bounds)

    m.running = pyo.Var(m.Item, m.Week, domain=pyo.Binary)

    @m.Constraint(m.Item, m.Week)
    def running_at_most(m, i, t):
        return m.make[i, t] <= capacity * m.running[i, t]

    m.store = pyo.Var(m.Item, m.Week, domain=pyo.NonNegativeReals)

    first_week = m.Week.first() if m.Week else None

    @m.Constraint(m.Item, m.Week)
    def store_balance(m, i, t):
        return (
            m.store[i, t]
            == (m.store[i, m.Week.prev(t)] if t != first_week else 0)
            + m.make[i, t]
            - demand[i, t]
        )

    m.runs = pyo.Var(domain=pyo.NonNegativeIntegers)

    @m.Constraint()
    def counted(m):
        return m.runs == pyo.quicksum(m.running[i, t] for i in m.Item for t in m.Week)

    @m.Expression()
    def setups(m):
        return pyo.quicksum(
            setup_cost[i] * m.running[i, t] for i in m.Item for t in m.Week
        )

    @m.Expression()
    def holding(m):
        return pyo.quicksum(
            holding_cost[i] * m.store[i, t] for i in m.Item for t in m.Week
        )

    @m.Expression(m.Week)
    def output(m, t):
        return pyo.quicksum(m.make[i, t] for i in m.Item)

    @m.Constraint(m.Week)
    def shared_line(m, t):
        return row(m.output[t], "<=", 1000)

    @m.Objective(sense=pyo.minimize)
    def cost(m):
        return m.setups + m.holding

    return m


def row(left, op, right):
    """A constraint that may have no vars left: then it is dropped, or cannot hold."""
    if isinstance(left, int | float) and isinstance(right, int | float):
        over, under = left - right, right - left
        excess = {"<=": over, ">=": under, "==": abs(over)}[op]
        holds = excess <= 1e-9 * max(1, abs(left))
        return pyo.Constraint.Skip if holds else pyo.Constraint.Infeasible
    if op == "==":
        return left == right
    return left <= right if op == "<=" else left >= right


def solve(m, options=SCIP_OPTIONS):
    """Solve with SCIP, load the plan into the vars, and return the status.

    The model goes over as an LP file, which is far quicker than term by term.
    """
    from pyscipopt import Model

    scip = Model()
    scip.hideOutput()
    scip.setParams(options)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "model.lp"))
        _, symbols = m.write(path)
        scip.readProblem(path)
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
        if low > high:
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
