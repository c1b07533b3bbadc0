"""Solving a case: as it stands, or for a chain also merged into one model."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from spec_compiler.control import Interrupt
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.declarations import Set
from spec_compiler.options import ABOUT, Command, SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.solved import Solved, finished
from spec_compiler.results.centralised import with_comparison
from spec_compiler.results.regret import beside_optimum
from spec_compiler.results.result import Result
from spec_compiler.solvers.protocol import solver_named
from spec_compiler.solving.context import Start
from spec_compiler.solving.engine import Watch
from spec_compiler.solving.run import Run

if TYPE_CHECKING:
    from spec_compiler.solving.modes.fix.fix import Fix


def settled(case: Case, options: SolveOptions) -> SolveOptions:
    """With the spec's own options filled in. Wrong ones are refused before any work is done."""
    options = options.over(case.typed.options.solving)
    options.check()
    if options.option:
        solver_named(options.solver or "scip").check_options(options.option)
    horizons = [s.name for s in case.typed.all(Set) if s.time and not (s.within or s.hidden)]
    if options.rolling not in (None, *horizons):
        hint = f"name {listing(horizons, 'or')}" if horizons else "the spec declares no `periods`"
        raise case.misuse(f"`{options.rolling}` is no root set of periods", hint)
    if options.centralised and not case.typed.centres:
        raise case.misuse("only a chain of centres can be centralised", "leave out `--centralised`")
    return options


def refuse_beyond(case: Case, options: SolveOptions, command: Command) -> None:
    """Python takes every keyword everywhere, but these would be wrong outside their commands."""
    for name in ("hedge", "fix"):
        if getattr(options, name) not in (None, False) and command not in ABOUT[name].commands:
            raise case.misuse(f"`{command}` does not take `{name}`", "use `solve`")


def solve(
    case: Case,
    options: SolveOptions,
    watch: Watch | None = None,
    interrupt: Interrupt | None = None,
) -> Solved:
    """`interrupt` is for a caller that hears of Ctrl-C in another way than by a signal."""
    options, interrupt = settled(case, options), Interrupt() if interrupt is None else interrupt
    if options.hedge:
        from spec_compiler.pipeline.hedging import solve_outcomes

        return solve_outcomes(case, options, watch, interrupt)

    def solved(which: Case, how: SolveOptions, start: Start | None) -> Solved:
        run = Run(which.instance, how, watch, start, interrupt, fix_of(which, how))
        run.solve()
        return finished(which, run)

    start = None if options.start is None else _plan(options.start)
    if not options.centralised:
        return solved(case, options, start)
    merged = replace(case, merge="with_anticipated" if options.with_anticipated else "criterion")
    _ = merged.core  # what cannot be merged is refused before the chain is solved
    apart = solved(case, replace(options, duals=False, explain_time=0), None).result
    together = solved(merged, options, _plan(apart) if start is None and apart.has_plan else start)
    result = with_comparison(case.typed, apart, together.result, options.with_anticipated)
    return replace(together, result=result)


def solve_beside_optimum(
    case: Case,
    options: SolveOptions,
    watch: Watch | None = None,
    interrupt: Interrupt | None = None,
) -> Solved:
    """For a study. A fixed plan's result also gets the case's own optimum, and its regret."""
    interrupt = Interrupt() if interrupt is None else interrupt
    solved = solve(replace(case), options, watch, interrupt)
    if (fixed := solved.result).fix is None:
        return solved
    start = fixed if fixed.has_plan and options.rolling is None else None
    free = replace(options, fix=None, only=None, until=None, start=start, explain_time=0)
    best = solve(replace(case), free, watch, interrupt).result
    return replace(solved, result=replace(fixed, fix=fixed.fix | beside_optimum(fixed, best)))


def fix_of(case: Case, options: SolveOptions) -> "Fix | None":
    if options.fix is None:
        return None
    from spec_compiler.matrix.choice import Choice
    from spec_compiler.reports.given import read_given
    from spec_compiler.solving.modes.fix.fix import Fix

    choice = Choice.of(options.names, options.last_period, case.core)
    fix = Fix(read_given(options.fix, case.core), choice)
    fix.check(case.core)
    return fix


def _plan(source: Result | str | os.PathLike[str]) -> Start:
    if isinstance(source, Result):
        return {name: figure.frame for name, figure in source.all_figures().items()}
    from spec_compiler.reports.reading import read_plan

    return read_plan(Path(source))
