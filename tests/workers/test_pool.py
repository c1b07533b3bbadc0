"""The one pool: results, faults, deaths and deadlines."""

import os
import threading

import psutil
import pytest

from spec_compiler.control import Control, Deadline
from spec_compiler.workers.batch import Lost, run_batch
from spec_compiler.workers.pool import GivenUp, Pool, WorkerLost
from tests.workers.tasks import evaluate, ignore_stop, wait_for_stop


def test_a_process_that_dies_loses_only_its_own_job():
    jobs = [("1 + 1",), ("os._exit(9)",), ("1 / 0",), ("2 + 2",)]
    with Pool(2) as pool:
        results = dict(run_batch(pool, evaluate, jobs, Control()))
    assert (results[0], results[3]) == (2, 4)
    assert results[1] == Lost("it was tried 2 times, and its process ended with the exit code 9")
    assert "ZeroDivisionError" in results[2].reason


def test_no_more_than_its_size_run_at_once():
    with Pool(2) as pool:
        futures = [pool.submit(evaluate, "os.getpid()", deadline=Deadline()) for _ in range(8)]
        assert len({future.result() for future in futures}) <= 2


def test_work_is_asked_to_stop_at_its_deadline():
    control = Control()
    with Pool(1) as pool:
        options = {"deadline": Deadline(control=control), "grace": 60}
        assert (
            pool.run(wait_for_stop, progress=lambda _: control.stop.set(), **options) == "stopped"
        )


def test_work_that_does_not_stop_is_killed():
    cancel, pids = threading.Event(), []
    with Pool(1) as pool, pytest.raises(GivenUp):
        deadline = Deadline().until(cancel)
        pool.run(
            ignore_stop, deadline=deadline, progress=lambda pid: (pids.append(pid), cancel.set())
        )
    assert not psutil.pid_exists(pids[0])


def test_work_that_cannot_be_sent_is_lost_and_does_not_hang():
    with Pool(1) as pool, pytest.raises(WorkerLost, match="could not be sent"):
        pool.run(evaluate, threading.Lock(), deadline=Deadline())


def test_a_kept_worker_follows_the_working_folder(tmp_path, monkeypatch):
    with Pool(1) as pool:
        pool.run(evaluate, "1", deadline=Deadline())
        monkeypatch.chdir(tmp_path)
        assert pool.run(evaluate, "os.getcwd()", deadline=Deadline()) == os.getcwd()


def test_ctrl_c_at_the_terminal_does_not_reach_a_worker():
    with Pool(1) as pool:
        assert pool.run(evaluate, "os.getpgrp()", deadline=Deadline()) != os.getpgrp()
