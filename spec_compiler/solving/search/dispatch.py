"""The `solve` that steps get in a real search: it sends their subproblems to the pool."""

import threading
from collections import Counter

from spec_compiler.control import Deadline
from spec_compiler.diagnostics import Diagnostic, Span, warning
from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Answer, Request
from spec_compiler.solving.search.clock import Ended
from spec_compiler.solving.search.params import PortfolioParams
from spec_compiler.solving.subproblems import solve_on
from spec_compiler.workers.pool import Pool


class Dispatcher:
    """Solves subproblems on a pool until a deadline, and counts those that fail."""

    def __init__(self, pool: Pool, deadline: Deadline) -> None:
        self._pool = pool
        self._deadline = deadline
        self._solved = 0
        self._failures: Counter[str] = Counter()  # by reason
        self._lock = threading.Lock()

    def solve(self, problem: Problem, request: Request) -> Answer:
        if not self._deadline.left:
            raise Ended
        answer = solve_on(self._pool, problem, request, self._deadline)
        with self._lock:
            self._solved += 1
            if answer.status == "failed":
                self._failures[answer.reason] += 1
        return answer

    def warnings(self, span: Span, params: PortfolioParams) -> list[Diagnostic]:
        """Give a warning if most of the subproblems have failed."""
        with self._lock:
            failed = self._failures.total()
            if failed < params.few_failures or failed <= params.failed_share * self._solved:
                return []
            message = f"{failed:,} of the search's {self._solved:,} subproblems failed: "
            message += self._failures.most_common(1)[0][0]
        hint = "with too little memory, try fewer `--jobs`; `--method whole` needs no subproblems"
        return [warning("search-failed", span, message, hint)]
