"""The model language.

Generated from language.scm by spec-compiler.
Run it to solve the model, or import it for `load_data` and `build`.
"""

import json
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
    m = pyo.ConcreteModel("language")

    m.Item = pyo.Set(initialize=data["Item"])
    m.Node = pyo.Set(initialize=data["Node"])
    m.Arc = pyo.Set(initialize=data["Arc"], dimen=2)
    weight = data["weight"]
    toll = data["toll"]
    require(
        all(0 < weight[i] and weight[i] <= 20 for i in m.Item),
        "sane: a weight is at most 20 kg",
    )

    m.flow = pyo.Var(m.Arc, domain=pyo.NonNegativeReals, bounds=(0, 10))

    m.open = pyo.Var(domain=pyo.Binary)

    m.offset = pyo.Var(domain=pyo.Reals)

    @m.Constraint()
    def leaves(m):
        return row(pyo.quicksum(m.flow[p, q] for p, q in m.Arc if p == "a"), "==", 10)

    passes_index = [n for n in m.Node if n == "b"]
    Arc_by_node = group((n2, p) for p, n2 in m.Arc)
    Arc_by_node_ = group((n2, q) for n2, q in m.Arc)

    @m.Constraint(passes_index)
    def passes(m, n):
        return row(
            pyo.quicksum(m.flow[p, n] for p in Arc_by_node[n]),
            "==",
            pyo.quicksum(m.flow[n, q] for q in Arc_by_node_[n]),
        )

    @m.Constraint()
    def narrow(m):
        return m.flow["a", "b"] <= 6 + 4 * (1 - m.open)

    @m.Constraint()
    def shut_at_most(m):
        return m.flow["a", "b"] <= 10 * m.open

    @m.Constraint()
    def shut_at_least(m):
        return m.flow["a", "b"] >= 0

    @m.Constraint()
    def floor_of_offset_low(m):
        return -3 <= m.offset

    @m.Constraint()
    def floor_of_offset_high(m):
        return m.offset <= 3

    fee = data["fee"]
    rebate = data["rebate"]

    @m.Expression()
    def carriage(m):
        return pyo.quicksum(toll[p, q] * m.flow[p, q] for p, q in m.Arc)

    m.flow_times_open_used = pyo.Set(
        initialize=list(dict.fromkeys([("a", "c") for u in m.Node if u == "a"])),
        dimen=2,
    )

    m.flow_times_open = pyo.Var(
        m.flow_times_open_used, domain=pyo.NonNegativeReals, bounds=(0, 10)
    )

    @m.Expression()
    def refund(m):
        return rebate * m.flow_times_open["a", "c"]

    @m.Constraint(m.flow_times_open_used)
    def flow_times_open_off_high(m, u, u2):
        return m.flow_times_open[u, u2] <= 10 * m.open

    @m.Constraint(m.flow_times_open_used)
    def flow_times_open_on_high(m, u, u2):
        return m.flow_times_open[u, u2] <= m.flow[u, u2]

    @m.Constraint(m.flow_times_open_used)
    def flow_times_open_on_low(m, u, u2):
        return m.flow_times_open[u, u2] >= m.flow[u, u2] - 10 * (1 - m.open)

    @m.Objective(sense=pyo.minimize)
    def cost(m):
        return m.carriage + fee * m.open - m.refund + m.offset

    return m


def group(pairs):
    """The values of (key, value) pairs, listed by key."""
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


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


def require(condition, message):
    if not condition:
        raise ValueError(message)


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
