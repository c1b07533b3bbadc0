"""Worker processes, and the few that are kept idle between solves.

A solver can overrun its time limit, print where it likes, or crash. In a process of its own it can
do no harm, and is ended on time. A worker is a fresh interpreter that never imports the caller's
main module, so scripts need no `__main__` guard.
"""

import atexit
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from spec_compiler.workers.serving import preload

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from spec_compiler.workers.serving import main; main(sys.argv[1])"
)
_MOST_IDLE = 3
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")


class Message(NamedTuple):
    """`content` is a task's news, its result or its exception, or why the worker died."""

    kind: Literal["news", "done", "raised", "died"]
    content: Any


class Worker:
    """A process that runs one task at a time."""

    def __init__(self, log: bool = False) -> None:
        self.log = log
        self._inbox: queue.Queue[Message] = queue.Queue()
        self._loading = False  # whether the answer to a `preload` is still to come
        self._folder = tempfile.mkdtemp(prefix="scm-")
        self._owner = os.getpid()
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, self._folder, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if log else subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            # Ctrl-C must reach only the parent, which decides what it means.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        _running.add(self)
        for work in (self._read, self._write):
            threading.Thread(target=work, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._owner == os.getpid() and self._process.poll() is None

    def submit(self, task: Callable[..., object], *arguments: object) -> None:
        self._outbox.put((task, arguments, _working_folder()))

    def preload(self, module: str) -> None:
        self._loading = True
        self.submit(preload, module)

    def wait_until_ready(self) -> None:
        while self._loading:
            self.next_message(0.05)

    def next_message(self, seconds: float) -> Message | None:
        try:
            message = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None
        if message.kind == "died":
            self._inbox.put(message)  # for every later task too
        loading = self._loading
        self._loading = False
        return None if loading else message

    def stop(self) -> None:
        """Asks the task to end soon, with what it has."""
        self._outbox.put(None)

    def kill(self) -> None:
        _running.discard(self)
        if self._owner == os.getpid():
            self._process.kill()
            self._process.wait()
            self._outbox.put(False)
            shutil.rmtree(self._folder, ignore_errors=True)

    def _write(self) -> None:
        assert self._process.stdin is not None
        try:
            with self._process.stdin as pipe:
                while (message := self._outbox.get()) is not False:
                    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
                    pipe.flush()
                    del message
        except OSError:
            pass  # `_read` reports a death
        except Exception as fault:
            self._inbox.put(Message("died", f"its work could not be sent: {fault}"))

    def _read(self) -> None:
        assert self._process.stdout is not None
        with suppress(Exception), self._process.stdout as pipe:
            while True:
                self._inbox.put(Message(*pickle.load(pipe)))
        self._process.kill()
        reason = f"its process ended with the exit code {self._process.wait()}"
        self._inbox.put(Message("died", reason))


_running: set[Worker] = set()
_idle: list[Worker] = []
_lock = threading.Lock()


def _working_folder() -> str | None:
    try:
        return os.getcwd()
    except OSError:  # it has been removed
        return None


def acquire(module: str | None, log: bool = False) -> Worker:
    """Give an idle worker, or else a new one that has begun to import that module."""
    with _lock:
        for worker in _idle:
            if worker.alive and worker.log == log:
                _idle.remove(worker)
                return worker
    worker = Worker(log)
    if module is not None:
        worker.preload(module)
    return worker


def release(worker: Worker) -> None:
    """Keeps a worker for the next solve."""
    with _lock:
        _idle.append(worker)
        spare = _idle[:-_MOST_IDLE]
        del _idle[:-_MOST_IDLE]
    for oldest in spare:
        oldest.kill()


def warm_up(module: str, log: bool) -> None:
    """Starts a worker now, so that it is ready when the model is."""
    release(acquire(module, log))


@atexit.register
def end_all() -> None:
    _idle.clear()
    for worker in list(_running):
        worker.kill()
