"""The one best plan and the one best bound, which every part of the search shares."""

import math
import threading
from collections.abc import Callable

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.solving.verification import Verifier


class Incumbent:
    """A plan gets in only once it is verified. It is replaced whole, and never changed in place."""

    def __init__(self, verifier: Verifier, changed: Callable[[], None]) -> None:
        self.plan: Floats | None = None
        self.value, self.bound = math.inf, -math.inf
        self.has_plan = threading.Event()
        self._verifier, self._changed, self._lock = verifier, changed, threading.Lock()

    @property
    def gap(self) -> float:
        if self.plan is None or self.bound == -math.inf:
            return math.inf
        apart = max(self.value - self.bound, 0)
        return apart / abs(self.value) if self.value else math.inf if apart else 0.0

    def offer(self, plan: Floats) -> bool:
        """Says whether the plan holds."""
        plan = self._verifier.tidied(plan)
        if self._verifier.violation(plan) is not None:
            return False
        with self._lock:
            self._keep(plan)
        return True

    def offer_change(self, base: Floats, columns: Ints, values: Floats, rows: Ints) -> bool:
        """Some columns' new values, found from the plan `base`. `rows` are all that they are in.

        If the best plan has changed since, the same change is tried on that. Says whether it holds
        on either.
        """
        verifier, holds = self._verifier.of_rows(rows), False
        with self._lock:
            assert self.plan is not None
            for known in (base,) if self.plan is base else (self.plan, base):
                plan = known.copy()
                moved = values + (known[columns] - base[columns])
                plan[columns] = self._verifier.tidied(moved, columns)
                if verifier.violation(plan) is None:
                    holds = True
                    self._keep(plan)
        return holds

    def raise_bound(self, bound: float | None) -> None:
        with self._lock:
            if bound is not None and bound > self.bound:
                self.bound = bound
                self._changed()

    def _keep(self, plan: Floats) -> None:
        if (value := self._verifier.problem.value(plan)) < self.value:
            self.plan, self.value = plan, value
            self.has_plan.set()
            self._changed()
