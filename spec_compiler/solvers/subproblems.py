"""Solving one piece of a search, in a worker process or on a cluster.

Pieces always go to HiGHS, which loads them quicker than SCIP and has an interior-point method.
"""

import threading
from dataclasses import replace

import numpy as np

from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers import highs
from spec_compiler.solvers.protocol import Answer, Monitor, Request
from spec_compiler.workers.serving import Channel

# These cost more than they give on a small piece. An older HiGHS that lacks one ignores it.
_SKIPPED = (
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_root_reduced_cost",
    "mip_detect_symmetry",
)
_LONG = 3.0  # seconds; a piece with more time reports its plans, in case it has to be killed


def solve_subproblem(channel: Channel | None, problem: Problem, request: Request) -> Answer:
    """On one thread. The plan's integers are whole, and the rest is solved again if that hurts."""
    request = replace(
        request,
        options=highs.known_options({"threads": 1, **dict.fromkeys(_SKIPPED, False)})
        | dict(request.options),
    )
    if request.lazy is not None:
        return highs.solve_lazily(problem, request)
    tell = channel.tell if channel is not None and request.seconds > _LONG else lambda news: None
    monitor = Monitor(request.gap, tell, threading.Event(), request.patience, request.tolerable)
    answer = highs.solve(problem, request, monitor)
    if answer.plan is None or not problem.integer.any():
        return answer
    plan = np.where(problem.integer, np.round(answer.plan), answer.plan)
    plan = np.clip(plan, problem.lower, problem.upper)
    if problem.excess(problem.terms_at(plan)).max(initial=0) > 1e-9:
        again = Request(max(request.seconds / 2, 1), options={"threads": 1}, tight=True)
        fixed = problem.fixed(problem.integer, plan).relaxed()
        repaired = highs.solve(fixed, again, Monitor(0, lambda news: None, threading.Event()))
        plan = plan if repaired.plan is None else repaired.plan
    return replace(answer, plan=plan, objective=problem.value(plan))
