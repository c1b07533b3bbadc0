"""What a step is, and the state that all the steps of a search share."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Answer, Request
from spec_compiler.solving.search.clock import Clock, raise_if_ended
from spec_compiler.solving.search.cores import Cores
from spec_compiler.solving.search.incumbent import Incumbent
from spec_compiler.solving.search.params import SearchParams
from spec_compiler.solving.search.statistics import Recorder
from spec_compiler.solving.search.structure.blocks import blocks_of
from spec_compiler.solving.search.structure.kernel import Kernel
from spec_compiler.solving.search.structure.model import SearchModel
from spec_compiler.solving.search.structure.priced_blocks import PricedBlocks

Solve = Callable[[Problem, Request], Answer]


class Step(Protocol):
    """A heuristic. It keeps nothing between runs: what it finds goes into the state."""

    @property
    def name(self) -> str:
        """The key of its statistics."""

    def run(self, state: "SearchState", solve: Solve, seconds: float) -> None:
        """Do the step, in the share of the `seconds` that its params give it."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The LP's optimum, and the `seconds` that it took. `prices` are the spec's own rows' duals."""

    point: Floats
    prices: Floats
    reduced_costs: Floats
    kernel: Kernel
    seconds: float


@dataclass
class SearchState:
    """What the steps know so far, and their means: the params, the clock and the cores.

    `model` gains tighter rows as the search goes on, and `uncut_model` is the same without added
    inequalities. `tell` takes a few words on what is going on. `is_stale` says that the steps have
    stopped finding better plans.
    """

    model: SearchModel
    best: Incumbent
    recorder: Recorder
    params: SearchParams
    clock: Clock
    cores: Cores = field(default_factory=Cores)
    tell: Callable[[str], None] = lambda phase: None
    relaxation: Relaxation | None = None
    is_stale: bool = False

    def __post_init__(self) -> None:
        self.uncut_model = self.model
        self._started = self.clock.now()

    @cached_property
    def priced(self) -> PricedBlocks | None:
        """The blocks that the model falls into, if any, with their prices and plans so far."""
        model = self.uncut_model
        blocks = blocks_of(model, self.params.blocks) if model.decisions.any() else None
        return None if blocks is None else PricedBlocks(model, blocks)

    @property
    def seconds_left(self) -> float:
        """The time that is left to share out. It is finite even with no time limit."""
        params = self.params.schedule
        assumed = params.assumed_seconds * max(1, self.model.size / params.assumed_terms)
        planned = max(assumed, self.clock.now() - self._started)
        left = self.clock.left
        return planned if left == math.inf else min(left, params.longest_factor * planned)

    def budget(self, seconds: float) -> "Budget":
        """Start counting down so many seconds."""
        return Budget(self, self.clock.now() + seconds)

    @contextmanager
    def core(self, step: str) -> Iterator[None]:
        """Wait for a core, and charge a step with the time for which it keeps it."""
        with self.cores.taken(), self.recorder.timing(step):
            yield

    def on_all_cores(self, step: str, work: Callable[[int], None], count: int) -> None:
        """Do the work for each number below `count`, in order, on as many cores as are free."""
        numbers = list(range(count))[::-1]

        def take_turns() -> None:
            if not numbers:
                return
            with self.core(step):
                while True:
                    try:
                        number = numbers.pop()
                    except IndexError:
                        return
                    work(number)

        self.cores.run_copies(take_turns, min(self.cores.count, count))
        raise_if_ended(self.clock)


@dataclass(frozen=True)
class Budget:
    """Some of the search's time, up to `end` on its clock."""

    state: SearchState
    end: float

    @property
    def left(self) -> float:
        return max(min(self.end - self.state.clock.now(), self.state.seconds_left), 0)

    def share(self, share: float) -> "Budget":
        """Start counting down a share of what is left."""
        return self.state.budget(share * self.left)
