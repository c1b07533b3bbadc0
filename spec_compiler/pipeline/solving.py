"""Solving a case: as it stands, or for a chain also merged into one model."""

from dataclasses import replace

from spec_compiler.control import Control, Progress, Stopped
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.declarations import Set
from spec_compiler.options import ABOUT, Command, SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.given import fix_of, start_of
from spec_compiler.pipeline.solved import Solved, finished
from spec_compiler.results.centralised import with_comparison
from spec_compiler.results.regret import beside_optimum
from spec_compiler.results.result import Result
from spec_compiler.solvers.protocol import solver_named
from spec_compiler.solving.run import Run


def settled(case: Case, options: SolveOptions) -> SolveOptions:
    """Fill in the spec's own options, and refuse wrong ones before any work is done."""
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
    """Refuse the keywords that Python takes everywhere, but that this command cannot obey."""
    for name in ("hedge", "fix"):
        if getattr(options, name) not in (None, False) and command not in ABOUT[name].commands:
            raise case.misuse(f"`{command}` does not take `{name}`", "use `solve`")


def solve(case: Case, options: SolveOptions, control: Control | None = None) -> Solved:
    """Solve a case in the way that the options ask for. The case may be solved again."""
    options = settled(case, options)
    control = control or Control()
    try:
        if options.hedge:
            from spec_compiler.pipeline.hedging import solve_outcomes

            solved = solve_outcomes(case, options, control)
        elif options.centralised:
            solved = _centralised(case, options, control)
        else:
            solved = _as_it_stands(case, options, control)
    except Stopped:
        message = "the solve was stopped while its model was being built"
        note = Diagnostic("stopped", "note", case.program.span, message)
        solved = Solved(case, case.instance, (), Result("no_solution", diagnostics=(note,)))
    control.tell(Progress("done", objective=solved.result.objective, bound=solved.result.bound))
    return solved


def _as_it_stands(case: Case, options: SolveOptions, control: Control) -> Solved:
    run = Run(case.instance, options, control, start_of(case, options), fix_of(case, options))
    run.solve()
    return finished(case, run)


def _centralised(case: Case, options: SolveOptions, control: Control) -> Solved:
    """Solve a chain centre by centre, and then as one model that starts from that plan."""
    merged = replace(case, merge="with_anticipated" if options.with_anticipated else "criterion")
    _ = merged.core  # what cannot be merged is refused before the chain is solved
    chain_options = replace(options, duals=False, explain_time=0, start=None)
    apart = _as_it_stands(case, chain_options, control).result
    if options.start is None and apart.has_plan:
        options = replace(options, start=apart)
    run = Run(merged.instance, options, control, start_of(merged, options), fix_of(merged, options))
    run.has_plan_to_save = apart.has_plan
    run.solve()
    together = finished(merged, run)
    result = with_comparison(case.typed, apart, together.result, options.with_anticipated)
    return replace(together, result=result)


def solve_beside_optimum(case: Case, options: SolveOptions, control: Control) -> Solved:
    """Solve a case of a study. A fixed plan also gets the case's own optimum, and its regret."""
    solved = solve(case, options, control)
    fixed = solved.result
    if fixed.fix is None:
        return solved
    start = fixed if fixed.has_plan and options.rolling is None else None
    free = replace(options, fix=None, only=None, until=None, start=start, explain_time=0)
    best = solve(case, free, control).result
    return replace(solved, result=replace(fixed, fix=fixed.fix | beside_optimum(fixed, best)))
