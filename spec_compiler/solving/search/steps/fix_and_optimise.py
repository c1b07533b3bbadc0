"""Fix and optimise: free a neighbourhood of the best plan, solve it, and keep what is better."""

import threading
import time

import numpy as np

from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.cores import Core, Priority
from spec_compiler.solving.search.neighbourhoods.kinds import Neighbourhood, neighbourhoods_of
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.structure.model import narrowed

# The share of the time for the neighbourhoods that pay less, and the same while some are untried.
_EXPLORED, _EXPLORED_AT_FIRST = 0.15, 0.6
_MARGINS, _WIDE_MARGINS = (3, 3, 12, 50), (12, 200, np.inf)  # how far an integer may move
_MOST_FAVOUR = 8  # times the time of a kind that has never gained
_STALE = 10  # tries in a row with no gain, after which each may take longer


class FixAndOptimise:
    """Picks each kind of neighbourhood by what it has gained for each second."""

    def __init__(self, search: SearchState) -> None:
        self.search, self._lock = search, threading.Lock()
        self._kinds: list[Neighbourhood] | None = None
        self._had_lp = False
        self._draw = np.random.default_rng(0)
        self._explored = self._spent = 0.0
        self._failures = self._stale_spells = 0

    def run(self) -> None:
        """On whatever core is spare, until the search ends."""
        search = self.search
        while True:
            if search.best.plan is None or not search.model.decisions.any():
                search.cores.wait(0.05)
                continue
            with search.cores.taken(Priority.SPARE) as core:
                self._try(core)

    @property
    def is_stale(self) -> bool:
        has_work = self.search.model.decisions.any() and self._kinds != []
        return not has_work or self._failures >= 2 * _STALE

    @property
    def _aim(self) -> float:
        """The seconds that one try should take."""
        least = 0.25 + self.search.model.size / 400_000
        return float(min(least, 3) * 1.5 ** min(self._stale_spells, 8))

    def _pick(self) -> tuple[Neighbourhood | None, bool]:
        """A kind, and whether it is picked to explore and not for its gains."""
        has_lp = self.search.relaxation is not None
        if self._kinds is None or self._had_lp != has_lp:
            self._kinds, self._had_lp = neighbourhoods_of(self.search), has_lp
        if not self._kinds:
            return None, False
        best = max(self._kinds, key=lambda kind: kind.gain / max(kind.seconds, 1e-9))
        pays = best.gain > 0 and self._failures < 3
        share = _EXPLORED if all(kind.spent for kind in self._kinds) else _EXPLORED_AT_FIRST
        if pays and self._explored > share * self._spent:
            return best, False
        others = [kind for kind in self._kinds if not (pays and kind is best)] or [best]
        return min(others, key=self._served), True

    def _served(self, kind: Neighbourhood) -> float:
        """Its time so far, which counts for less if it has often gained."""
        return (kind.spent + kind.running * self._aim) / min(1 + kind.wins, _MOST_FAVOUR)

    def _try(self, core: Core) -> None:
        search, best, started = self.search, self.search.best, time.monotonic()
        model, plan, aim = search.model, best.plan, self._aim
        assert plan is not None
        with self._lock:
            kind, exploring = self._pick()
            if kind is not None:
                kind.running += 1
                free = kind.free(search, plan, self._draw)
                margin = self._draw.choice(_MARGINS if model.is_large else _WIDE_MARGINS)
                seed = int(
                    self._draw.integers(2**30)
                )  # a subproblem that comes again goes another way
        if kind is None:
            search.cores.wait(0.2)
            return
        search.tell(f"fix and optimise by {kind.name}")
        # A gain counts if it is a hundredth of these decisions' share of the gap.
        share = model.decisions[free].sum() / model.decisions.sum()
        slack = max(0.01 * share * min(best.value - best.bound, 0.05 * abs(best.value)), 0.0)
        rows, gain = model.rows_of(free), 0.0
        subproblem = narrowed(model.subproblem(free, plan, rows), plan[free], margin)
        options = {"mip_abs_gap": float(slack), "random_seed": seed}
        if (
            not model.is_large
        ):  # its subproblems get beyond the root, and need a plan more than a proof
            options["mip_heuristic_effort"] = 0.5
        request = Request(3 * aim, start=plan[free], options=options)
        found = search.cores.solve(core, subproblem, request).plan if share else None
        if (
            found is not None
            and (better := subproblem.value(plan[free]) - subproblem.value(found)) > 0
        ):
            gain = better if best.offer_change(plan, free, found, rows) else 0.0
        seconds = time.monotonic() - started
        with self._lock:
            kind.record(gain, seconds, aim)
            self._spent += seconds
            self._explored += seconds * exploring
            wins = gain > slack + 1e-9 * abs(best.value)
            kind.wins, self._failures = kind.wins + wins, 0 if wins else self._failures + 1
            self._stale_spells += self._failures > 0 and not self._failures % _STALE
