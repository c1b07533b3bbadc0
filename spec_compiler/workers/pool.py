"""The pool that runs all side-by-side work: solves, subproblems, and the cases of a study."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from types import TracebackType
from typing import Any, Self, TypeVar

from spec_compiler.control import Deadline
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.workers import processes
from spec_compiler.workers.processes import Worker

T = TypeVar("T")
POLL = 0.05  # seconds between two looks at a deadline


class WorkerLost(Exception):
    """The process that had the work died. Its text says how."""


class GivenUp(Exception):
    """The work had not ended by its deadline, or had not even begun."""


@dataclass(frozen=True)
class Call:
    """A piece of work: a function of a `Channel` and the `arguments`, and how to treat it.

    At the `deadline` it is asked to stop, and `grace` seconds later its process is killed.
    `progress` is called with whatever it tells. The process of work that `is_heavy` is not kept
    beyond the pool's end, so that its memory is given back.
    """

    work: Callable[..., Any]
    arguments: tuple[object, ...]
    deadline: Deadline
    progress: Callable[[Any], None] | None = None
    grace: float = 0.0
    is_heavy: bool = False


class Pool:
    """Runs work in up to `size` processes at once. One that dies costs only its own work.

    A new process begins by importing the module `preload`. With `log`, it may print.
    """

    is_remote = False

    def __init__(self, size: int, preload: str | None = None, log: bool = False) -> None:
        self.notes: list[Diagnostic] = []
        self._size = size
        self._preload = preload
        self._log = log
        self._idle: list[Worker] = []
        self._heavy: set[Worker] = set()
        self._busy = 0
        self._changed = threading.Condition()
        self._closed = threading.Event()

    @property
    def size(self) -> int:
        """How many calls can run at once."""
        return self._size

    @property
    def backlog(self) -> int:
        """How many calls are worth having submitted at any time."""
        return self._size

    def share(self, value: object) -> object:
        """Give what stands for a large argument of many calls, so that it travels only once."""
        return value

    def run(self, work: Callable[..., T], *arguments: object, **treatment: Any) -> T:
        """Do the work, and give its result. The keywords are the other fields of `Call`.

        Raises what the work raised, or `WorkerLost`, or `GivenUp`.
        """
        result: T = self._run(Call(work, arguments, **treatment))
        return result

    def submit(self, work: Callable[..., T], *arguments: object, **treatment: Any) -> Future[T]:
        """Begin to `run` the work, without waiting for it."""
        future: Future[T] = Future()

        def settle() -> None:
            try:
                future.set_result(self.run(work, *arguments, **treatment))
            except BaseException as fault:
                future.set_exception(fault)

        threading.Thread(target=settle, daemon=True).start()
        return future

    def wait_until_ready(self) -> None:
        """Have one process started and loaded, so that the next call loses no time on that."""
        with self._changed:
            if not self._idle:
                self._idle.append(processes.acquire(self._preload, self._log))
            worker = self._idle[-1]
        worker.wait_until_ready()

    def close(self) -> None:
        """Give up all the work that is running, and let go of the processes."""
        self._closed.set()
        with self._changed:
            self._changed.wait_for(lambda: not self._busy, timeout=5)
            idle = self._idle
            self._idle = []
        for worker in idle:
            if worker in self._heavy:
                worker.kill()
            else:
                processes.release(worker)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        fault: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()

    def _run(self, call: Call) -> Any:
        with self._turn(call.deadline):
            worker = self._take_worker(call.is_heavy)
            try:
                message = self._await(worker, call)
            except BaseException:
                worker.kill()
                raise
            with self._changed:
                self._idle.append(worker)
        if message.kind == "raised":
            raise message.content
        return message.content

    @contextmanager
    def _turn(self, deadline: Deadline) -> Iterator[None]:
        """Wait until fewer than `size` calls are running, and count this one among them."""
        with self._changed:
            while True:
                if self._closed.is_set() or not deadline.left:
                    raise GivenUp
                if self._busy < self._size:
                    break
                self._changed.wait(POLL)
            self._busy += 1
        try:
            yield
        finally:
            with self._changed:
                self._busy -= 1
                self._changed.notify_all()

    def _take_worker(self, is_heavy: bool) -> Worker:
        with self._changed:
            worker = self._idle.pop() if self._idle else processes.acquire(self._preload, self._log)
            if is_heavy:
                self._heavy.add(worker)
        return worker

    def _await(self, worker: Worker, call: Call) -> processes.Message:
        """Hand the work over, pass on its news, and give the message that ends it."""
        worker.submit(call.work, *call.arguments)
        kill_at = math.inf
        while True:
            if kill_at == math.inf and not call.deadline.left:
                worker.stop()
                kill_at = time.monotonic() + call.grace
            if self._closed.is_set() or time.monotonic() >= kill_at:
                raise GivenUp
            message = worker.next_message(POLL)
            if message is None:
                continue
            if message.kind == "died":
                raise WorkerLost(message.content)
            if message.kind != "news":
                return message
            if call.progress is not None:
                call.progress(message.content)


def open_pool(size: int, scheduler: str | None, preload: str | None = None) -> Pool:
    """A pool on the Dask scheduler at that address, or with none, on this machine's cores."""
    if scheduler is None:
        return Pool(size, preload)
    from spec_compiler.workers.cluster import ClusterPool

    return ClusterPool(scheduler, size, preload)
