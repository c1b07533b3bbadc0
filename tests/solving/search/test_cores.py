"""How the steps share the cores."""

import threading

import pytest

from spec_compiler.control import Deadline
from spec_compiler.solving.search.clock import Ended, WallClock
from spec_compiler.solving.search.cores import Priority, SharedCores


def test_a_first_claim_goes_before_spare_work_that_has_waited_longer():
    waiting = threading.Semaphore(0)
    order = []

    class WatchedCores(SharedCores):
        def _wait_for_turn(self, priority):
            waiting.release()  # under the lock, which is kept until this thread really waits
            super()._wait_for_turn(priority)

    def work(priority):
        with cores.taken(priority):
            order.append(priority)

    cores = WatchedCores(1, WallClock(Deadline()))
    with cores.taken():
        waiting.acquire()
        wait_for_spare = cores.start(lambda: work(Priority.SPARE))
        waiting.acquire()
        wait_for_first = cores.start(lambda: work(Priority.FIRST))
        waiting.acquire()
    wait_for_spare()
    wait_for_first()
    assert order == [Priority.FIRST, Priority.SPARE]


def test_a_thread_that_has_the_only_core_needs_no_other():
    cores = SharedCores(1, WallClock(Deadline().within(30)))
    with cores.taken(), cores.taken():
        assert not cores.are_wanted


def test_waiting_for_a_reserved_core_ends_with_the_search():
    cores = SharedCores(1, WallClock(Deadline().within(0.01)))
    cores.reserved = 1
    with pytest.raises(Ended), cores.taken():
        pass
