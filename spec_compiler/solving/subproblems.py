"""Sending a subproblem to a pool."""

from dataclasses import replace

from spec_compiler.control import Deadline
from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import LARGE, Answer, Request
from spec_compiler.workers.pool import GivenUp, Pool, WorkerLost

_WIND_UP = 0.25  # seconds before the deadline by which a subproblem should have ended
# A solver may overrun its limit. It is killed after so many times that limit, and so many seconds.
_OVERRUN = 1.5
_OVERRUN_SECONDS = 3


def solve_on(pool: Pool, problem: Problem, request: Request, deadline: Deadline) -> Answer:
    """Solve a subproblem on one core. The answer is not checked.

    One whose worker dies has `failed`, and one that passes its time is `stopped` with what it had.
    """
    from spec_compiler.solvers.subproblems import solve_subproblem  # which loads HiGHS

    if request.cancel is not None:
        deadline = deadline.until(request.cancel)
    seconds = min(request.seconds, max(deadline.left - _WIND_UP, 0.01))
    latest = Answer("stopped")

    def heard(news: Answer) -> None:
        nonlocal latest
        latest = news if news.plan is not None else replace(latest, bound=news.bound)

    try:
        return pool.run(
            solve_subproblem,
            problem,
            replace(request, seconds=seconds, cancel=None),
            deadline=deadline.within(_OVERRUN * seconds + _OVERRUN_SECONDS),
            progress=heard,
            is_heavy=len(problem.values) >= LARGE,
        )
    except GivenUp:
        return latest
    except WorkerLost as fault:
        return Answer("failed", latest.plan, reason=str(fault))
