"""Every pick of every view of the shipped specs' pages, against the result's JSON.

The scripts in every_pick/ do the picking inside the page, and read only what it shows. The JSON
has no use against limits, so heat maps are held to the same solve's `Result.limits`.
"""

import json
from pathlib import Path

import pytest

import spec_compiler
from tests.browser import browser  # noqa: F401
from tests.support import MODELS, scm

SCRIPTS = Path(__file__).parent / "every_pick"
SHIPPED = sorted(folder.name for folder in MODELS.iterdir() if folder.is_dir())
ANY_PLAN = {"backend": "direct", "gap": 0.5}
# What must have no total over time, as read from the specs. A stock's ledger is checked apart.
LEVELS = {
    "collaborative": ["tactical.level"],
    "distribution": ["arriving.underway"],
    "lean": [f"{place}_stock" for place in ("input", "plant", "retailer", "supplier", "warehouse")],
    "mrp": ["received.underway"],
    "starter": ["freezer"],
}
# Opens all that is folded, and draws it, as a reader does by scrolling.
UNFOLD = """
    for (const button of document.querySelectorAll("section > .more")) button.click();
    for (const fold of document.querySelectorAll("details")) fold.open = true;
    dispatchEvent(new Event("beforeprint"));
    dispatchEvent(new Event("afterprint"));
"""


def figures(result, prefix=""):
    """The scalars and tables of a result's JSON and its centres', with per cent out of 100."""
    scalars, tables = {}, {}
    for name, figure in result["figures"].items():
        scale = (lambda v: v and 100 * v) if figure["percent"] else (lambda v: v)
        if name in result["scalars"]:
            scalars[prefix + name] = scale(result["scalars"][name])
        else:
            rows = [entry(row["index"], scale(row["value"])) for row in result["tables"][name]]
            tables[prefix + name] = {"index": figure["index"], "rows": rows}
    for name, received in result.get("received", {}).items():
        rows = [entry(row["index"], row["value"]) for row in received["rows"]]
        if rows and not rows[0]["key"]:
            scalars[prefix + name] = rows[0]["value"]
        else:
            tables.setdefault(prefix + name, {"rows": rows})
    for name, centre in result.get("centres", {}).items():
        inside = figures(centre, f"{name}.")
        scalars |= inside["scalars"]
        tables |= inside["tables"]
    return {"result": result, "scalars": scalars, "tables": tables}


def entry(members, value):
    return {"key": [str(member) for member in members], "value": value}


def saved(path):
    return json.loads(Path(path).read_text("utf-8"))


def checked_views(page, path, truth, *scripts):
    """Runs the checks on a page, and gives the kinds of view that had figures."""
    page.open(Path(path))
    page.driver.set_script_timeout(900)
    page.driver.command_executor.client_config.timeout = 900
    page.driver.execute_script(UNFOLD)
    code = "\n".join((SCRIPTS / name).read_text("utf-8") for name in ("checks.js", *scripts))
    faults, counts = page.driver.execute_script(
        f"const truth = JSON.parse(arguments[0]);\n{code}\nreturn [faults, counts];",
        json.dumps(truth),
    )
    assert faults == []
    assert page.errors() == []
    return {view for view, count in counts.items() if count["figures"]}


@pytest.mark.parametrize("name", SHIPPED)
def test_a_plan(name, project, browser):  # noqa: F811
    spec = spec_compiler.load(MODELS / name / f"{name}.scm")
    result = spec.solve(out=["plan.json", "plan.html"], **ANY_PLAN)
    limits = {
        limit: [
            entry(members, used) | {"available": available}
            for *members, used, available, _ in frame.iter_rows()
        ]
        for limit, frame in result.limits.items()
    }
    truth = figures(saved("plan.json")) | {"limits": limits, "levels": LEVELS.get(name, [])}
    views = checked_views(browser, "plan.html", truth, "grids.js", "plan.js")
    assert {"headline", "grids", "heat maps", "tables"} <= views
    also = {
        "collaborative": {"centres", "flows"},
        "distribution": {"flows", "ledgers", "charts", "tiers", "key figures", "breakdown"},
    }
    assert also.get(name, set()) <= views


def test_a_hedge(project, browser):  # noqa: F811
    spec = spec_compiler.load(MODELS / "farmer" / "farmer.scm")
    spec.solve(hedge=True, only="plant", out=["hedge.json", "hedge.html"])
    hedge = saved("hedge.json")
    cases = {name: figures(outcome) for name, outcome in hedge["outcomes"].items()}
    truth = figures(hedge) | {"cases": cases, "levels": []}
    views = checked_views(browser, "hedge.html", truth, "grids.js", "cases.js")
    assert views == {"headline", "outcomes", "grids", "changes", "bars"}


@pytest.mark.parametrize("name", ["farmer", "network_design", "starter"])
def test_a_comparison_and_a_diff(name, project, browser):  # noqa: F811
    spec = spec_compiler.load(MODELS / name / f"{name}.scm")
    study = spec.compare(backend="direct", out=["cases.json", "cases.html"])
    cases = {case: figures(result) for case, result in saved("cases.json")["scenarios"].items()}
    truth = {"cases": cases, "levels": LEVELS.get(name, [])}
    views = checked_views(browser, "cases.html", truth, "cases.js")
    assert views == {"side by side", "changes", "bars"}

    for path, result in zip(("old.json", "new.json"), study.values(), strict=False):
        result.write(path)
    assert scm("diff", "old.json", "new.json", "--out", "diff.html").exit_code == 0
    truth["cases"] = {path: figures(saved(path)) for path in ("old.json", "new.json")}
    assert checked_views(browser, "diff.html", truth, "cases.js") == {"changes"}
