"""Which strategy solves a matrix."""

from spec_compiler.matrix.matrix import Matrix
from spec_compiler.options import SolveOptions
from spec_compiler.solving.rolling import solve_rolling
from spec_compiler.solving.task import Strategy
from spec_compiler.solving.whole import solve_whole


def strategy_for(matrix: Matrix, options: SolveOptions) -> Strategy:
    return solve_whole if options.rolling is None else solve_rolling
