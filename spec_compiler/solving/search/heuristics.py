"""Running the heuristics, each on a thread that waits for its subproblems to be solved."""

from collections.abc import Callable

from spec_compiler.ir.model import Model
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.problem import Problem
from spec_compiler.solving.search.cores import Cores
from spec_compiler.solving.search.incumbent import Incumbent
from spec_compiler.solving.search.schedule import construct
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.steps.big_m import with_tight_big_ms
from spec_compiler.solving.search.steps.fix_and_optimise import FixAndOptimise
from spec_compiler.solving.search.structure.axes import structure_of
from spec_compiler.solving.search.structure.model import SearchModel


class Heuristics:
    """They begin at once, and end with the cores' deadline."""

    def __init__(
        self,
        matrix: Matrix,
        spec: Model,
        problem: Problem,
        best: Incumbent,
        cores: Cores,
        tell: Callable[[str], None],
    ) -> None:
        self._search = SearchState(
            SearchModel(problem, structure_of(matrix, spec)), best, cores, tell
        )
        self._improver = FixAndOptimise(self._search)
        self._leader = self._search.spawn(self._lead)

    def _lead(self) -> None:
        search = self._search
        search.model = SearchModel(with_tight_big_ms(search.model.problem), search.model.structure)
        for _ in range(search.cores.count):
            search.spawn(self._improver.run)
        construct(search)

    @property
    def problem(self) -> Problem:
        """With the tighter rows that have been found so far."""
        return self._search.model.problem

    @property
    def is_stale(self) -> bool:
        """Whether they have no first plan to try for, and have stopped finding better ones."""
        idle = self._search.best.plan is None or self._improver.is_stale
        return idle and not self._leader.is_alive()

    def raise_faults(self) -> None:
        for fault in self._search.faults:
            raise fault
