"""What a hedge is measured by: each outcome's own optimum, and the base scenario's decisions."""

from collections.abc import Sequence

import numpy as np

from spec_compiler.control import Deadline
from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import SpecError
from spec_compiler.matrix import views
from spec_compiler.matrix.joint import Joint, Part
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.solving.modes.fix.rounding import noise
from spec_compiler.solving.modes.hedge.batches import Batches, Job
from spec_compiler.solving.solution import Solution, better, planned

_UNSOLVED = Solution("no_solution")


class Baselines:
    """The solutions that a hedge is compared with.

    `wait_and_see` has each outcome by itself, and `with_base` with the base's decisions.
    `base` is that scenario's own outcome, or None if its shared vars are not those of the others.
    """

    def __init__(self, joint: Joint, base: Part, gap: float = 0.0) -> None:
        self._joint = joint
        self._base = base
        self._gap = gap
        self.wait_and_see = [_UNSOLVED] * len(joint.parts)
        self.with_base = [_UNSOLVED] * len(joint.parts)
        self.base: Solution | None = _UNSOLVED
        try:
            self._places = joint.shared_places(base)
        except SpecError:
            self.base = None

    def is_settled(self, outcome: Solution) -> bool:
        if outcome.status == "feasible":
            return outcome.gap is not None and outcome.gap <= self._gap
        return outcome.status != "no_solution"

    @property
    def are_settled(self) -> bool:
        tried = self.with_base if self.base is not None and self.base.plan is not None else ()
        return all(map(self.is_settled, (*self.wait_and_see, *filter(None, [self.base]), *tried)))

    def work_out(
        self, batches: Batches, deadline: Deadline, gap: float, starts: Sequence[Floats] = ()
    ) -> None:
        """Go on with those that are not settled. `starts` has a plan for each outcome."""
        parts = self._joint.parts
        for at, (part, start) in enumerate(zip(parts, starts, strict=False)):
            self.wait_and_see[at] = better(
                part.matrix, self.wait_and_see[at], planned(part.matrix, start)
            )
        # A single plan of the base scenario decides a whole baseline, so it gets more time.
        self._solve_base(batches, deadline.within(deadline.left / min(4, 1 + len(parts))), gap)
        plan = None if self.base is None else self.base.plan
        if plan is not None and not all(map(self.is_settled, self.with_base)):
            shared = np.zeros(self._joint.shared_width)
            shared[self._places] = plan[self._base.shared]
            held = [with_shared(self._joint, at, shared) for at in range(len(parts))]
            what = "trying the base scenario's decisions"
            share = deadline.within(deadline.left / 2)
            self._go_on(batches, what, self.with_base, held, share, gap)
        matrices = [part.matrix for part in parts]
        # A plan with held columns is a plan without them too, but its bound is no bound there.
        plans = map(planned, matrices, (tried.plan for tried in self.with_base))
        self.wait_and_see = [*map(better, matrices, self.wait_and_see, plans)]
        self._go_on(
            batches, "solving each outcome by itself", self.wait_and_see, matrices, deadline, gap
        )

    def _solve_base(self, batches: Batches, deadline: Deadline, gap: float) -> None:
        if (before := self.base) is None or self.is_settled(before):
            return
        job = Job(self._base.matrix, self._base.store, before.plan)
        (solution,) = batches.solve("solving the base scenario", [job], deadline, gap)
        self.base = better(job.matrix, before, solution)
        if not np.array_equal(_shared(self._base, before), _shared(self._base, self.base)):
            self.with_base = [_UNSOLVED] * len(self.with_base)
        for at, part in enumerate(self._joint.parts):
            if part is self._base:
                self.wait_and_see[at] = better(part.matrix, self.wait_and_see[at], self.base)

    def _go_on(
        self,
        batches: Batches,
        what: str,
        outcomes: list[Solution],
        matrices: Sequence[Matrix],
        deadline: Deadline,
        gap: float,
    ) -> None:
        pending = [at for at, outcome in enumerate(outcomes) if not self.is_settled(outcome)]
        jobs = [Job(matrices[at], self._joint.parts[at].store, outcomes[at].plan) for at in pending]
        for at, solution in zip(pending, batches.solve(what, jobs, deadline, gap), strict=True):
            outcomes[at] = better(matrices[at], outcomes[at], solution)


def with_shared(joint: Joint, at: int, shared: Floats) -> Matrix:
    """Hold the shared columns in one outcome's matrix. Bounds cross where a value breaks one."""
    part = joint.parts[at]
    values = np.zeros(part.matrix.width)
    matrix = part.matrix
    values[part.shared] = shared[joint.places[at][part.shared]]
    inside = np.clip(values, matrix.lower, matrix.upper)
    fits = np.abs(inside - values) <= noise(values)
    held = views.held_at(matrix, part.shared, inside)
    return views.with_bounds(matrix, held.lower + (part.shared & ~fits), held.upper)


def _shared(part: Part, outcome: Solution) -> Floats:
    return np.zeros(0) if outcome.plan is None else outcome.plan[part.shared]
