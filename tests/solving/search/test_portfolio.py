"""What a user of the search can rely on."""

import json
import os
import signal
import subprocess
import sys
import threading

import psutil
import pytest

from spec_compiler.options import shared_out
from spec_compiler.solvers.protocol import Answer
from spec_compiler.solving import strategies
from spec_compiler.solving.search import dispatch
from spec_compiler.workers.processes import Worker
from tests.solving.search.random_models import planning_model, with_optimum
from tests.support import MARKET_SPLIT, scm

SMALL = "var x: integer <= 3\nconstraint c: 2 * x <= 5\nmaximize v: x\nexpect v == 2\n"


@pytest.mark.parametrize("seed", range(3))
def test_a_small_model_gets_the_plan_of_the_plain_solve(project, seed):
    spec = project.load(planning_model(seed))
    default = spec.solve()
    whole = spec.solve(method="whole")
    assert all(default[name].equals(whole[name]) for name in ("make", "setup", "store"))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("var x: integer\nconstraint c: 2 * x == 3\nminimize v: x", ("infeasible", None)),
        ("var x: integer\nconstraint c: x >= 3\nmaximize v: x", ("unbounded", None)),
        ("var x\nconstraint c: 2 * x >= 3\nminimize v: x + 1", ("optimal", 2.5)),
        ("var x: binary\nconstraint c: x >= 0.5", ("optimal", 0)),
        ("var x >= 3e6 + 1\nlots n { at_least x size 1e6 }\nminimize v: n", ("optimal", 4)),
        ("var x >= 1 <= 1e9\nswitch on { quantity x }\nminimize v: 7 * on", ("optimal", 7)),
    ],
)
@pytest.mark.parametrize("jobs", [1, 2])
def test_the_forced_search_ends_at_the_true_answer(project, text, wanted, jobs):
    result = project.load(text).solve(method="search", jobs=jobs)
    assert (result.status, result.objective) == wanted


@pytest.mark.parametrize(
    ("command", "option", "searches"),
    [
        (["solve"], "", True),
        (["solve", "--method", "whole"], "", False),
        (["solve", "--option", "limits/nodes=100"], "", False),
        (["solve"], 'option method = "whole"', False),
        (["solve", "--method", "search"], 'option method = "whole"', True),
        (["test"], "", False),
        (["test"], 'option method = "search"', True),
    ],
)
def test_which_method_is_used(project, monkeypatch, command, option, searches):
    calls = []
    search = strategies.solve_by_search
    monkeypatch.setattr(
        strategies, "solve_by_search", lambda *given: calls.append(1) or search(*given)
    )
    assert scm(*command, project.spec(SMALL + option)).exit_code == 0
    assert bool(calls) == searches


@pytest.mark.parametrize("flags", [["--jobs", "0"], ["-j", "-1"], ["--method", "quick"]])
def test_a_bad_flag_is_misuse(project, flags):
    assert scm("solve", project.spec(SMALL), *flags).exit_code == 2


def test_cores_go_to_whole_solves_first():
    assert [shared_out(8, solves) for solves in (1, 3, 20)] == [(1, 8), (3, 2), (8, 1)]


def test_a_worker_that_dies_costs_only_its_subproblem(project, monkeypatch):
    spec, optimum = with_optimum(project, planning_model(2))
    submit = Worker.submit
    subproblems = []

    def submit_and_kill(worker, function, *arguments):
        submit(worker, function, *arguments)
        subproblems.append(function.__name__ == "solve_subproblem")
        if subproblems[-1] and sum(subproblems) in (1, 3):
            worker._process.kill()

    monkeypatch.setattr(Worker, "submit", submit_and_kill)
    result = spec.solve(method="search")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert sum(subproblems) >= 1


def test_progress_names_the_steps_and_ctrl_c_keeps_the_best(project):
    steps = []
    plans = []
    stop = threading.Event()

    def watch(progress):
        if progress.phase.startswith("fix and") and not any("fix and" in step for step in steps):
            os.kill(os.getpid(), signal.SIGINT)
        steps.append(progress.phase)
        plans.append(progress.objective)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        spec = project.load(MARKET_SPLIT)
        result = spec.solve(method="search", time_limit=100, progress=watch, stop=stop)
    finally:
        signal.signal(signal.SIGINT, before)
    assert stop.is_set() and "solving the LP" in steps
    assert result.objective <= min(plan for plan in plans if plan is not None) + 1e-6


def test_subproblems_that_all_fail_are_told_of(project, monkeypatch):
    stop = threading.Event()
    failures = []

    def fail(*arguments):
        failures.append(1)
        if len(failures) > 5:
            stop.set()
        return Answer("failed", reason="on purpose")

    spec = project.load(MARKET_SPLIT)
    start = spec.solve(option={"limits/solutions": 1})
    monkeypatch.setattr(dispatch, "solve_on", fail)
    result = spec.solve(method="search", start=start, stop=stop, time_limit=60)
    (warning,) = result.diagnostics
    assert warning.code == "search-failed" and warning.message.endswith("failed: on purpose")


@pytest.mark.slow
def test_a_script_needs_no_guard_and_leaves_no_process(project):
    project.spec(planning_model(1))
    script = """
        import json, psutil, spec_compiler
        result = spec_compiler.load("model.scm").solve(method="search", jobs=2)
        print(json.dumps([result.status, [child.pid for child in psutil.Process().children(True)]]))
    """
    printed = subprocess.check_output([sys.executable, project.file("script.py", script)])
    status, children = json.loads(printed)
    assert status == "optimal" and children
    assert not any(map(psutil.pid_exists, children))
