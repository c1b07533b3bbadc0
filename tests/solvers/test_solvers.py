"""Either solver can be chosen, and runs in a process that can do no harm."""

import inspect
import json
import os
import subprocess
import sys
import threading

import pytest

import spec_compiler
from spec_compiler.options import ABOUT
from spec_compiler.solving import run as solving
from spec_compiler.workers import processes
from tests.support import MARKET_SPLIT, SCM, SOLVERS, WORKSHOP, run, scm

SMALL = "var x: integer <= 7.5\nconstraint c: x >= 1\nmaximize v: 2 * x + 1\nexpect v == 15\n"


@pytest.mark.parametrize(
    ("written", "given", "used"),
    [
        ("", None, "scip"),
        ("", "highs", "highs"),
        ('option solver = "highs"', None, "highs"),
        ("option solver = highs", None, "highs"),
        ("option solver = highs", "scip", "scip"),
    ],
)
def test_the_result_says_which_solver_ran(project, written, given, used):
    result = project.load(SMALL + written).solve(solver=given)
    assert (result.objective, result.about["solver"]) == (15, used)
    assert used in result.about["versions"]


def test_solve_test_and_compare_take_a_solver(project):
    path = project.spec(SMALL)
    assert "with HiGHS" in scm("solve", path, "--solver", "highs").stdout
    assert scm("test", path, "--solver", "highs", "--option", "mip_max_nodes=9").exit_code == 0
    for solver in SOLVERS:  # the second does not take the first one's saved case
        done = scm("compare", path, "--solver", solver, "--json", "--out", "study")
        assert json.loads(done.stdout)["scenarios"]["base"]["about"]["solver"] == solver


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["--solver", "cplex"], "cplex"),
        (["--solver", "highs", "--option", "limits/nodes=1"], "HiGHS has no option"),
        (["--solver", "highs", "--option", "mip_max_node=1"], "did you mean `mip_max_nodes`"),
        (["--solver", "highs", "--option", "mip_max_nodes=many"], "cannot be `many`"),
        (["--solver", "highs", "--option", "presolve=maybe"], "cannot be `maybe`"),
        (["--option", "mip_max_nodes=1"], "SCIP has no option"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "test", "compare"])
def test_a_wrong_solver_or_option_is_a_misuse(project, command, arguments, told):
    done = scm(command, project.spec(SMALL), *arguments)
    assert done.exit_code == 2 and told in done.stderr


def test_a_wrong_solver_in_the_spec_has_its_place(project):
    found = project.error('option solver = "cplex"')
    assert (found.span.column, found.hint) == (17, 'write "scip" or "highs"')


def test_every_option_is_a_flag_and_a_keyword():
    keywords, flags = inspect.signature(spec_compiler.Spec.solve).parameters, scm("solve", "-h")
    assert all(name in keywords and f"--{name.replace('_', '-')}" in flags.stdout for name in ABOUT)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_prints_only_with_log(project, solver):
    """The big-M makes it solve again with tolerances that SCIP's LP solver complains of."""
    path = project.spec(
        "var x >= 20 <= 1e12\nswitch s { quantity x } # scm: ignore big-m, always-on\nminimize c: s"
    )
    quiet = run(*SCM, "solve", path, "--json", "--solver", solver)
    loud = run(*SCM, "solve", path, "--json", "--solver", solver, "--log")
    assert json.loads(quiet.stdout)["objective"] == json.loads(loud.stdout)["objective"] == 1
    assert quiet.stderr == "" and "presolv" in loud.stderr.lower()


def test_a_solver_that_is_killed_leaves_its_best_plan(project):
    seen = []

    def watch(progress):
        if progress.objective is not None and not seen:
            seen.append(progress.objective)
            for worker in list(processes._running):
                worker._process.kill()

    result = project.load(MARKET_SPLIT).solve(time_limit=2, progress=watch)
    assert result.status == "feasible" and result.objective <= seen[0]


def test_threads_may_solve_at_once():
    spec, found = spec_compiler.load(WORKSHOP), []
    threads = [
        threading.Thread(target=lambda: found.append(spec.solve(backend="direct").objective))
        for _ in range(3)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == [pytest.approx(1601)] * 3


@pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")
@pytest.mark.parametrize("ending", ["pass", "os.kill(os.getpid(), 9)"])
def test_no_process_or_file_outlives_a_script(project, ending):
    """With `log` the worker holds the script's standard error, so `run` waits for its end."""
    project.spec(SMALL)
    script = "import os, spec_compiler\n"
    script += (
        f"print(spec_compiler.load('model.scm').solve(log=True).objective, flush=True)\n{ending}"
    )
    (project.folder / "temp").mkdir()
    environment = os.environ | {"TMPDIR": str(project.folder / "temp")}
    path = project.file("script.py", script)
    done = subprocess.run([sys.executable, path], capture_output=True, env=environment, timeout=99)
    assert done.stdout == b"15.0\n" and not os.listdir("temp")


def test_a_model_that_pyomo_would_be_slow_on_goes_direct_unless_forced(project, monkeypatch):
    monkeypatch.setattr(solving, "_PER_TERM", 10)
    spec = project.load(SMALL)
    chosen, forced = spec.solve(), spec.solve(backend="pyomo")
    assert (chosen.about["backend"], forced.about["backend"]) == ("direct", "pyomo")
    assert [(d.code, d.severity) for d in chosen.diagnostics] == [("slow-build", "note")]
    assert chosen.objective == forced.objective == 15 and not forced.diagnostics


def tell_late(channel, kept=[]):  # noqa: B006
    """The first task's callback is called during the second."""
    kept.append(channel.tell)
    kept[0](len(kept))


def test_news_of_an_ended_task_does_not_reach_the_next():
    worker, heard = processes.Worker(), []
    for _ in range(2):
        worker.submit(tell_late)
        while (message := worker.next_message(30)).kind == "news":
            heard.append(message.content)
        assert message.kind == "done"
    worker.kill()
    assert heard == [1]


def test_highs_takes_one_thread_in_a_process_where_it_has_had_more(project):
    spec = project.load("var x: integer <= 3\nconstraint c: 2 * x <= 5\nmaximize o: x")
    for threads in (2, 1, 2):  # the same worker serves all three
        assert spec.solve(solver="highs", option={"threads": threads}).objective == 2
