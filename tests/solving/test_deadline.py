"""One deadline and one Ctrl-C end everything. Without them, no solve here would ever end."""

import json
import os
import signal
import threading

import pytest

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

    def watch(progress):
        if progress.objective is not None and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return project.load(text).solve(backend="direct", progress=watch, **options)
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


def test_progress_names_the_phases_and_ends_with_the_final_objective(project):
    heard = []
    result = project.load(MORE + "maximize z: 7 * u").solve(progress=heard.append)
    assert {"u", "solving model"} <= {progress.phase for progress in heard}
    assert (heard[-1].phase, heard[-1].objective, result.objective) == ("done", 7, 7)


def stopped_when(is_time, solve):
    """Solve on another thread, and set `stop` from this one once the progress says so."""
    stop, reached, results = threading.Event(), threading.Event(), []

    def watch(progress):
        if is_time(progress):
            reached.set()
            stop.wait(60)

    thread = threading.Thread(target=lambda: results.append(solve(progress=watch, stop=stop)))
    thread.start()
    assert reached.wait(60)
    stop.set()
    thread.join(60)
    return results[0]


@pytest.mark.parametrize("method", ["whole", "search"])
def test_a_stop_from_another_thread_keeps_the_plan(project, method):
    spec = project.load(MARKET_SPLIT)
    result = stopped_when(
        lambda progress: progress.objective is not None,
        lambda **control: spec.solve(method=method, backend="direct", **control),
    )
    assert result.status == "feasible"


@pytest.mark.parametrize("mode", [{}, {"hedge": True, "share": "ours"}])
def test_a_stop_while_building_gives_no_plan_and_says_why(project, mode):
    spec = project.load(MARKET_SPLIT + "option probability = 1")
    result = stopped_when(
        lambda progress: progress.phase == "over", lambda **control: spec.solve(**mode, **control)
    )
    assert (result.status, result.diagnostics[0].code) == ("no_solution", "stopped")
    assert "was stopped" in str(result)


def test_a_fault_in_the_progress_function_reaches_the_caller(project):
    def watch(progress):
        if progress.objective is not None:
            raise LookupError("of the caller's")

    with pytest.raises(LookupError):
        project.load(MARKET_SPLIT).solve(progress=watch, backend="direct")
