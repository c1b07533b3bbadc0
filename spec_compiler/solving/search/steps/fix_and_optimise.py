"""Fix and optimise: free a neighbourhood of the best plan, solve it, and keep what is better."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.cores import Priority
from spec_compiler.solving.search.neighbourhoods.kinds import Neighbourhood, neighbourhoods_of
from spec_compiler.solving.search.neighbourhoods.scores import Score, Scoreboard
from spec_compiler.solving.search.neighbourhoods.selection import select
from spec_compiler.solving.search.state import Budget, SearchState, Solve
from spec_compiler.solving.search.structure.model import narrowed

# Seconds between two looks for a first plan, and for a kind of neighbourhood.
_PLAN_POLL = 0.05
_KIND_POLL = 0.2
_NOISE = 1e-9  # of the objective
_SEEDS = 2**30


@dataclass(frozen=True)
class FixAndOptimise:
    """Tries neighbourhoods on every spare core, until the seconds are spent.

    `kinds` gives the kinds of neighbourhood to choose from. Each has statistics of its own.
    """

    kinds: Callable[[SearchState], list[Neighbourhood]] = neighbourhoods_of
    name: str = "fix and optimise"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        if state.model.decisions.any():
            tries = _Tries(self, state, solve, state.budget(seconds))
            state.cores.run_copies(tries.keep_trying, state.cores.count)


class _Choice(NamedTuple):
    """What one try is to solve. With a new `seed`, a subproblem that recurs goes another way."""

    score: Score
    is_exploring: bool
    free: Ints
    margin: float
    seed: int


class _Tries:
    """The tries of one run, which the cores share."""

    def __init__(
        self, step: FixAndOptimise, state: SearchState, solve: Solve, budget: Budget
    ) -> None:
        self._step = step
        self._state = state
        self._solve = solve
        self._budget = budget
        self._params = state.params.fix_and_optimise
        self._random = np.random.default_rng(state.params.seed)
        self._board = Scoreboard(self._params)
        self._had_lp: bool | None = None  # when the kinds were listed
        self._lock = threading.Lock()

    def keep_trying(self) -> None:
        state = self._state
        while self._budget.left:
            if state.best.plan is None:
                state.clock.sleep(_PLAN_POLL)
                continue
            with state.cores.taken(Priority.SPARE):
                self._try()

    def _try(self) -> None:
        state = self._state
        started = state.clock.now()
        plan = state.best.plan
        assert plan is not None
        aim = self._board.aim(state.model.size)
        with self._lock:
            choice = self._choose(plan)
        if choice is None:
            state.clock.sleep(_KIND_POLL)
            return
        kind = choice.score.kind
        state.tell(f"{self._step.name} by {kind.name}")
        name = f"{self._step.name} by {kind.description}"
        state.recorder.count_call(name)
        least_gain = self._least_gain(choice.free)
        with state.recorder.timing(name):
            gain = self._improve(name, plan, choice, aim, least_gain)
        seconds = state.clock.now() - started
        with self._lock:
            has_improved = gain > least_gain + _NOISE * abs(state.best.value)
            self._board.record(choice.score, gain, seconds, aim, choice.is_exploring, has_improved)
            kind.resize(seconds / aim)
            state.is_stale = self._board.is_stale

    def _choose(self, plan: Floats) -> _Choice | None:
        """Select a kind of neighbourhood, and draw one of that kind around the plan."""
        state = self._state
        has_lp = state.relaxation is not None
        if self._had_lp != has_lp:
            self._had_lp = has_lp
            self._board.scores = [Score(kind) for kind in self._step.kinds(state)]
            state.is_stale = self._board.is_stale
        if not self._board.scores:
            return None
        score, is_exploring = select(self._board, self._board.aim(state.model.size))
        score.running += 1
        free = score.kind.free(state, plan, self._random)
        margins = self._params.margins if state.model.is_large else self._params.wide_margins
        margin = self._random.choice(margins)
        return _Choice(score, is_exploring, free, margin, int(self._random.integers(_SEEDS)))

    def _least_gain(self, free: Ints) -> float:
        """The gain that counts as an improvement, by these decisions' share of the gap."""
        best = self._state.best
        decisions = self._state.model.decisions
        share = decisions[free].sum() / decisions.sum()
        gap = min(best.value - best.bound, self._params.widest_gap * abs(best.value))
        return float(max(self._params.least_gain * share * gap, 0.0))

    def _improve(
        self, name: str, plan: Floats, choice: _Choice, aim: float, least_gain: float
    ) -> float:
        """Solve a neighbourhood, and offer any better plan. Gives the gain."""
        model = self._state.model
        free = choice.free
        if not model.decisions[free].any():
            return 0.0
        rows = model.rows_of(free)
        subproblem = narrowed(model.subproblem(free, plan, rows), plan[free], choice.margin)
        request = Request(
            self._params.overrun * aim,
            start=plan[free],
            absolute_gap=least_gain,
            seed=choice.seed,
            effort=None if model.is_large else self._params.effort,
        )
        values = self._solve(subproblem, request).plan
        if values is None:
            return 0.0
        gain = subproblem.value(plan[free]) - subproblem.value(values)
        if gain > 0 and self._state.best.offer_change(name, plan, free, values, rows):
            return gain
        return 0.0
