"""The one best plan and the one best bound, which every part of the search shares."""

import math
import threading
from collections.abc import Callable

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.solving.search.statistics import Recorder
from spec_compiler.solving.verification import Verifier


class Incumbent:
    """Keeps the best plan and bound, and credits each gain to the `step` that offers it.

    A plan gets in only once it is verified. It is replaced whole, and never changed in place.
    `changed` is called after each gain.
    """

    def __init__(
        self, verifier: Verifier, recorder: Recorder, changed: Callable[[], None] = lambda: None
    ) -> None:
        self.plan: Floats | None = None
        self.value = math.inf
        self.bound = -math.inf
        self.has_plan = threading.Event()
        self._verifier = verifier
        self._recorder = recorder
        self._changed = changed
        self._lock = threading.Lock()

    @property
    def gap(self) -> float:
        if self.plan is None or self.bound == -math.inf:
            return math.inf
        apart = max(self.value - self.bound, 0)
        if not self.value:
            return math.inf if apart else 0.0
        return apart / abs(self.value)

    def offer(self, step: str, plan: Floats) -> bool:
        """Keep a plan if it holds and is the best so far. Says whether it holds."""
        plan = self._verifier.tidied(plan)
        if self._verifier.violation(plan) is not None:
            return False
        with self._lock:
            self._keep(step, plan)
        return True

    def offer_change(
        self, step: str, base: Floats, columns: Ints, values: Floats, rows: Ints
    ) -> bool:
        """Offer the plan `base` with new values for some columns, which are only in those `rows`.

        If the best plan has changed since, the same change is tried on that. Says whether it holds
        on either.
        """
        verifier = self._verifier.of_rows(rows)
        holds = False
        with self._lock:
            assert self.plan is not None
            for known in (base,) if self.plan is base else (self.plan, base):
                plan = known.copy()
                moved = values + (known[columns] - base[columns])
                plan[columns] = self._verifier.tidied(moved, columns)
                if verifier.violation(plan) is None:
                    holds = True
                    self._keep(step, plan)
        return holds

    def raise_bound(self, step: str, bound: float | None) -> None:
        """Keep a bound if it is the best so far. It must be valid for the whole model."""
        with self._lock:
            if bound is not None and bound > self.bound:
                self._recorder.count_bound(step, bound - self.bound)
                self.bound = bound
                self._changed()

    def _keep(self, step: str, plan: Floats) -> None:
        value = self._verifier.problem.value(plan)
        if value < self.value:
            self._recorder.count_plan(step, self.value - value)
            self.plan = plan
            self.value = value
            self.has_plan.set()
            self._changed()
