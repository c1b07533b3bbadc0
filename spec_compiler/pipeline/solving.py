"""Solving a case: as it stands, or for a chain also merged into one model."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.declarations import Set
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.results.centralised import with_comparison
from spec_compiler.results.provenance import about
from spec_compiler.results.result import Result, Term
from spec_compiler.results.terms import terms_of
from spec_compiler.results.usage import usage_of
from spec_compiler.solvers.protocol import solver_named
from spec_compiler.solving.deadline import Interrupt
from spec_compiler.solving.engine import Watch
from spec_compiler.solving.run import Run
from spec_compiler.solving.summary import result_of
from spec_compiler.solving.task import Start


class Solved(NamedTuple):
    """With `centralised`, the case is the merged one."""

    case: Case
    run: Run
    result: Result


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


def solve(
    case: Case,
    options: SolveOptions,
    watch: Watch | None = None,
    interrupt: Interrupt | None = None,
) -> Solved:
    """`interrupt` is for a caller that hears of Ctrl-C in another way than by a signal."""
    options, interrupt = settled(case, options), Interrupt() if interrupt is None else interrupt
    start = None if options.start is None else _plan(options.start)
    if not options.centralised:
        return _solved(case, Run(case.instance, options, watch, start, interrupt))
    merged = replace(case, merge="with_anticipated" if options.with_anticipated else "criterion")
    _ = merged.core  # what cannot be merged is refused before the chain is solved
    plainly = replace(options, duals=False, explain_time=0)
    apart = _solved(case, Run(case.instance, plainly, watch, None, interrupt)).result
    if start is None and apart.has_plan:
        start = _plan(apart)
    together = _solved(merged, Run(merged.instance, options, watch, start, interrupt))
    result = with_comparison(case.typed, apart, together.result, options.with_anticipated)
    return together._replace(result=result)


def _solved(case: Case, run: Run) -> Solved:
    run.solve()
    helpers = sorted({name for stage in run.stages if (name := stage.outcome.second_solver)})
    # Results have always had SCIP's version.
    versions = {name: solver_named(name).version() for name in ("scip", run.solver)}
    record = about(case.instance.store, case.files[0], case.settings, run.backend, versions)
    record |= {"solver": run.solver} | ({"second_solver": ", ".join(helpers)} if helpers else {})
    return Solved(case, run, _explained(case, run, replace(result_of(run), about=record)))


def _explained(case: Case, run: Run, result: Result) -> Result:
    """With what needs the spec as it was written: the objectives' terms, and the limits."""
    typed, instance = case.typed, run.instance

    def terms(centre: str | None, part: Result) -> tuple[Term, ...]:
        if (objective := typed.objective(centre)) is None or not part.has_plan:
            return tuple(Term(name, value) for name, value in part.breakdown.items())
        return terms_of(typed, instance, objective)

    centres = {name: replace(one, terms=terms(name, one)) for name, one in result.centres.items()}
    matrices = [stage.matrix for stage in run.stages if result.has_plan]
    usage = usage_of(typed, instance, matrices)
    return replace(result, terms=terms(None, result), centres=centres, usage=usage)


def _plan(source: Result | str | os.PathLike[str]) -> Start:
    if isinstance(source, Result):
        return {name: figure.frame for name, figure in source.all_figures().items()}
    from spec_compiler.reports.reading import read_plan

    return read_plan(Path(source))
