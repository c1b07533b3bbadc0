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
from spec_compiler.solving.solution import Solution


class ExactRun:
    """It runs on a thread of its own until it ends or is cancelled. `heard` gets its news."""

    def __init__(
        self,
        problem: Problem,
        engine: Engine,
        start: Floats | None,
        heard: Callable[[Answer], None],
    ) -> None:
        self.cancel, self.ended = threading.Event(), threading.Event()
        self.result: Solution | Exception = Solution("no_solution")
        self._started, self._sign = time.monotonic(), problem.sign
        self._own = math.inf  # the value of its own plan
        self._bounds = [(0.0, -math.inf)]  # over time, for the objective as it is minimised

        def listen(answer: Answer) -> None:
            if answer.bound is not None:
                self._bounds.append((self.elapsed, self._sign * answer.bound))
            if answer.objective is not None:
                self._own = self._sign * answer.objective
            heard(answer)

        def work() -> None:
            try:
                watched = replace(
                    engine, deadline=engine.deadline.until(self.cancel), listener=listen
                )
                self.result = solve_milp(problem, watched, start)
            except Exception as fault:
                self.result = fault
            finally:
                self.ended.set()

        threading.Thread(target=work, daemon=True).start()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def gap_to(self, objective: float | None) -> float:
        """Between its own bound and the best plan of the whole search."""
        if objective is None:
            return math.inf
        return (self._sign * objective - self._bounds[-1][1]) / max(abs(objective), 1e-300)

    def is_outdone(self, objective: float | None) -> bool:
        """Whether the best plan of the whole search has closed most of this run's own gap."""
        halfway = (self._own + self._bounds[-1][1]) / 2
        return objective is not None and self._sign * objective < halfway

    def seconds_to_close(self, objective: float | None) -> float:
        """If its bound goes on rising as it has in the second half of its run."""
        half = self.elapsed / 2
        before = next(bound for at, bound in reversed(self._bounds) if at <= half)
        now = self._bounds[-1][1]
        if objective is None or not now > before > -math.inf:
            return math.inf
        return half * (self._sign * objective - now) / (now - before)
