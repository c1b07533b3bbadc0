"""The order of a hedge's solves, which share one time limit.

The baselines come first and briefly, because they give the joint model a plan and a bound. Those
that are left unsettled get the time that it does not need.
"""

import math
from dataclasses import replace
from functools import partial

from spec_compiler.control import Deadline
from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.joint import Joint, Part
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.options import shared_out
from spec_compiler.solving.context import Context, Strategy
from spec_compiler.solving.modes.hedge.baselines import Baselines, with_shared
from spec_compiler.solving.modes.hedge.batches import Batches, Job
from spec_compiler.solving.modes.ranks import allowance_in, limit_row, ranked
from spec_compiler.solving.search.statistics import added_up
from spec_compiler.solving.solution import Solution, better, planned
from spec_compiler.solving.starts import first_plan
from spec_compiler.solving.verification import Verifier

_FIRST_SHARE = 0.3  # of a time limit, before the joint solve
_LAST_SHARE = 0.05  # and after it
_LAST_SECONDS = 60  # or at most
_FIRST_SECONDS = 5.0  # for each outcome, where there is no limit
_USUAL_SIZE = 50_000  # terms of an outcome that those seconds are meant for
_FINER = 0.1  # of `--gap`; a gain is a small difference, which the whole gap would drown
_NEGLIGIBLE = 1e-4  # a probability whose outcome the joint solve may not see to


class Hedge:
    """The mode that solves a joint model, with the baselines that it is measured by.

    Afterwards `baselines` are those of the last solve, and `store` names the matrix that its
    solution is about, or is stuck on.
    """

    def __init__(self, joint: Joint, base: Part) -> None:
        self.joint = joint
        self.base = base
        self.baselines = Baselines(joint, base)
        self.store = joint.store

    def __call__(self, strategy: Strategy) -> Strategy:
        def solve(matrix: Matrix, context: Context) -> Solution:
            joint, base = self.joint.with_bounds_of(matrix, self.base)
            self.baselines = Baselines(joint, base, context.engine.gap)
            in_turn = ranked(strategy, partial(expected_allowance, joint))
            return _TwoStage(self, joint, in_turn, context).solve()

        return solve


def expected_allowance(joint: Joint, name: str, best: float) -> float:
    """By how much an earlier objective may worsen in a hedge: the expectation of its `within`."""
    parts = [part for part in joint.parts if part.probability]
    return sum(part.probability * allowance_in(part.store, name, best) for part in parts)


class _TwoStage:
    def __init__(self, hedge: Hedge, joint: Joint, strategy: Strategy, context: Context) -> None:
        self.hedge = hedge
        self.joint = joint
        self.strategy = strategy
        self.context = context
        self.baselines = hedge.baselines
        self.batches = Batches(context)
        self.deadline = context.engine.deadline
        self.gap = context.engine.gap

    def solve(self) -> Solution:
        start, warnings = first_plan(self.joint.matrix, self.context)
        self.baselines.work_out(self.batches, self._first_share(), _FINER * self.gap)
        solution = Solution("infeasible")
        if all(alone.status != "infeasible" for alone in self.baselines.wait_and_see):
            solution = self._jointly(start)
        joint_statistics = solution.statistics
        solution = self._with_best_known(solution)
        if solution.plan is not None:
            solution = self._adapted(solution, solution.plan)
        if solution.plan is not None:
            plans = self.joint.plans_in(solution.plan)
            self.baselines.work_out(self.batches, self.deadline, self.gap, plans)
            solution = self._with_best_known(solution)
        statistics = added_up(self.batches.statistics, joint_statistics)
        diagnostics = (*warnings, *solution.diagnostics)
        return replace(solution, diagnostics=diagnostics, statistics=statistics)

    def _jointly(self, start: Floats | None) -> Solution:
        """Solve the joint model, from the better of the start and the base scenario's plan."""
        matrix = self.joint.matrix
        first = better(matrix, planned(matrix, self._base_plan()), planned(matrix, start))
        context = self.context.ending_by(self.deadline.sparing(_LAST_SHARE, _LAST_SECONDS))
        context = replace(context, start=None, plan=first.plan, bound=self._bound())
        return self.strategy(matrix, context)

    def _first_share(self) -> Deadline:
        if (left := self.deadline.left) < math.inf:
            return self.deadline.within(_FIRST_SHARE * left)
        count = len(self.joint.parts)
        turns = math.ceil(count / shared_out(self.context.options.jobs, count)[0])
        size = max(1, self.joint.matrix.non_zeros / count / _USUAL_SIZE)
        return self.deadline.within(_FIRST_SECONDS * size * (2 + turns))

    def _base_plan(self) -> Floats | None:
        plans = [tried.plan for tried in self.baselines.with_base if tried.plan is not None]
        return self._checked(plans) if len(plans) == len(self.joint.parts) else None

    def _checked(self, plans: list[Floats]) -> Floats | None:
        """Join the outcomes' plans into one, if that holds."""
        plan = self.joint.plan_of(plans)
        problem = self.joint.matrix.problem
        return plan if Verifier(problem, scaling_of(problem)).violation(plan) is None else None

    def _bound(self) -> float | None:
        """Bound the joint model by the outcomes' own optima, which no shared decision beats.

        That does not hold for a later rank, which may gain where an earlier one loses.
        """
        if self.joint.matrix.earlier:
            return None
        return self.joint.risk.of([alone.bound for alone in self.baselines.wait_and_see])

    def _with_best_known(self, solution: Solution) -> Solution:
        """Take the baselines' plan and bound, where a limit has left the joint solve with less."""
        matrix = self.joint.matrix
        if solution.status not in ("feasible", "no_solution") or solution.earlier:
            return solution
        return better(matrix, solution, planned(matrix, self._base_plan(), self._bound()))

    def _adapted(self, solution: Solution, plan: Floats) -> Solution:
        """Let each outcome make the best of the shared decisions.

        The joint solve has no reason to see to that outside the worst share, or within its gap.
        """
        joint = self.joint
        all_count = all(part.probability > _NEGLIGIBLE for part in joint.parts)
        if solution.status == "optimal" and joint.risk.worst is None and all_count:
            return solution
        plans = joint.plans_in(plan)
        jobs = [self._adapting(at, plan, plans[at]) for at in range(len(plans))]
        seconds = self.deadline.left / (1 if self.baselines.are_settled else 2)
        share = self.deadline.within(seconds)
        answers = self.batches.solve("adapting each outcome", jobs, share, _FINER * self.gap)
        for job, answer in zip(jobs, answers, strict=True):
            if answer.status == "unbounded":
                self.hedge.store = job.store
                return Solution("unbounded", stuck=(answer.matrix or job.matrix, "unbounded"))
        pairs = zip(plans, answers, strict=True)
        adapted = self._checked([old if new.plan is None else new.plan for old, new in pairs])
        if adapted is None:
            return solution
        value = joint.matrix.problem.value(adapted)
        bound = value if solution.status == "optimal" else solution.bound
        return replace(solution, plan=adapted, objective=value, bound=bound)

    def _adapting(self, at: int, joint_plan: Floats, plan: Floats) -> Job:
        """Make the job of one outcome with the shared decisions held. No rank may get worse."""
        part = self.joint.parts[at]
        matrix = with_shared(self.joint, at, joint_plan[: self.joint.shared_width])
        if matrix.earlier:
            limits = [
                limit_row(rank, float(rank.costs @ plan) + rank.constant, part.store)
                for rank in matrix.ranks()
            ]
            matrix = replace(matrix, rows=[*matrix.rows, *limits])
        return Job(matrix, part.store, plan)
