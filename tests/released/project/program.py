"""Uses all of the public Python API, from this folder. It prints "done" if all is as expected."""

from pathlib import Path

import pandas as pd
import polars as pl
import pyomo.environ as pyo

import spec_compiler
from spec_compiler import Diagnostic, Limits, Result, Spec, SpecError, load


def near(value, wanted):
    return abs(value - wanted) < 1e-6


def refusal(call):
    try:
        call()
    except SpecError as fault:
        return fault.diagnostics[0]
    raise AssertionError("no SpecError was raised")


assert {"Diagnostic", "Limits", "Result", "Spec", "SpecError", "load"} <= {*spec_compiler.__all__}
limits = Limits(bytes=100_000, nesting=50, imports=5, rows=10_000, terms=10_000)
plant = load(Path("specs/plant.scm"), limits=limits)
assert isinstance(plant, Spec) and plant.name == "plant" and not plant.warnings
assert plant.scenarios == ["base", "rush", "dear", "weekly", "tight"]

result = plant.solve(time_limit=600, gap=0, option={"limits/nodes": 1000}, out="api/plan.json")
assert isinstance(result, Result) and result.status == "optimal"
assert near(result.objective, 480) and near(result.bound, 480) and near(result.gap, 0)
assert result.seconds >= 0 and not result.diagnostics and result.about["scenario"] == "base"
assert near(result.breakdown["holding"], 80) and near(result.scalars["cost"], 480)
assert result.tables["running"][0] == {"index": ["bolt", 1], "value": 1}
make = result["make"]
assert isinstance(make, pl.DataFrame) and make.columns == ["item", "week", "value"]
assert make["week"].to_list() == [1, 2, 4, 1, 3]
assert make["value"].round(6).to_list() == [40, 120, 80, 30, 45]
try:
    result["nothing"]
except KeyError:
    pass
else:
    raise AssertionError("no KeyError was raised")

assert near(plant.solve(scenario="rush", backend="direct").objective, 510)
assert near(plant.solve(set={"capacity": 100}).objective, 500)
assert plant.solve(scenario="tight", explain_time=0).status == "infeasible"
for source in ("sources/parquet", "sources/plant.db", Path("sources/plant.xlsx")):
    other = plant.solve(data=source)
    assert near(other.objective, 480) and other.about["data_hash"] == result.about["data_hash"]
frames = {
    "items": pd.read_csv("specs/dear/items.csv").set_index("item"),
    "demand": pl.read_csv("specs/data/demand.csv"),
    "settings": pl.DataFrame({"capacity": [150]}),
}
assert near(plant.solve(data=frames).objective, 550)

rolled = plant.solve(rolling="Week", window=2, step=1, lookahead="none")
assert rolled.status == "feasible" and near(rolled.objective, 370 + 150)
for start in (result, "api/plan.json"):
    assert near(plant.solve(start=start).objective, 480)

priced = load("specs/prices.scm").solve(duals=True)
assert near(priced.duals["time"][0]["value"], 1.5) and priced.integers_fixed is False

chain = load("specs/chain.scm")
apart = chain.solve()
assert apart["fleet.trucks"]["value"].to_list() == [2, 1]
assert apart.centres["fleet"]["trucks"].equals(apart["fleet.trucks"])
dispatch = apart.centres["dispatch"]
assert near(dispatch.local, 165) and near(dispatch.interdependence, -10)
assert near(apart.centres["fleet"].anticipated, 140) and "payload" in dispatch.received
assert near(chain.solve(centralised=True).centralised["gain"], 28)
assert near(chain.solve(centralised=True, with_anticipated=True).centralised["gain"], 0)

model = plant.to_pyomo(data="sources/plant.db", scenario="rush", set={"capacity": 100})
assert isinstance(model, pyo.ConcreteModel) and model.make["bolt", 1].ub == 100
assert len(chain.to_pyomo(centre="dispatch").load_) == 2

plant.write("api/plant.lp")
assert "make(bolt,1)" in Path("api/plant.lp").read_text()
plant.write("api/plant.txt", to="mps", data="specs/data", scenario="rush", set={"capacity": 100})
assert "ENDATA" in Path("api/plant.txt").read_text()
chain.write("api/dispatch.lp", centre="dispatch")
assert "load(1)" in Path("api/dispatch.lp").read_text()

found = refusal(lambda: load("wrong/misspelt.scm"))
assert isinstance(found, Diagnostic) and (found.code, found.severity) == ("unknown-name", "error")
assert "prise" in found.message and "price" in found.hint
assert (found.span.file, found.span.line, found.span.column) == ("wrong/misspelt.scm", 3, 16)
assert refusal(lambda: plant.solve(backend="other")).code == "usage"
assert refusal(lambda: load("specs/plant.scm", limits=Limits(bytes=10))).code == "too-large"
assert [found.code for found in load("wrong/unused.scm").warnings] == ["unused"]
print("done")
