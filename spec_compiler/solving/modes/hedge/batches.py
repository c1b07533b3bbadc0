"""Solving a batch of independent matrices side by side, on this machine's cores or a cluster."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

from spec_compiler.control import Deadline
from spec_compiler.data.arrays import Floats
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.options import shared_out
from spec_compiler.solvers.protocol import SUBPROBLEMS, Request
from spec_compiler.solving.context import Context
from spec_compiler.solving.milp import LEAKY, plainly_infeasible
from spec_compiler.solving.scaled_problem import ScaledProblem
from spec_compiler.solving.search.statistics import Recorder, Statistics, added_up
from spec_compiler.solving.solution import Solution, planned
from spec_compiler.solving.strategies import method_for, strategy_for
from spec_compiler.solving.subproblems import solve_on
from spec_compiler.solving.whole import solve_whole
from spec_compiler.workers.pool import Pool

_PLAIN = "small outcomes, solved whole"  # their name in the statistics
_LEAST = 1.0  # seconds for a first plan, even if that is more than the job's share
_SMALL = 50_000  # terms; a job of up to so many needs no search
_OVERRUN = 3  # times its share that a small job may take, if it has no plan yet


class Job(NamedTuple):
    """A matrix to solve. `start` is a plan that holds."""

    matrix: Matrix
    store: Store
    start: Floats | None = None


class Batches:
    """Solves a hedge's side problems, and adds up their statistics.

    Small matrices go to the pool, as the search's subproblems do. Others get the solve's strategy.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._recorder = Recorder(time.monotonic)
        self._searches: list[Statistics] = []

    @property
    def statistics(self) -> Statistics:
        return added_up(self._recorder.so_far(), *self._searches)

    def solve(
        self, phase: str, jobs: Sequence[Job], deadline: Deadline, gap: float
    ) -> list[Solution]:
        """Solve the jobs, which share the time. What one does not use goes to those after it."""
        context = self._context
        at_once, cores = shared_out(context.options.jobs, len(jobs))
        are_plain = method_for(context.options) is not solve_whole and all(map(_is_plain, jobs))
        if are_plain:
            at_once = context.pool.size
        elif context.pool.is_remote:
            at_once = 1  # each in turn has the whole cluster for its search

        def solved(at: int) -> Solution:
            job = jobs[at]
            context.control.begin(phase, at, len(jobs))
            if plainly_infeasible(job.matrix.problem):
                return Solution("infeasible")
            share = deadline.left / math.ceil((len(jobs) - at) / at_once)
            solution = None
            if are_plain:
                self._recorder.count_call(_PLAIN)
                with self._recorder.timing(_PLAIN):
                    solution = _as_subproblem(job, context.pool, deadline, share, gap)
                if solution is not None and solution.plan is not None:
                    self._recorder.count_plan(_PLAIN, math.inf)
            if solution is None and deadline.left:
                solution = self._by_strategy(job, deadline.within(max(share, _LEAST)), gap, cores)
                self._searches.append(solution.statistics)
            solution = solution or Solution("no_solution")
            if job.start is not None and solution.plan is None and solution.status != "unbounded":
                return planned(job.matrix, job.start)
            return solution

        with ThreadPoolExecutor(at_once) as threads:
            return [*threads.map(solved, range(len(jobs)))]

    def _by_strategy(self, job: Job, deadline: Deadline, gap: float, cores: int) -> Solution:
        context = self._context.for_another_matrix()
        engine = replace(context.engine, deadline=deadline, gap=gap, listener=None)
        is_remote = context.pool.is_remote
        with nullcontext(context.pool) if is_remote else Pool(cores, SUBPROBLEMS) as pool:
            context = replace(context, engine=engine, store=job.store, pool=pool, plan=job.start)
            return strategy_for(context.options)(job.matrix, context)


def _is_plain(job: Job) -> bool:
    """Whether a plain solve will do, with no search, no ranks and no care for its numbers."""
    matrix = job.matrix
    return matrix.non_zeros <= _SMALL and not matrix.earlier and not matrix.problem.big_ms(LEAKY)


def _as_subproblem(
    job: Job, pool: Pool, deadline: Deadline, share: float, gap: float
) -> Solution | None:
    """Solve a job in one call. Gives None if it has no plan that holds, and no limit is why."""
    scaled = ScaledProblem(job.matrix.problem)
    start = None if job.start is None else scaled.plan(job.start)
    request = Request(max(_OVERRUN * share, _LEAST), gap, start, patience=share)
    answer = solve_on(pool, scaled.problem, request, deadline)
    if answer.plan is None:
        return Solution("no_solution") if answer.status == "stopped" else None
    verifier = scaled.original_verifier()
    plan = verifier.tidied(scaled.restored_plan(answer.plan))
    if verifier.violation(plan) is not None:
        return None
    value = scaled.original.value(plan)
    bound = None if answer.bound is None else scaled.restored_value(answer.bound)
    if bound is not None and verifier.same_value(value, bound, plan):
        return Solution("optimal", plan, value, value)
    return Solution("feasible", plan, value, bound)
