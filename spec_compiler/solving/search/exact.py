"""The chosen solver on the whole model, as one member of the portfolio."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Answer
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.search.statistics import WHOLE_MODEL, Recorder
from spec_compiler.solving.solution import Solution


class ExactRun:
    """Runs the solver on a thread, until it ends or is cancelled. `heard` gets its news."""

    def __init__(
        self,
        problem: Problem,
        engine: Engine,
        start: Floats | None,
        heard: Callable[[Answer], None],
        recorder: Recorder,
    ) -> None:
        self.cancel = threading.Event()
        self.ended = threading.Event()
        self.result: Solution | Exception = Solution("no_solution")
        self._heard = heard
        self._recorder = recorder
        self._started = time.monotonic()
        self._sign = problem.sign
        # Its best plan's value, and its bounds over time, for the objective as it is minimised.
        self._value = math.inf
        self._bounds = [(0.0, -math.inf)]
        recorder.count_call(WHOLE_MODEL)
        engine = replace(engine, deadline=engine.deadline.until(self.cancel), listener=self._listen)
        threading.Thread(target=self._solve, args=(problem, engine, start), daemon=True).start()

    def _solve(self, problem: Problem, engine: Engine, start: Floats | None) -> None:
        try:
            with self._recorder.timing(WHOLE_MODEL):
                self.result = solve_milp(problem, engine, start)
        except Exception as fault:
            self.result = fault
        finally:
            self.ended.set()

    def _listen(self, answer: Answer) -> None:
        if answer.bound is not None:
            self._bounds.append((self.elapsed, self._sign * answer.bound))
        if answer.objective is not None:
            self._value = self._sign * answer.objective
        self._heard(answer)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def gap_to(self, objective: float | None) -> float:
        """The gap between this run's bound and the best plan of the whole search."""
        if objective is None:
            return math.inf
        return (self._sign * objective - self._bounds[-1][1]) / max(abs(objective), 1e-300)

    def is_outdone(self, objective: float | None) -> bool:
        """Whether the best plan of the whole search has closed most of this run's gap."""
        halfway = (self._value + self._bounds[-1][1]) / 2
        return objective is not None and self._sign * objective < halfway

    def seconds_to_close(self, objective: float | None) -> float:
        """Estimate the time to a proof, if the bound rises as in the second half of the run."""
        half = self.elapsed / 2
        before = next(bound for at, bound in reversed(self._bounds) if at <= half)
        now = self._bounds[-1][1]
        if objective is None or not now > before > -math.inf:
            return math.inf
        return half * (self._sign * objective - now) / (now - before)
