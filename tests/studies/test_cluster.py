"""A study and a search on a real Dask scheduler and two workers, all on loopback."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from functools import partial

import psutil
import pytest
from distributed import Client

from spec_compiler.workers.cluster import ClusterPool
from tests.solving.search.random_models import planning_model, with_optimum
from tests.solving.test_hedging import NEWSVENDOR
from tests.support import MARKET_SPLIT, SCM, run

pytestmark = pytest.mark.slow
SPEC = """
    set I from needs
    param need[I] >= 0 from needs
    param price = 2
    var buy[i in I] >= need[i]
    minimize cost: price * sum(buy)
"""


@pytest.fixture
def cluster(tmp_path_factory):
    """The workers run in a folder of their own, where the study's relative paths lead nowhere."""
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments):
            command = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
            ]
            command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [
            start("worker", "--no-nanny", "--nthreads", "1", "--name", str(n)) for n in (0, 1)
        ]
        client = stack.enter_context(
            Client(scheduler_file=str(folder / "scheduler.json"), timeout=90)
        )
        client.wait_for_workers(2, timeout=90)
        yield client, workers


def test_every_result_arrives_though_a_worker_is_killed(project, cluster):
    client, workers = cluster
    project.spec(SPEC, needs="i,need\na,1\nb,2\n")
    command = [*SCM, "compare", "model.scm", "--scheduler", client.scheduler.address, "--json"]
    sweep = ["--sweep", "price=" + ",".join(map(str, range(1, 31))), "--out", "study"]
    with subprocess.Popen([*command, *sweep], stdout=subprocess.PIPE, text=True) as study:
        while study.poll() is None and not list(project.folder.glob("study/cases/*.json")):
            time.sleep(0.01)
        workers[0].kill()
        finished = len(list(project.folder.glob("study/cases/*.json")))
        output, _ = study.communicate(timeout=120)
    cases = json.loads(output)["scenarios"]
    assert (study.returncode, finished < 30) == (0, True)
    assert {name: case["objective"] for name, case in cases.items()} == {
        f"price={n}": 3 * n for n in range(1, 31)
    }

    project.spec(SPEC, needs="i,need\na,-1\n")
    assert "--> data/needs.csv:2:3" in run(*command).stderr


def test_a_search_gets_a_verified_plan_though_a_worker_is_killed(project, cluster, monkeypatch):
    client, workers = cluster
    spec, optimum = with_optimum(project, planning_model(2))
    solve, answers = ClusterPool._run_there, []

    def solve_and_kill(*arguments):
        answers.append(answer := solve(*arguments))
        if len(answers) == 2:
            workers[0].kill()
        return answer

    monkeypatch.setattr(ClusterPool, "_run_there", solve_and_kill)
    result = spec.solve(method="search", scheduler=client.scheduler.address)
    assert workers[0].wait(10) and any(answer.plan is not None for answer in answers[3:])
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_a_hedge_and_a_fixed_plan_reach_the_workers(project, cluster, monkeypatch):
    address, solve, pieces = cluster[0].scheduler.address, ClusterPool._run_there, []
    monkeypatch.setattr(ClusterPool, "_run_there", lambda *a: pieces.append(a) or solve(*a))
    result = project.load(NEWSVENDOR).solve(hedge=True, only="order", scheduler=address, out="plan")
    assert (result.objective, result.hedge["perfect_foresight"], len(pieces) > 3) == (25, 35, True)
    done = run(*SCM, "compare", "model.scm", "--fix", "plan", "--scheduler", address, "--json")
    high = json.loads(done.stdout)["scenarios"]["high"]
    assert (high["objective"], high["fix"]["regret"], high["fix"]["plan"]) == (40, 20, "plan")


def test_with_no_worker_this_machine_does_the_work_and_says_so(project, cluster):
    client, workers = cluster
    for worker in workers:
        worker.kill()
    address = client.scheduler.address
    hedge = project.load(NEWSVENDOR).solve(hedge=True, only="order", scheduler=address)
    assert (hedge.objective, [note.code for note in hedge.diagnostics]) == (25, ["no-worker"])
    project.spec(SPEC, needs="i,need\na,1\nb,2\n")
    done = run(*SCM, "compare", "model.scm", "--scheduler", address, "--json", timeout=120)
    assert json.loads(done.stdout)["scenarios"]["base"]["objective"] == 6
    assert "has no worker" in done.stderr


def cpu_seconds(workers):
    """What the solvers under the workers have used, each a process under a case's own."""
    seconds = 0
    for case in (case for worker in workers for case in psutil.Process(worker.pid).children()):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(solver.cpu_times().user for solver in case.children())
    return seconds


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_study_that_is_ended_frees_the_workers(project, cluster, number):
    client, workers = cluster
    command = [*SCM, "compare", project.spec(MARKET_SPLIT), "--scheduler", client.scheduler.address]
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with ExitStack() as stack:
        study = subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE, preexec_fn=heeding)
        stack.enter_context(study)
        stack.callback(study.kill)
        while study.poll() is None and cpu_seconds(workers) < 2:
            time.sleep(0.1)
        study.send_signal(number)
        output, _ = study.communicate(timeout=60)
    if number == signal.SIGINT:
        assert (study.returncode, json.loads(output)["scenarios"]["base"]["status"]) == (
            130,
            "feasible",
        )
    give_up = time.monotonic() + 60
    is_busy = True
    while is_busy:
        assert time.monotonic() < give_up
        before = cpu_seconds(workers)
        time.sleep(1)
        is_busy = cpu_seconds(workers) != before or any(client.processing().values())


def test_a_comparison_in_python_gets_its_plans_back_from_the_workers(project, cluster):
    spec = project.load(SPEC, needs="i,need\na,1\nb,2\n")
    cases = spec.compare(sweep={"price": [1, 2]}, scheduler=cluster[0].scheduler.address)
    cases["price=2"].write("plan.html")
    assert cases["price=2"].objective == 6 and "Buy" in (project.folder / "plan.html").read_text()
