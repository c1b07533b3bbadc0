"""Which strategy solves a matrix."""

from spec_compiler.options import SolveOptions
from spec_compiler.solving.context import Strategy
from spec_compiler.solving.modes.rolling import solve_rolling
from spec_compiler.solving.search.portfolio import solve_by_search
from spec_compiler.solving.whole import solve_whole


def strategy_for(options: SolveOptions) -> Strategy:
    if options.rolling is not None:
        return solve_rolling
    # A solver's own options may hold a limit, which only the plain solve can keep to.
    if options.method == "whole" or (options.method is None and options.option):
        return solve_whole
    return solve_by_search
