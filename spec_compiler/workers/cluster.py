"""The pool on a Dask cluster. Work travels whole, so a worker needs no files and keeps nothing."""

import math
import threading
import time
import uuid
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from spec_compiler.diagnostics import error, warning
from spec_compiler.version import VERSION
from spec_compiler.workers import remote
from spec_compiler.workers.pool import Call, GivenUp, Pool, WorkerLost

_PATIENCE = 15  # seconds to reach the scheduler
_WORKER_PATIENCE = 3  # seconds without any worker, before work is done on this machine
_POLL = 0.1  # seconds between two looks at a task
_RECOUNT = 0.5  # seconds for which a count of the workers is trusted
_LEAST_BACKLOG = 32  # a cluster that grows with its queue must see one


class _NoWorker(Exception):
    """The cluster has had no worker for too long."""


class _Shared(NamedTuple):
    """A value, and the task that holds it on the cluster."""

    value: object
    future: Any


class ClusterPool(Pool):
    """Runs work on a cluster, or on this machine for as long as the cluster has no worker.

    Dask gives a dead worker's call to another. What a call tells on the way is not passed on.
    """

    is_remote = True

    def __init__(self, address: str, local_size: int, preload: str | None = None) -> None:
        super().__init__(local_size, preload)
        self._address = address
        self._connection: Any = None
        self._lock = threading.RLock()
        self._threads = 0
        self._counted_at = -math.inf
        self._staffed_at = math.inf  # when it last had a worker, or was first reached

    @property
    def size(self) -> int:
        return self._count_threads() or self._size

    @property
    def backlog(self) -> int:
        return max(2 * self.size, _LEAST_BACKLOG)

    def share(self, value: object) -> object:
        # As a task's result, and not scattered, it can be made again if its worker dies.
        return _Shared(value, self._client.submit(remote.Sealed(value).open, pure=False))

    def close(self) -> None:
        super().close()
        with self._lock:
            if self._connection is not None:
                self._connection.close()  # which cancels whatever is left

    @property
    def _client(self) -> Any:
        """Connect when first needed, since a solve may never use the cluster."""
        with self._lock:
            if self._connection is None:
                self._connection = _connect(self._address)
                self._staffed_at = time.monotonic()
            return self._connection

    def _count_threads(self) -> int:
        client = self._client
        with self._lock:
            if time.monotonic() > self._counted_at + _RECOUNT:
                try:
                    counts = client.nthreads(callback_timeout=_PATIENCE)
                except Exception:  # the scheduler itself has gone
                    counts = {}
                self._threads = sum(counts.values())
                self._counted_at = time.monotonic()
                if self._threads:
                    self._staffed_at = self._counted_at
            return self._threads

    def _require_worker(self) -> None:
        if not self._count_threads() and time.monotonic() > self._staffed_at + _WORKER_PATIENCE:
            raise _NoWorker

    def _run(self, call: Call) -> Any:
        if self._closed.is_set() or not call.deadline.left:
            raise GivenUp
        try:
            return self._run_there(call)
        except _NoWorker:
            self._note_no_worker()
        arguments = [
            given.value if isinstance(given, _Shared) else given for given in call.arguments
        ]
        return super()._run(replace(call, arguments=tuple(arguments)))

    def _note_no_worker(self) -> None:
        message = f"the cluster at `{self._address}` has no worker, so this machine does the work"
        hint = f"start one with `dask worker {self._address}`"
        self.notes[:] = [warning("no-worker", remote.PLACE, message, hint)]

    def _run_there(self, call: Call) -> Any:
        self._require_worker()
        token = uuid.uuid4().hex
        shared = {
            at: given.future
            for at, given in enumerate(call.arguments)
            if isinstance(given, _Shared)
        }
        plain = [None if at in shared else given for at, given in enumerate(call.arguments)]
        order = remote.Order(token, VERSION, call.work, plain, [*shared], call.is_heavy)
        future = None
        try:
            future = self._client.submit(order.carry_out, *shared.values(), pure=False)
            outcome = self._await_there(future, token, call)
        except (GivenUp, _NoWorker):
            raise
        except Exception as fault:  # Dask has many ways to say that a task is lost
            raise WorkerLost(f"{type(fault).__name__}: {fault}") from None
        finally:
            if future is not None:
                future.release()  # a worker kills the process of a task that nobody waits for
        if isinstance(outcome, remote.Raised):
            raise outcome.fault
        return outcome

    def _await_there(self, future: Any, token: str, call: Call) -> Any:
        give_up_at = math.inf
        while True:
            with suppress(TimeoutError):
                return future.result(timeout=_POLL)
            if give_up_at == math.inf and not call.deadline.left:
                is_stopping = call.grace > 0 and self._ask_to_stop(token)
                give_up_at = time.monotonic() + (call.grace if is_stopping else 0)
            if self._closed.is_set() or time.monotonic() >= give_up_at:
                raise GivenUp
            self._require_worker()

    def _ask_to_stop(self, token: str) -> bool:
        """Ask a call to end with what it has. Says whether any worker is running it."""
        answers = self._client.run(remote.ask_to_stop, token, on_error="ignore")
        return any(answers.values())


def _connect(address: str) -> Any:
    """Make a client, which the caller closes."""
    try:
        from distributed import Client
    except ImportError:
        hint = 'install this package with the extra `cluster`: pip install ".[cluster]"'
        raise error("usage", remote.PLACE, "a cluster needs Dask distributed", hint) from None
    warnings.filterwarnings("ignore", "Sending large graph", module="distributed")
    try:
        return Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        message = f"no scheduler answers at `{address}`"
        hint = "start one with `dask scheduler`, and give the address that it prints"
        raise error("cluster", remote.PLACE, message, hint) from None
