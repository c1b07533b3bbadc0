"""Lanes on a Dask cluster. A piece travels whole, so a worker needs no files and keeps nothing."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from spec_compiler.control import Deadline
from spec_compiler.diagnostics import SpecError
from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Answer, Request
from spec_compiler.solvers.subproblems import solve_subproblem
from spec_compiler.solving.dask import connect, require_version
from spec_compiler.solving.search.lanes import Lane
from spec_compiler.version import VERSION


@contextmanager
def cluster_lanes(address: str) -> Iterator[list[Lane]]:
    """One for each of the workers' threads."""
    with connect(address) as client:
        yield [_ClusterLane(client) for _ in range(max(sum(client.nthreads().values()), 1))]


class _ClusterLane:
    def __init__(self, client: Any) -> None:
        self._client = client

    def solve(self, problem: Problem, request: Request, deadline: Deadline) -> Answer:
        """Dask gives a dead worker's piece to another, for as long as the piece has time."""
        future = None
        try:
            future = self._client.submit(_Piece(problem, request).solve, VERSION, pure=False)
            while deadline.left:
                with suppress(TimeoutError):
                    answer: Answer = future.result(timeout=0.1)
                    return answer
        except SpecError:
            raise
        except Exception as fault:  # Dask has many ways to say that a context is lost
            return Answer("failed", reason=str(fault))
        finally:
            if future is not None:
                future.release()
        return Answer("stopped")

    def close(self) -> None:
        """The client's end cancels whatever is left."""


class _Piece:
    """Keeps Dask from searching the arrays for tasks."""

    def __init__(self, problem: Problem, request: Request) -> None:
        self._problem, self._request = problem, request

    def solve(self, version: str) -> Answer:
        require_version(version)
        return solve_subproblem(None, self._problem, self._request)
