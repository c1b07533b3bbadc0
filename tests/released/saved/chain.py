"""The model chain.

Generated from chain.scm by spec-compiler.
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


def build_fleet(data, solved):
    m = pyo.ConcreteModel("fleet")

    # A fleet books trucks, and dispatch pays for what does not fit on them.
    m.Week = pyo.Set(initialize=data["Week"])

    demand = data["demand"]

    m.trucks = pyo.Var(m.Week, domain=pyo.NonNegativeIntegers, bounds=(0, 2))

    def carried_bounds(m, t):
        return 0, demand[t]

    m.carried = pyo.Var(m.Week, domain=pyo.NonNegativeReals, bounds=carried_bounds)

    @m.Constraint(m.Week)
    def fits(m, t):
        return m.carried[t] <= 10 * m.trucks[t]

    @m.Expression()
    def profit_local(m):
        return -7 * pyo.quicksum(m.trucks[t] for t in m.Week) - pyo.quicksum(
            m.carried[t] for t in m.Week
        )

    @m.Expression()
    def profit_interdependence(m):
        return 0

    @m.Expression()
    def profit_anticipated(m):
        return 5 * pyo.quicksum(m.carried[t] for t in m.Week)

    @m.Objective(sense=pyo.maximize)
    def profit(m):
        return m.profit_local + m.profit_interdependence + m.profit_anticipated

    return m


def build_dispatch(data, solved):
    m = pyo.ConcreteModel("dispatch")
    fleet = solved["fleet"]

    # A fleet books trucks, and dispatch pays for what does not fit on them.
    m.Week = pyo.Set(initialize=data["Week"])

    demand = data["demand"]
    payload = {t: 10 * pyo.value(fleet.trucks[t]) for t in m.Week}

    def load__bounds(m, t):
        return 0, demand[t]

    m.load_ = pyo.Var(m.Week, domain=pyo.NonNegativeReals, bounds=load__bounds)

    m.room_under = pyo.Var(m.Week, domain=pyo.NonNegativeReals)

    m.room_over = pyo.Var(m.Week, domain=pyo.NonNegativeReals)

    @m.Expression(m.Week)
    def room(m, t):
        return 2 * m.room_over[t]

    @m.Constraint(m.Week)
    def room_goal(m, t):
        return m.load_[t] + m.room_under[t] - m.room_over[t] == payload[t]

    @m.Expression()
    def profit_local(m):
        return 5 * pyo.quicksum(m.load_[t] for t in m.Week)

    @m.Expression()
    def profit_interdependence(m):
        return -pyo.quicksum(m.room[t] for t in m.Week)

    @m.Expression()
    def profit_anticipated(m):
        return 0

    @m.Objective(sense=pyo.maximize)
    def profit(m):
        return m.profit_local + m.profit_interdependence + m.profit_anticipated

    return m


CENTRES = {
    "fleet": build_fleet,
    "dispatch": build_dispatch,
}


def build(data, centre="fleet", solved=None):
    """One centre's model. `solved` maps the earlier centres to their solved models."""
    return CENTRES[centre](data, solved or {})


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
    solved = {}
    for centre in CENTRES:
        solved[centre] = build(data, centre, solved)
        report(solved[centre], solve(solved[centre]))
    print("total_criterion:")
    print(
        pyo.value(
            solved["fleet"].profit_local
            + solved["fleet"].profit_interdependence
            + solved["dispatch"].profit_local
            + solved["dispatch"].profit_interdependence
        )
    )


if __name__ == "__main__":
    main()
