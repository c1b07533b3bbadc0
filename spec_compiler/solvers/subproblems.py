"""Solving one subproblem, in a worker process or on a cluster.

Subproblems go to HiGHS, which loads them quicker than SCIP and has an interior-point method.
"""

import threading
from dataclasses import replace

import numpy as np

from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers import highs
from spec_compiler.solvers.protocol import TIGHT, Answer, Monitor, Request
from spec_compiler.workers.serving import Channel

_LONG = 3.0  # seconds; a subproblem with more reports its plans, in case it has to be killed
_REPAIR_SHARE = 0.5  # of a subproblem's seconds, for solving it again with its integers whole
_REPAIR_SECONDS = 1  # or at least


def solve_subproblem(channel: Channel | None, problem: Problem, request: Request) -> Answer:
    """Solve a problem on one thread.

    The plan's integers are whole, and the rest is solved again if rounding them breaks a row.
    """
    request = replace(request, threads=1, light=True)
    if request.lazy is not None:
        return highs.solve_lazily(problem, request)
    tell = channel.tell if channel is not None and request.seconds > _LONG else lambda news: None
    monitor = Monitor(request.gap, tell, threading.Event(), request.patience, request.tolerable)
    answer = highs.solve(problem, request, monitor)
    if answer.plan is None or not problem.integer.any():
        return answer
    plan = np.where(problem.integer, np.round(answer.plan), answer.plan)
    plan = np.clip(plan, problem.lower, problem.upper)
    if problem.excess(problem.terms_at(plan)).max(initial=0) > TIGHT:
        seconds = max(_REPAIR_SHARE * request.seconds, _REPAIR_SECONDS)
        again = Request(seconds, threads=1, tight=True)
        fixed = problem.fixed(problem.integer, plan).relaxed()
        repaired = highs.solve(fixed, again, Monitor(0, lambda news: None, threading.Event()))
        plan = plan if repaired.plan is None else repaired.plan
    return replace(answer, plan=plan, objective=problem.value(plan))
