"""The order of a hedge's solves, which share one time limit.

The baselines come first and briefly, because they give the joint model a plan and a bound. Those
that are left unsettled get the time that it does not need.
"""

import math
from dataclasses import dataclass, replace

from spec_compiler.control import Deadline
from spec_compiler.data.arrays import Floats
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.joint import Joint, Part
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.options import shared_out
from spec_compiler.solving.context import Context
from spec_compiler.solving.milp import plainly_infeasible
from spec_compiler.solving.modes.hedge.baselines import Baselines, with_shared
from spec_compiler.solving.modes.hedge.batches import Batches, Job
from spec_compiler.solving.search.lanes import lanes_for
from spec_compiler.solving.solution import Solution, better, planned
from spec_compiler.solving.strategies import strategy_for
from spec_compiler.solving.verification import Verifier

_FIRST_SHARE, _LAST_SHARE = 0.3, 0.05  # of a time limit: before the joint solve, and after it
_FIRST_SECONDS = 5.0  # for each outcome, where there is no limit
_FINER = 0.1  # of `--gap`; a gain is a small difference, which the whole gap would drown


@dataclass(frozen=True)
class Hedged:
    """`outcome` is the joint model's. With a plan, `plans` has each part's.

    `store` names the matrix that the outcome is about, or is stuck on.
    """

    outcome: Solution
    plans: list[Floats]
    baselines: Baselines
    store: Store


def solve_hedged(joint: Joint, base: Part, context: Context) -> Hedged:
    with lanes_for(context.options) as lanes:
        return _TwoStage(joint, base, context, Batches(context, lanes)).solve()


class _TwoStage:
    def __init__(self, joint: Joint, base: Part, context: Context, batches: Batches) -> None:
        self.joint, self.context, self.batches = joint, context, batches
        self.deadline, self.gap = context.engine.deadline, context.engine.gap
        self.baselines = Baselines(joint, base, batches, self.gap)
        self.problem, self.store = joint.matrix.problem, joint.store

    def solve(self) -> Hedged:
        joint, baselines = self.joint, self.baselines
        if plainly_infeasible(self.problem):
            return Hedged(Solution("infeasible"), [], baselines, self.store)
        baselines.work_out(self._first_share(), _FINER * self.gap)
        outcome = Solution("infeasible")
        if all(one.status != "infeasible" for one in baselines.wait_and_see):
            engine = replace(self.context.engine, deadline=self.deadline.sparing(_LAST_SHARE, 60))
            context = replace(
                self.context, engine=engine, plan=self._base_plan(), bound=self._bound()
            )
            outcome = strategy_for(context.options)(joint.matrix, context)
        outcome = self._with_best_known(outcome)
        if outcome.plan is not None:
            outcome = self._adapted(outcome, outcome.plan)
        if outcome.plan is not None:
            baselines.work_out(self.deadline, self.gap, self._plans(outcome))
            outcome = self._with_best_known(outcome)
        return Hedged(outcome, self._plans(outcome), baselines, self.store)

    def _first_share(self) -> Deadline:
        if (left := self.deadline.left) < math.inf:
            return self.deadline.within(_FIRST_SHARE * left)
        count = len(self.joint.parts)
        turns = math.ceil(count / shared_out(self.context.options.jobs, count)[0])
        size = max(1, self.joint.matrix.non_zeros / count / 50_000)
        return self.deadline.within(_FIRST_SECONDS * size * (2 + turns))

    def _plans(self, outcome: Solution) -> list[Floats]:
        plan = outcome.plan
        return [] if plan is None else [plan[places] for places in self.joint.places]

    def _base_plan(self) -> Floats | None:
        plans = [one.plan for one in self.baselines.with_base if one.plan is not None]
        return self._checked(plans) if len(plans) == len(self.joint.parts) else None

    def _checked(self, plans: list[Floats]) -> Floats | None:
        plan, verifier = self.joint.plan_of(plans), Verifier(self.problem, scaling_of(self.problem))
        return plan if verifier.violation(plan) is None else None

    def _bound(self) -> float | None:
        """No shared decision does better in an outcome than its own optimum."""
        return self.joint.risk.of([one.bound for one in self.baselines.wait_and_see])

    def _with_best_known(self, outcome: Solution) -> Solution:
        """Where a limit has stopped the joint solve, the baselines may have more."""
        if outcome.status not in ("feasible", "no_solution"):
            return outcome
        matrix = self.joint.matrix
        return better(matrix, outcome, planned(matrix, self._base_plan(), self._bound()))

    def _adapted(self, outcome: Solution, plan: Floats) -> Solution:
        """Each outcome makes the best of the shared decisions.

        The joint solve has no reason to see to that outside the worst share, or within its gap.
        """
        joint, plans = self.joint, self._plans(outcome)
        counted = joint.risk.worst is None and all(part.probability > 1e-4 for part in joint.parts)
        if outcome.status == "optimal" and counted:
            return outcome
        jobs = [
            Job(with_shared(joint, at, plan[: joint.shared_width]), part.store, plans[at])
            for at, part in enumerate(joint.parts)
        ]
        share = self.deadline.within(self.deadline.left / (1 if self.baselines.are_settled else 2))
        found = self.batches.solve("adapting each outcome", jobs, share, _FINER * self.gap)
        for job, one in zip(jobs, found, strict=True):
            if one.status == "unbounded":
                self.store = job.store
                return Solution("unbounded", stuck=(job.matrix, "unbounded"))
        adapted = self._checked(
            [own if f.plan is None else f.plan for own, f in zip(plans, found, strict=True)]
        )
        if adapted is None:
            return outcome
        value = self.problem.value(adapted)
        bound = value if outcome.status == "optimal" else outcome.bound
        return replace(outcome, plan=adapted, objective=value, bound=bound)
