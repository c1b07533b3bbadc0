"""Uses all of the public Python API, from this folder. It prints "done" if all is as expected."""

import copy
import datetime
import inspect
import json
import pickle
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import polars as pl

import spec_compiler
from spec_compiler import (
    Comparison,
    Diagnostic,
    Diff,
    Limits,
    Result,
    Spec,
    SpecError,
    Tested,
    diff,
    load,
    loads,
)


def near(value, wanted):
    return abs(value - wanted) < 1e-4


def raised(kind, call):
    try:
        call()
    except kind as fault:
        return fault
    raise AssertionError(f"no {kind.__name__} was raised")


assert {"Comparison", "Diff", "Tested", "diff", "loads"} <= {*spec_compiler.__all__}
assert {*spec_compiler.__all__} <= {*dir(spec_compiler)}

# Specs
bakery = load("specs/bakery.scm")
text = Path("specs/bakery.scm").read_text("utf-8")
typed = loads(text, path="specs/typed.scm", limits=Limits(bytes=10_000))
assert isinstance(typed, Spec) and typed.name == "bakery" and not typed.warnings
assert typed.scenarios == ["base", "rush", "quiet", "dear"]
assert "oven_limit" in str(typed) and "oven_limit" in typed._repr_html_()
fault = raised(SpecError, lambda: loads("var x\nminimize cost: y\n", path="cell.scm"))
mistake = fault.diagnostics[0]
assert (mistake.span.file, mistake.span.line, mistake.span.column) == ("cell.scm", 2, 16)
assert mistake.message in str(mistake) and mistake.message in str(fault)
keywords = {"solver", "method", "jobs", "scheduler", "log", "fix", "hedge", "only", "worst"}
assert keywords <= {*inspect.signature(bakery.solve).parameters}

remarks = typed.check()
assert all(isinstance(remark, Diagnostic) and remark.severity == "note" for remark in remarks)
assert "rows-skipped" in [remark.code for remark in remarks]
orders = pl.DataFrame({"bread": ["rye"], "due": [datetime.date(2026, 3, 11)], "kg": [25]})
one_order = {"bread_orders": orders}
assert bakery.check(data="specs/exports", scenario="dear", set={"oven": 50}, tables=one_order) == []
raised(SpecError, load("wrong/bad_case.scm").check)

passed = bakery.test(data="specs/exports", scenario="dear", set={"oven": 70}, solver="highs")
assert isinstance(passed, Tested) and passed and passed.failures == []
assert passed.scenarios == {"dear": True}
failed = load("wrong/unmet.scm").test(time_limit=60, gap=0, method="whole")
assert not failed and failed.scenarios == {"base": False} and "base" in repr(failed)
assert failed.failures[0].span.line == 3
assert not bakery.test(scenario="base", tables=one_order)

assert len(bakery.to_pyomo(tables=one_order, set={"last_day": "2026-03-15"}).make) == 4
bakery.write("one.lp", tables=one_order)
assert "oven_limit" in Path("one.lp").read_text("utf-8")
as_pandas = {"bread_orders": pd.DataFrame(orders.to_dict(as_series=False))}
assert near(bakery.solve(tables=as_pandas).objective, 50)

# Results
plan = typed.solve(solver="highs", method="whole", jobs=1, out=["a.json", Path("a.xlsx")])
assert isinstance(plan, Result) and plan.has_plan and near(plan.objective, 300)
assert Path("a.xlsx").exists() and plan.about["solver"] == "highs"
assert (plan.objective_name, plan.sense) == ("cost", "minimize")
assert [term.name for term in plan.terms] == ["setups", "holding", "buying"]
setups = plan.terms[0]
assert near(setups.amount, 250) and setups.weight == 1 and near(setups.value, 250)
assert plan.members["Bread"] == ["rye", "pain de mie"] and len(plan.members["Week"]) == 4
assert plan.fix is None and plan.hedge is None and plan.outcomes == {} and plan.duals is None
assert near(plan.scalars["own_share"], 1) and near(plan.scalars["runs"], 5)
assert "make" in plan and "oven" not in plan and {"make", "store", "runs"} <= {*plan}
assert plan.keys() == list(plan) == plan._ipython_key_completions_()
assert plan["make"].columns == ["bread", "week", "value"]
assert plan["make"]["week"][0] == "2026-03-02"
frame = plan.to_pandas("make")
assert isinstance(frame, pd.DataFrame) and frame["value"].round(4).tolist() == [20, 40, 40, 10, 35]
assert [*plan.limits][:2] == ["oven_limit", "make.maximum"]
oven = plan.limits["oven_limit"]
assert oven.columns == ["week", "used", "available", "share"]
assert sorted(oven["used"].round(4)) == [30, 35, 40, 40] and near(oven["share"].max(), 40 / 60)
assert "pain de mie" in str(plan) and "pain de mie" in plan._repr_html_()
assert plan.as_json().keys() == json.loads(Path("a.json").read_text("utf-8")).keys()
for name in ("b.json", "b.xlsx", "b", "b.html"):
    plan.write(name)
assert Path("b/make.csv").exists() and "<html" in Path("b.html").read_text("utf-8")
for twin in (copy.deepcopy(plan), pickle.loads(pickle.dumps(plan))):
    assert twin["make"].equals(plan["make"])
    raised(SpecError, lambda: twin.write("twin.json"))

ranked = load("specs/ranks.scm").solve()
assert [(rank["name"], rank["sense"]) for rank in ranked.objectives] == [
    ("service", "maximize"),
    ("cost", "minimize"),
    ("smoke", "minimize"),
]
service = ranked.objectives[0]
assert near(service["value"], 49) and near(service["best"], 50) and near(service["bound"], 50)

# Fixing, starting, rolling and hedging
rushed = bakery.solve(scenario="rush", fix=plan, only=["make", "running"])
assert near(rushed.objective, 300 + 15 * 10) and rushed.fix["broken"] == []
free_end = bakery.solve(scenario="rush", fix="b.xlsx", only="make", until=datetime.date(2026, 3, 18))
assert near(free_end.objective, 300) and free_end.fix["decisions"]["make"]["held"] == 6
assert near(bakery.solve(scenario="dear", start=plan).objective, 350)
assert near(bakery.solve(rolling="Week", window=1).objective, 350)

news = load("specs/news.scm")
hedged = news.solve(hedge=True, only="order", jobs=1)
assert near(hedged.objective, 10 / 4 + 40 / 2 + 40 / 4) and near(hedged.hedge["base_plan"], 20)
assert [*hedged.outcomes] == ["low", "usual", "high"] and "sold" not in hedged
assert isinstance(hedged.outcomes["low"], Result) and near(hedged.outcomes["low"].objective, 10)
assert near(hedged.outcomes["high"]["sold"]["value"].sum(), 20)
hedged.write("hedged.json")
assert near(news.solve(scenario="high", fix="hedged.json").objective, 40)
assert near(news.solve(scenario="high", fix=hedged).objective, 40)
assert near(news.solve(hedge=True, until=1, worst=0.25, jobs=1).objective, 20)

# Comparisons
cases = bakery.compare(sweep={"holding_cost": [2, 6]}, out="cases.json", backend="direct")
assert isinstance(cases, Comparison) and isinstance(cases, Mapping) and cases.errors == {}
assert list(cases) == ["holding_cost=2", "holding_cost=6"] == cases._ipython_key_completions_()
assert len(cases) == 2 and near(cases["holding_cost=6"].objective, 350)
assert isinstance(cases.frame, pl.DataFrame) and cases.frame["cost"].to_list() == [300, 350]
assert cases.to_pandas()["status"].tolist() == ["optimal", "optimal"]
assert "holding_cost=6" in repr(cases) and "holding_cost=6" in cases._repr_html_()
raised(KeyError, lambda: cases["other"])
cases.write("cases.xlsx")
assert Path("cases.xlsx").exists() and Path("cases.json").exists()
tried = bakery.compare(scenario=["rush", "quiet"], fix=plan, only="make", data="specs/exports")
assert near(tried["rush"].fix["regret"], 150) and near(tried["quiet"].fix["regret"], 20)
single = bakery.compare(scenario="base", tables=one_order, set={"setup_cost": 7})
assert near(single["base"].objective, 7)
partly = load("wrong/bad_case.scm").compare()
assert list(partly) == ["base"] and isinstance(partly.errors["none"], SpecError)

# Diffs
changes = diff(plan, cases["holding_cost=6"])
assert isinstance(changes, Diff) and near(changes.objective["change"], 50)
assert near(changes.breakdown["setups"]["old"], 250) and near(changes.kpis["runs"]["new"], 7)
assert changes.decisions["make"].columns == ["bread", "week", "old", "new", "change"]
assert sorted(changes.decisions["make"]["change"].round(4)) == [-15, -10, 10, 15]
assert "make" in repr(changes) and "make" in changes._repr_html_()
for name in ("changes.json", "changes.xlsx", "changes.html"):
    changes.write(name)
assert near(json.loads(Path("changes.json").read_text("utf-8"))["objective"]["new"], 350)
assert diff(Path("b.xlsx"), "b.json").decisions == {}
print("done")
