"""What each step of the search has cost and gained, and the table of it that `--log` prints."""

import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

WHOLE_MODEL = "the solver on the whole model"
_HEADINGS = ("step", "calls", "seconds", "plans", "gain in plan", "gain in bound")


@dataclass(frozen=True)
class StepStatistics:
    """One step's account.

    `seconds` are added up over the cores that it kept busy. `plans` counts the times that it gave
    the best plan. The first plan and the first bound have nothing to be measured against, so they
    are marked, and are in no gain.
    """

    name: str
    calls: int = 0
    seconds: float = 0.0
    plans: int = 0
    plan_gain: float = 0.0
    bound_gain: float = 0.0
    gave_first_plan: bool = False
    gave_first_bound: bool = False

    def __add__(self, other: "StepStatistics") -> "StepStatistics":
        return StepStatistics(
            self.name,
            self.calls + other.calls,
            self.seconds + other.seconds,
            self.plans + other.plans,
            self.plan_gain + other.plan_gain,
            self.bound_gain + other.bound_gain,
            self.gave_first_plan or other.gave_first_plan,
            self.gave_first_bound or other.gave_first_bound,
        )


Statistics = tuple[StepStatistics, ...]


def added_up(*accounts: Statistics) -> Statistics:
    """Add up the statistics of several solves, with the steps in the order that they first ran."""
    totals: dict[str, StepStatistics] = {}
    for account in accounts:
        for step in account:
            totals[step.name] = totals[step.name] + step if step.name in totals else step
    return tuple(totals.values())


class Recorder:
    """Keeps the statistics of one search, for all of its threads.

    `unit` is what 1 of the search's scaled objective is worth in the spec's own.
    """

    def __init__(self, now: Callable[[], float], unit: float = 1.0) -> None:
        self._now = now
        self._unit = unit
        self._totals: dict[str, StepStatistics] = {}
        self._running: list[tuple[str, float]] = []  # a step, and when it began
        self._lock = threading.RLock()

    def count_call(self, step: str) -> None:
        self._add(StepStatistics(step, calls=1))

    def count_plan(self, step: str, gain: float) -> None:
        """Credit a step with a better plan. The gain of the first is infinite."""
        if math.isinf(gain):
            self._add(StepStatistics(step, plans=1, gave_first_plan=True))
        else:
            self._add(StepStatistics(step, plans=1, plan_gain=gain * self._unit))

    def count_bound(self, step: str, gain: float) -> None:
        """Credit a step with a better bound. The gain of the first is infinite."""
        if math.isinf(gain):
            self._add(StepStatistics(step, gave_first_bound=True))
        else:
            self._add(StepStatistics(step, bound_gain=gain * self._unit))

    @contextmanager
    def timing(self, step: str) -> Iterator[None]:
        """Charge a step with the time that passes."""
        started = self._now()
        with self._lock:
            self._running.append((step, started))
        try:
            yield
        finally:
            with self._lock:
                self._running.remove((step, started))
                self._add(StepStatistics(step, seconds=self._now() - started))

    def so_far(self) -> Statistics:
        """Give the statistics as they stand, with the time of the steps that are still running."""
        with self._lock:
            now = self._now()
            running = (StepStatistics(step, seconds=now - since) for step, since in self._running)
            return added_up(tuple(self._totals.values()), tuple(running))

    def _add(self, entry: StepStatistics) -> None:
        with self._lock:
            known = self._totals.get(entry.name)
            self._totals[entry.name] = entry if known is None else known + entry


def print_statistics(name: str, statistics: Statistics) -> None:
    """Print the table for the model of that name on standard error, if a search has run."""
    if statistics and sys.stderr is not None:
        print(f"\nThe steps of solving {name}\n{table_of(statistics)}", file=sys.stderr, flush=True)


def table_of(statistics: Statistics) -> str:
    """Lay out the statistics as text, with a line for each step."""
    rows = [_HEADINGS, *map(_cells, statistics)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for name, *numbers in rows:
        cells = [name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])]
        lines.append("  " + "  ".join(cells))
    return "\n".join(lines)


def _cells(step: StepStatistics) -> tuple[str, ...]:
    return (
        step.name,
        f"{step.calls:,}",
        f"{step.seconds:,.2f}",
        f"{step.plans:,}",
        _gain(step.plan_gain, step.gave_first_plan),
        _gain(step.bound_gain, step.gave_first_bound),
    )


def _gain(gain: float, is_first: bool) -> str:
    amount = f"{gain:,.0f}" if gain >= 1000 else f"{gain:.4g}"
    if not is_first:
        return amount
    return f"first + {amount}" if gain else "first"
