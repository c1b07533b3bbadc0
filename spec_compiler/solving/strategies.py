"""Which strategy solves a matrix, and which modes are wrapped around it."""

from dataclasses import replace

from spec_compiler.matrix.matrix import Matrix
from spec_compiler.options import SolveOptions
from spec_compiler.solving.context import Context, Mode, Strategy
from spec_compiler.solving.milp import plainly_infeasible
from spec_compiler.solving.modes.ranks import ranked
from spec_compiler.solving.modes.rolling import rolling
from spec_compiler.solving.search.portfolio import solve_by_search
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.whole import solve_whole


def method_for(options: SolveOptions) -> Strategy:
    """The strategy for one objective on one matrix: the plain solver, or the search."""
    if options.method is not None:
        return solve_whole if options.method == "whole" else solve_by_search
    # A window is mostly small. A solver's own options may hold a limit, which only it can keep.
    return solve_whole if options.rolling or options.option else solve_by_search


def strategy_for(options: SolveOptions, ranks: Mode = ranked, fix: Mode | None = None) -> Strategy:
    """Compose the modes around the method, as `fix(ranks(rolling(method)))`.

    `ranks` may be another mode that sees to the ranked objectives, as a hedge does.
    """
    strategy = method_for(options)
    if options.rolling is not None:
        strategy = rolling(strategy)
    strategy = _screened(ranks(strategy))
    return strategy if fix is None else fix(strategy)


def _screened(strategy: Strategy) -> Strategy:
    """Spare the strategy what is plainly infeasible, and see that a solution names its matrix."""

    def solve(matrix: Matrix, context: Context) -> Solution:
        if plainly_infeasible(matrix.problem):
            return Solution("infeasible", matrix=matrix)
        solution = strategy(matrix, context)
        return solution if solution.matrix is not None else replace(solution, matrix=matrix)

    return solve
