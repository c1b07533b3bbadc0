"""Solving one block for a plan and a bound: as it stands, or in its facility-location form."""

import math
import time
from dataclasses import replace

import numpy as np

from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Answer, Request, relative_gap
from spec_compiler.solving.search.cores import Core, Cores
from spec_compiler.solving.search.structure.paths import paths_of
from spec_compiler.solving.search.structure.setups import setups_of

_LEAD = 2  # better bounds, after which one way is used alone
_LEAST = 0.3  # seconds; with less, a block is solved as it stands
_WIDE_GAP = 0.03
_DEPTH, _PAIRS = 10, 5_000  # sources for each demand at first, or more up to so many pairs


class BlockSolver:
    """The first blocks are solved both ways, and the rest in the way that gave better bounds."""

    def __init__(self, cores: Cores) -> None:
        self._cores, self._lead = cores, 0

    def solve(self, core: Core, block: Problem, request: Request) -> Answer:
        seconds = min(request.seconds, request.patience)
        if self._lead <= -_LEAD or seconds < _LEAST:
            return self._cores.solve(core, block, request)
        found = self._by_paths(core, block, seconds)
        gap = relative_gap(found.objective, found.bound)
        if gap is not None and gap <= (_WIDE_GAP if self._lead >= _LEAD else request.gap):
            if request.start is not None and block.value(request.start) < (found.objective or 0):
                return replace(found, plan=request.start, objective=block.value(request.start))
            return found
        start = request.start if found.plan is None else found.plan
        plain = self._cores.solve(core, block, replace(request, start=start))
        leads = _bound(found) > _bound(plain)
        self._lead += 1 if leads else -1
        best = found if plain.plan is None else plain
        return replace(best, bound=found.bound if leads else plain.bound)

    def _by_paths(self, core: Core, block: Problem, seconds: float) -> Answer:
        """The LP gives the bound. For a plan, the setups that it leaves whole are held."""
        if (paths := paths_of(block)) is None:
            return Answer("stopped")
        depths = np.full(len(paths.demands), max(_DEPTH, _PAIRS // len(paths.demands)))
        budget, relaxed = self._cores.deadline.within(seconds), Answer("stopped")
        while True:
            started = time.monotonic()
            answer = self._cores.solve(core, paths.relaxation(depths), Request(budget.left))
            if answer.status != "optimal" or answer.plan is None:
                break
            relaxed, shallow = answer, paths.too_shallow(answer.plan)
            if shallow.mean() < 0.03 or budget.left < 2 * (time.monotonic() - started):
                break
            depths[shallow] *= 3
        if relaxed.plan is None:
            return relaxed
        point = block.lower + relaxed.plan[: block.width]
        held = np.isin(np.arange(block.width), setups_of(block))
        held &= np.abs(point - np.round(point)) <= 1e-6
        request = Request(seconds, 5e-4, patience=min(budget.left, seconds / 3))
        found = self._cores.solve(core, block.fixed(held, np.round(point)), request)
        return Answer("stopped", found.plan, found.objective, relaxed.objective)


def _bound(answer: Answer) -> float:
    return -math.inf if answer.bound is None else answer.bound
