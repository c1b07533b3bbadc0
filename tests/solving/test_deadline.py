"""One deadline and one Ctrl-C end everything. Without them, no solve here would ever end."""

import json
import os
import signal

import pytest

from spec_compiler.api.spec import case_of
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.solving import solve
from spec_compiler.solving import engine
from tests.solving.stubborn import never_answers
from tests.support import MARKET_SPLIT, scm

pytestmark = pytest.mark.usefixtures("each_solver")
MORE = "var u: integer <= 1\nconstraint cu: u >= 0\n"


def test_the_gap_is_the_one_that_is_printed(project):
    """The bound never passes 0, so the gap comes down to 100% by ours, and is infinite by SCIP's own."""
    result = project.load(MARKET_SPLIT).solve(gap=1.5)
    assert result.status == "feasible" and 0.999 < result.gap <= 1.5


def test_the_time_limit_bounds_the_completion_of_a_start(project):
    earlier = project.load(MORE + "minimize z: u").solve()
    result = project.load(MARKET_SPLIT + MORE).solve(start=earlier, time_limit=1)
    assert result.status == "feasible" and not result.diagnostics


def test_a_solver_that_overruns_is_ended_and_the_plan_kept(project, monkeypatch):
    monkeypatch.setattr(engine, "call", never_answers)
    path = project.spec("var x: integer <= 3\nconstraint c: x <= 2.5\nmaximize v: x")
    done = scm("solve", path, "--duals", "--time-limit", 2, "--json")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["objective"], "duals" in result) == (0, 2, False)
    assert [found["code"] for found in result["diagnostics"]] == ["no-duals"]


def interrupted(project, text, **options):
    sent = []

    def watch(best, bound):
        if best is not None and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        case = case_of(project.load(text), None, None, None)
        return solve(case, SolveOptions(backend="direct", **options), watch).result
    finally:
        signal.signal(signal.SIGINT, before)


def test_one_ctrl_c_ends_a_chain_of_endless_solves(project):
    result = interrupted(
        project, f"centre one {{ {MARKET_SPLIT} }}\ncentre two {{ {MARKET_SPLIT} }}"
    )
    assert result.centres["one"].status == "feasible"
    assert result.centres["two"].status in ("feasible", "no_solution")


def test_ctrl_c_keeps_the_plan_and_skips_the_prices(project):
    result = interrupted(project, MARKET_SPLIT, duals=True)
    assert (result.status, result.duals) == ("feasible", None)
