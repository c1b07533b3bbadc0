"""`scm solve` and `Spec.solve`: a case solved plainly, on a rolling horizon or centralised."""

from dataclasses import dataclass, replace
from pathlib import Path

from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.declarations import Set
from spec_compiler.pipeline.case import Case, Solver
from spec_compiler.results.result import Result
from spec_compiler.solving.rolling import Rolling
from spec_compiler.solving.run import Run
from spec_compiler.solving.starts import Start


@dataclass(frozen=True)
class Method:
    """The options of `scm solve` that change how the model is solved."""

    centralised: bool = False
    with_anticipated: bool = False
    rolling: str | None = None
    window: int | None = None
    step: int | None = None
    lookahead: str | None = None
    start: Path | Result | None = None


def solve(case: Case, solver: Solver, method: Method) -> tuple[Case, Run, Result]:
    """Also gives the case that was solved, which for `centralised` is the merged one."""
    if method.with_anticipated and not method.centralised:
        raise case.misuse(
            "`--with-anticipated` is a way to solve centralised", "add `--centralised`"
        )
    if method.rolling is not None and (method.centralised or method.start):
        raise case.misuse(
            "`--rolling` goes with neither `--centralised` nor `--start`", "use one of them"
        )
    solver = replace(solver, rolling=_rolling(case, method))
    if isinstance(method.start, Result):
        solver = replace(solver, start=_plan(method.start))
    elif method.start is not None:
        from spec_compiler.reports.reading import read_plan

        solver = replace(solver, start=read_plan(method.start))
    if not method.centralised:
        return case, *case.solve(solver)

    from spec_compiler.results.centralised import with_comparison

    if not case.typed.centres:
        raise case.misuse("only a chain of centres can be centralised", "leave out `--centralised`")
    merged = replace(case, merge="with_anticipated" if method.with_anticipated else "criterion")
    _ = merged.core  # what cannot be merged is refused before the chain is solved
    _, apart = case.solve(replace(solver, start=None, duals=False, explain_time=0))
    if solver.start is None and apart.has_plan:
        solver = replace(solver, start=_plan(apart))
    run, together = merged.solve(solver)
    return merged, run, with_comparison(case.typed, apart, together, method.with_anticipated)


def _plan(result: Result) -> Start:
    return {name: figure.frame for name, figure in result.all_figures().items()}


def _rolling(case: Case, method: Method) -> Rolling | None:
    if method.rolling is None:
        if (method.window, method.step, method.lookahead) != (None, None, None):
            raise case.misuse(
                "`--window`, `--step` and `--lookahead` need `--rolling`", "name the periods"
            )
        return None
    horizons = [
        own.name for own in case.typed.all(Set) if own.time and not (own.within or own.hidden)
    ]
    if method.rolling not in horizons:
        hint = f"name {listing(horizons, 'or')}" if horizons else "the spec declares no `periods`"
        raise case.misuse(f"`{method.rolling}` is no root set of periods", hint)
    step = 1 if method.step is None else method.step
    if method.window is None or not 1 <= step <= method.window:
        hint = "give `--window N`, and a `--step` from 1 to N"
        raise case.misuse("a rolling horizon needs a window, and a step within it", hint)
    if method.lookahead not in (None, "none", "relaxed"):
        raise case.misuse(f"there is no lookahead `{method.lookahead}`", "use `none` or `relaxed`")
    return Rolling(method.rolling, method.window, step, method.lookahead == "relaxed")
