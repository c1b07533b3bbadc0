"""Service comes first, then cost, then smoke.

Generated from ranks.scm by spec-compiler.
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
    m = pyo.ConcreteModel("ranks")

    m.served = pyo.Var(domain=pyo.NonNegativeReals, bounds=(0, 50))

    m.diesel = pyo.Var(domain=pyo.NonNegativeReals)

    m.electric = pyo.Var(domain=pyo.NonNegativeReals)

    @m.Constraint()
    def fleet(m):
        return 5 * (m.diesel + m.electric) >= m.served

    @m.Expression()
    def service(m):
        return m.served

    @m.Expression()
    def cost(m):
        return 100 * m.diesel + 120 * m.electric

    @m.Objective(sense=pyo.minimize)
    def smoke(m):
        return 7 * m.diesel

    # The objectives that come first, and by how much each may then worsen.
    m._earlier_ranks = [
        (m.service, pyo.maximize, lambda: 0.02 * pyo.value(m.service)),
        (m.cost, pyo.minimize, lambda: 60),
    ]

    return m


def solve(m, options=SCIP_OPTIONS):
    """Optimise each objective in turn, in its share of the time, and return the status."""
    ranks, statuses = getattr(m, "_earlier_ranks", []), []
    if "limits/time" in options:
        options = {**options, "limits/time": options["limits/time"] / (len(ranks) + 1)}
    if not ranks:
        return solve_once(m, options)
    last = next(m.component_objects(pyo.Objective))
    m.del_component("ranks so far")
    m.add_component("ranks so far", held := pyo.Block())
    held.rows = pyo.ConstraintList()
    for let, sense, allowance in ranks:
        last.deactivate()
        held.goal = pyo.Objective(expr=let, sense=sense)
        statuses.append(solve_once(m, options))
        held.del_component("goal")
        last.activate()
        if statuses[-1] not in ("optimal", "feasible"):
            return statuses[-1]
        if (give := allowance()) < -1e-9:
            raise ValueError(f"{let.name} has a negative `within`")
        best = pyo.value(let)
        if give < 1e20 and not let.is_fixed():
            held.rows.add(int(sense) * (let - best) <= max(give, 1e-9 * abs(best)))
    status = solve_once(m, options)
    return "feasible" if status == "optimal" and "feasible" in statuses else status


def solve_once(m, options=SCIP_OPTIONS):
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
