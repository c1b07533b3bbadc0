"""What a strategy is, and what it is given beside its matrix."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from spec_compiler.control import Control, Deadline
from spec_compiler.data.arrays import Floats, Mask
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.options import SolveOptions
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.solution import Solution
from spec_compiler.workers.pool import Pool


class Start(NamedTuple):
    """Values for some columns, from a saved plan. They need not hold any more."""

    columns: Mask
    values: Floats


@dataclass(frozen=True)
class Context:
    """The means of a solve, and what is known beforehand.

    The `engine` has the solver and the deadline, the `store` names the matrix's entries, and the
    `pool` takes subproblems. `plan` is known to hold, and `bound` to be valid.
    """

    engine: Engine
    options: SolveOptions
    store: Store
    pool: Pool
    control: Control
    start: Start | None = None
    plan: Floats | None = None
    bound: float | None = None

    def ending_by(self, deadline: Deadline) -> "Context":
        return replace(self, engine=replace(self.engine, deadline=deadline))

    def for_another_matrix(self) -> "Context":
        """Without what is known of this matrix, and without telling the caller of its phases."""
        return replace(self, control=self.control.silent(), start=None, plan=None, bound=None)


Strategy = Callable[[Matrix, Context], Solution]
Mode = Callable[[Strategy], Strategy]


class Transform(Protocol):
    """The simplest mode: it solves a changed copy of a matrix, and translates the solution back."""

    def apply(self, matrix: Matrix) -> Matrix: ...

    def restore(self, solution: Solution) -> Solution:
        """Give it in the original's columns and objective, with a bound only if that holds."""


def transforming(transform: Transform) -> Mode:
    """Make a mode of a transform."""

    def mode(strategy: Strategy) -> Strategy:
        def solve(matrix: Matrix, context: Context) -> Solution:
            return transform.restore(strategy(transform.apply(matrix), context))

        return solve

    return mode
