"""Running jobs on local processes. One that dies takes only its own job with it."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from spec_compiler.diagnostics import Diagnostic, Span

J = TypeVar("J")
R = TypeVar("R")
_TRIES = 2
_GRACE = 3  # seconds for a worker to clear up its files


@dataclass(frozen=True)
class Lost:
    """In place of the result of a job whose worker died, or that raised."""

    reason: str

    def diagnostic(self, name: str, span: Span) -> Diagnostic:
        hint = "it may have run out of memory: try fewer `--jobs`"
        return Diagnostic(
            "worker-lost", "error", span, f"`{name}` gave no result: {self.reason}", hint
        )


class _Worker:
    def __init__(self, work: Callable[[Any], Any]) -> None:
        # A fork would copy Polars' threads in whatever state they are in.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(work, theirs), daemon=True)
        self.process.start()
        theirs.close()

    def stop(self) -> None:
        self.process.terminate()
        self.process.join(_GRACE)
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(work: Callable[[Any], Any], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())

    def die_with_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=die_with_parent, daemon=True).start()
    while True:
        try:
            job = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(work(job))
        except Exception as fault:
            pipe.send(Lost(f"{type(fault).__name__}: {fault}"))


def in_processes(
    work: Callable[[J], R], jobs: Sequence[J], count: int
) -> Generator[tuple[int, R | Lost], None, None]:
    """Each job's place and result, as they end. A job whose worker dies is tried once more."""
    waiting = deque((at, 1) for at in range(len(jobs)))
    idle = [_Worker(work) for _ in range(min(count, len(jobs)))]
    busy: dict[_Worker, tuple[int, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                worker = idle.pop() if idle else _Worker(work)
                busy[worker] = waiting.popleft()
                with suppress(OSError):  # a dead worker shows just below
                    worker.pipe.send(jobs[busy[worker][0]])
            ready = wait([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                at, tries = busy.pop(worker)
                try:
                    result = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    if tries < _TRIES:
                        waiting.append((at, tries + 1))
                        continue
                    result = Lost(
                        f"its process died {tries} times (exit code {worker.process.exitcode})"
                    )
                yield at, result
    finally:
        for worker in (*idle, *busy):
            worker.stop()
