"""Running a batch of independent jobs on a pool, and giving their results as they end."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from spec_compiler.control import Control, Deadline
from spec_compiler.diagnostics import Diagnostic, Span, SpecError
from spec_compiler.workers.pool import POLL, GivenUp, Pool, WorkerLost

T = TypeVar("T")
_TRIES = 2
_GRACE = 15  # seconds after a stop for a job to hand over its plan


@dataclass(frozen=True)
class Lost:
    """In place of the result of a job whose worker died, or that raised."""

    reason: str

    def diagnostic(self, name: str, span: Span) -> Diagnostic:
        message = f"`{name}` gave no result: {self.reason}"
        hint = "it may have run out of memory: try fewer `--jobs`"
        return Diagnostic("worker-lost", "error", span, message, hint)


def run_batch(
    pool: Pool,
    work: Callable[..., T],
    jobs: Sequence[tuple[object, ...]],
    control: Control,
    heard: Callable[[int, Any], None] | None = None,
) -> Iterator[tuple[int, T | Lost]]:
    """Call `work` with each job's arguments, and give each job's place and result.

    A job whose worker dies is tried once more. `heard` gets a job's place and what it tells. After
    a stop no job starts, and those that run have a few seconds to end.
    """
    deadline = Deadline(control=control)
    # A job loads the whole package. A cluster keeps that process for the next; we have the pool.
    is_heavy = not pool.is_remote
    waiting = deque((place, 1) for place in range(len(jobs)))
    running: dict[Future[T], tuple[int, int]] = {}
    while running or (waiting and not control.is_stopped):
        while waiting and len(running) < pool.backlog and not control.is_stopped:
            place, attempt = waiting.popleft()
            progress = None if heard is None else partial(heard, place)
            future = pool.submit(
                work,
                *jobs[place],
                deadline=deadline,
                progress=progress,
                grace=_GRACE,
                is_heavy=is_heavy,
            )
            running[future] = (place, attempt)
        for future in wait(running, POLL, FIRST_COMPLETED).done:
            place, attempt = running.pop(future)
            match future.exception():
                case None:
                    yield place, future.result()
                case GivenUp():
                    pass
                case WorkerLost() if attempt < _TRIES:
                    waiting.append((place, attempt + 1))
                case WorkerLost() as fault:
                    yield place, Lost(f"it was tried {attempt} times, and {fault}")
                case SpecError() as fault:
                    raise fault
                case fault:
                    yield place, Lost(f"{type(fault).__name__}: {fault}")
