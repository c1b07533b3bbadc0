"""Solving a batch of independent matrices side by side, on this machine's cores or a cluster."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from spec_compiler.control import Deadline
from spec_compiler.data.arrays import Floats
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.instance import no_progress
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.options import shared_out
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.context import Context
from spec_compiler.solving.milp import LEAKY, plainly_infeasible
from spec_compiler.solving.scaled_problem import ScaledProblem
from spec_compiler.solving.search.lanes import Ended, Lane, Lanes, Priority
from spec_compiler.solving.search.portfolio import SMALL
from spec_compiler.solving.solution import Solution, planned
from spec_compiler.solving.strategies import strategy_for
from spec_compiler.solving.whole import solve_whole

_LEAST = 1.0  # seconds for a first plan, even if that is more than the job's share


class Job(NamedTuple):
    """`start` is a plan that holds."""

    matrix: Matrix
    store: Store
    start: Floats | None = None


class Batches:
    """Small matrices go to the lanes, as the search's pieces do. The others get its strategy."""

    def __init__(self, context: Context, lanes: list[Lane]) -> None:
        self._task, self._lanes = context, lanes

    def solve(
        self, what: str, jobs: Sequence[Job], deadline: Deadline, gap: float
    ) -> list[Solution]:
        """The jobs share the time. What one does not use goes to those after it."""
        options, lanes = self._task.options, None
        at_once, cores = shared_out(options.jobs, len(jobs))
        if strategy_for(options) is not solve_whole and all(map(_is_plain, jobs)):
            lanes, at_once = Lanes(self._lanes, deadline), len(self._lanes)
        if lanes is None and options.scheduler is not None:
            at_once = 1  # each in turn has the whole cluster for its search
        else:
            options = options.on_cores(cores)

        def solved(at: int) -> Solution:
            job, turns = jobs[at], math.ceil((len(jobs) - at) / at_once)
            self._task.progress(what, at, len(jobs))
            if plainly_infeasible(job.matrix.problem):
                return Solution("infeasible")
            share, found = deadline.left / turns, None
            if lanes is not None:
                found = _on_lane(job, lanes, share, gap)
            if found is None and deadline.left:
                own = deadline.within(max(share, _LEAST))
                engine = replace(self._task.engine, deadline=own, gap=gap, listener=None)
                context = Context(engine, options, job.store, no_progress, plan=job.start)
                found = strategy_for(options)(job.matrix, context)
            if job.start is not None and (
                found is None or (found.plan is None and found.status != "unbounded")
            ):
                return planned(job.matrix, job.start)
            return found or Solution("no_solution")

        with ThreadPoolExecutor(at_once) as threads:
            return [*threads.map(solved, range(len(jobs)))]


def _is_plain(job: Job) -> bool:
    """Whether a plain solve will do, with no search and no care for its numbers."""
    return job.matrix.non_zeros <= SMALL and not job.matrix.problem.big_ms(LEAKY)


def _on_lane(job: Job, lanes: Lanes, share: float, gap: float) -> Solution | None:
    """None if the answer needs a second look: it is no plan that holds, and no limit is why."""
    view = ScaledProblem(job.matrix.problem)
    start = None if job.start is None else view.plan(job.start)
    with suppress(Ended), lanes.taken(Priority.FIRST) as lane:
        request = Request(max(3 * share, _LEAST), gap, start, patience=share)
        answer = lanes.solve(lane, view.problem, request)
        verifier = view.original_verifier()
        if answer.plan is None:
            return Solution("no_solution") if answer.status == "stopped" else None
        if verifier.violation(plan := verifier.tidied(view.restored_plan(answer.plan))) is None:
            value = view.original.value(plan)
            bound = None if answer.bound is None else view.restored_value(answer.bound)
            if bound is not None and verifier.same_value(value, bound, plan):
                return Solution("optimal", plan, value, value)
            return Solution("feasible", plan, value, bound)
    return None
