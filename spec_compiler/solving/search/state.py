"""What the parts of the search share."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from spec_compiler.data.arrays import Floats
from spec_compiler.solving.search.cores import Core, Cores, Ended, Priority
from spec_compiler.solving.search.incumbent import Incumbent
from spec_compiler.solving.search.structure.kernel import Kernel
from spec_compiler.solving.search.structure.model import SearchModel

T = TypeVar("T")
_ASSUMED = 120.0  # seconds that a search with no time limit plans for, at first


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The LP's optimum. `prices` are the duals of the spec's own rows."""

    point: Floats
    prices: Floats
    reduced_costs: Floats
    kernel: Kernel
    seconds: float


@dataclass
class SearchState:
    """`model` is replaced once, when inequalities are added to it."""

    model: SearchModel
    best: Incumbent
    cores: Cores
    tell: Callable[[str], None]
    relaxation: Relaxation | None = None
    started: float = field(default_factory=time.monotonic)
    faults: list[Exception] = field(default_factory=list)
    threads: list[threading.Thread] = field(default_factory=list)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def limited(self) -> bool:
        return self.cores.deadline.end < math.inf

    @property
    def seconds_left(self) -> float:
        """The seconds that are left to share out."""
        planned = max(_ASSUMED * max(1, self.model.size / 500_000), self.elapsed)
        return min(self.cores.deadline.left, planned if not self.limited else 20 * planned)

    def spawn(self, work: Callable[[], object]) -> threading.Thread:
        def guarded() -> None:
            try:
                with suppress(Ended):
                    work()
            except Exception as fault:
                self.faults.append(fault)

        self.threads = [thread for thread in self.threads if thread.is_alive()]
        self.threads.append(thread := threading.Thread(target=guarded, daemon=True))
        thread.start()
        return thread

    def each(self, work: Callable[[Core, T], None], items: Iterable[T]) -> None:
        """Works through the items on all the cores."""
        pending = list(items)[::-1]

        def take() -> None:
            while pending:
                with self.cores.taken(Priority.FIRST) as core:
                    while True:
                        try:
                            item = pending.pop()
                        except IndexError:
                            return
                        work(core, item)

        helpers = [self.spawn(take) for _ in range(min(self.cores.count, len(pending)))]
        for thread in helpers:
            thread.join()
        self.cores.wait(0)
