"""What runs on a Dask worker. It hands each call to a process of its own, which can be killed."""

import threading
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Any

from spec_compiler.control import Deadline
from spec_compiler.diagnostics import Span, error
from spec_compiler.version import VERSION
from spec_compiler.workers.pool import POLL, Pool

PLACE = Span.start_of("--scheduler")
_NEVER = float("inf")
_stops: dict[str, threading.Event] = {}  # of the calls that are running here, by their tokens


class Sealed:
    """Keeps Dask from searching a value for tasks."""

    def __init__(self, value: object) -> None:
        self.value = value

    def open(self) -> "Sealed":
        return self


@dataclass(frozen=True)
class Raised:
    """What the work raised, as opposed to a fault of Dask's."""

    fault: BaseException


@dataclass(frozen=True, eq=False)
class Order:
    """A call as it travels. The arguments at `shared_places` come as the results of other tasks."""

    token: str
    version: str
    work: Callable[..., object]
    arguments: list[object]
    shared_places: list[int]
    is_heavy: bool

    def carry_out(self, *shared: Sealed) -> object:
        """Run the call, and give its result or what it has `Raised`."""
        arguments = [*self.arguments]
        for place, sealed in zip(self.shared_places, shared, strict=True):
            arguments[place] = sealed.value
        stop = _stops[self.token] = threading.Event()
        try:
            _require_version(self.version)
            return self._watched(arguments, stop)
        except Exception as fault:
            return Raised(fault)
        finally:
            del _stops[self.token]

    def _watched(self, arguments: list[object], stop: threading.Event) -> object:
        # Dask never stops a task that has begun, so this one looks whether it is still wanted.
        with Pool(1) as pool:
            future = pool.submit(
                self.work,
                *arguments,
                deadline=Deadline().until(stop),
                grace=_NEVER,
                is_heavy=self.is_heavy,
            )
            while not wait([future], POLL).done and _is_wanted():
                pass
        return future.result()


def ask_to_stop(token: str) -> bool:
    """Ask the call with that token to end soon. Says whether it is running here."""
    stop = _stops.get(token)
    if stop is not None:
        stop.set()
    return stop is not None


def _is_wanted() -> bool:
    """Whether some client still waits for this thread's task."""
    from distributed import get_worker

    worker: Any = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is not None and task.state != "cancelled"


def _require_version(client: str) -> None:
    """Raise an error if this worker's version differs from the client's."""
    if client != VERSION:
        message = f"this worker has spec-compiler {VERSION}, and the client {client}"
        raise error("cluster", PLACE, message, "install the same version on every machine")
