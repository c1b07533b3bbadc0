"""Running jobs on local processes. One that dies takes only its own job with it."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from spec_compiler.control import Interrupt
from spec_compiler.diagnostics import Diagnostic, Span

J = TypeVar("J")
R = TypeVar("R")
_TRIES = 2
_GRACE = 3  # seconds for a worker to clear up its files
_TO_FINISH = 15  # seconds after Ctrl-C for a job to hand over its plan
_BETWEEN_NEWS = 0.2


@dataclass(frozen=True)
class Lost:
    """In place of the result of a job whose worker died, or that raised."""

    reason: str

    def diagnostic(self, name: str, span: Span) -> Diagnostic:
        hint = "it may have run out of memory: try fewer `--jobs`"
        return Diagnostic(
            "worker-lost", "error", span, f"`{name}` gave no result: {self.reason}", hint
        )


@dataclass(frozen=True)
class News:
    """What a job tells of itself while it runs."""

    content: Any


class Link:
    """A job's line to the parent. `interrupt` is set once the parent asks for what there is."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._lock, self._last = pipe, threading.Lock(), 0.0
        self.interrupt = Interrupt()

    def send(self, message: object) -> None:
        with self._lock:
            self._pipe.send(message)

    def tell(self, content: object) -> None:
        if time.monotonic() - self._last > _BETWEEN_NEWS:
            self._last = time.monotonic()
            self.send(News(content))


class _Worker:
    def __init__(self, work: Callable[..., Any], is_linked: bool) -> None:
        # A fork would copy Polars' threads in whatever state they are in.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        hears, self.alarm = context.Pipe(duplex=False)
        arguments = (work, theirs, hears, is_linked)
        self.process = context.Process(target=_serve, args=arguments, daemon=True)
        with _ctrl_c_held():
            self.process.start()
        theirs.close()
        hears.close()

    def stop(self) -> None:
        self.process.terminate()
        self.process.join(_GRACE)
        self.process.kill()
        self.process.join()
        self.pipe.close()
        self.alarm.close()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A new process inherits the block, so Ctrl-C cannot end it while it is still loading."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # which lifts the block when it starts
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(work: Callable[..., Any], pipe: Connection, alarm: Connection, is_linked: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())

    def die_with_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    def hear_alarm() -> None:
        wait([alarm])  # until the parent closes it
        link.interrupt.at = time.monotonic()

    link = Link(pipe)
    for task in (die_with_parent, hear_alarm):
        threading.Thread(target=task, daemon=True).start()
    while True:
        try:
            job = pipe.recv()
        except EOFError:
            return
        try:
            link.send(work(job, link) if is_linked else work(job))
        except Exception as fault:
            link.send(Lost(f"{type(fault).__name__}: {fault}"))


def in_processes(
    work: Callable[..., R],
    jobs: Sequence[J],
    count: int,
    heard: Callable[[int, Any], None] | None = None,
    interrupt: Interrupt | None = None,
) -> Generator[tuple[int, R | Lost], None, None]:
    """Each job's place and result, as they end. A job whose worker dies is tried once more.

    With `heard`, the work is also given a `Link`. After the `interrupt` no job starts, and those
    that run have a few seconds to end.
    """
    waiting = deque((at, 1) for at in range(len(jobs)))
    idle = [_Worker(work, heard is not None) for _ in range(min(count, len(jobs)))]
    busy: dict[_Worker, tuple[int, int]] = {}
    try:
        while waiting or busy:
            if interrupt:
                waiting.clear()
                for worker in busy:
                    worker.alarm.close()
                if time.monotonic() > interrupt.at + _TO_FINISH:
                    return
            while waiting and len(busy) < count:
                worker = idle.pop() if idle else _Worker(work, heard is not None)
                busy[worker] = waiting.popleft()
                with suppress(OSError):  # a dead worker shows just below
                    worker.pipe.send(jobs[busy[worker][0]])
            ready = wait([worker.pipe for worker in busy], timeout=0.1)
            for worker in [worker for worker in busy if worker.pipe in ready]:
                at, tries = busy[worker]
                try:
                    result = worker.pipe.recv()
                except (EOFError, OSError):
                    worker.stop()
                    del busy[worker]
                    if tries < _TRIES:
                        waiting.append((at, tries + 1))
                    else:
                        code = worker.process.exitcode
                        yield at, Lost(f"its process died {tries} times (exit code {code})")
                    continue
                if isinstance(result, News) and heard is not None:
                    heard(at, result.content)
                else:
                    del busy[worker]
                    idle.append(worker)
                    yield at, result
    finally:
        for worker in (*idle, *busy):
            worker.stop()
