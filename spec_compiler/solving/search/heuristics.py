"""Running the schedule of steps on threads, beside the solver on the whole model."""

import threading

from spec_compiler.matrix.problem import Problem
from spec_compiler.solving.search.schedule import SCHEDULE, run_schedule
from spec_compiler.solving.search.state import SearchState, Solve


class Heuristics:
    """Runs the steps. They begin at once, and end with the state's clock."""

    def __init__(self, state: SearchState, solve: Solve) -> None:
        self._state = state
        self._schedule_ended = threading.Event()
        state.cores.start(lambda: self._run(solve))

    def _run(self, solve: Solve) -> None:
        try:
            run_schedule(SCHEDULE, self._state, solve)
        finally:
            self._schedule_ended.set()

    @property
    def problem(self) -> Problem:
        """The problem with the tighter rows that have been found so far."""
        return self._state.model.problem

    @property
    def is_stale(self) -> bool:
        """Whether they have no first plan to try for, and have stopped finding better ones."""
        state = self._state
        is_idle = state.best.plan is None or not state.model.decisions.any() or state.is_stale
        return is_idle and self._schedule_ended.is_set()
