"""What a strategy gives for one matrix."""

from dataclasses import dataclass

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.results.result import Status
from spec_compiler.solvers.protocol import relative_gap
from spec_compiler.solving.verification import Breach


@dataclass(frozen=True, eq=False)
class Outcome:
    """Any plan here holds, and any bound is valid for the whole matrix.

    `breach` is what spoiled the solver's own plan, if that could not be mended. `stuck` is a part
    of the matrix that has no plan, with its status. `second_solver` settled what the chosen solver
    could not.
    """

    status: Status
    plan: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    breach: Breach | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    stuck: tuple[Matrix, Status] | None = None
    second_solver: str | None = None
    earlier: tuple["Outcome", ...] = ()  # of the objectives that rank before this one

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)
