"""What a strategy is given beside its matrix."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import polars as pl

from spec_compiler.data.arrays import Floats
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.instance import Progress
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.options import SolveOptions
from spec_compiler.solving.engine import Engine, Watch
from spec_compiler.solving.solution import Solution

# Each var's table by its full name: a column for each index, then the values. Zeros are left out.
Start = Mapping[str, pl.DataFrame]


@dataclass(frozen=True)
class Context:
    """The engine has the solver and the deadline. A `plan` is a start that is known to hold, and a
    `bound` one that is known already."""

    engine: Engine
    options: SolveOptions
    store: Store
    progress: Progress
    watch: Watch | None = None
    start: Start | None = None
    plan: Floats | None = None
    bound: float | None = None


Strategy = Callable[[Matrix, Context], Solution]
