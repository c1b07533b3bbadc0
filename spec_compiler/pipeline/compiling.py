"""Writing a case out in one of the formats of `scm compile`."""

from collections.abc import Callable
from dataclasses import replace
from operator import methodcaller
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from spec_compiler.diagnostics import Diagnostic, error
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.files import is_stream, outputs, refuse_unwritable
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case

if TYPE_CHECKING:
    from spec_compiler.evaluation.store import Store
    from spec_compiler.matrix.matrix import Matrix
    from spec_compiler.solving.run import Run

FORMATS = {
    "python": ".py",
    "lp": ".lp",
    "mps": ".mps",
    "core": ".scm",
    "ir": ".json",
    "latex": ".tex",
    "markdown": ".md",
}
Tell = Callable[[str], None]
Writer = Callable[[BinaryIO], object]


def format_of(case: Case, to: str | None, path: Path | None) -> str:
    by_ending = {ending: name for name, ending in FORMATS.items()}
    chosen = to or (by_ending.get(path.suffix.lower()) if path else None)
    if chosen is None or chosen not in FORMATS:
        message = f"there is no format `{to}`" if to else "the format to write is not clear"
        raise case.misuse(message, f"give `--to` {listing([*FORMATS], 'or')}")
    return chosen


def compile_case(
    case: Case,
    to: str,
    target: Path | BinaryIO,
    centre: str | None,
    tell: Tell,
    hedging: SolveOptions,
) -> list[Diagnostic]:
    """Writes the case in the format `to`, and gives the warnings about its data.

    `tell` is called with each other note for the user.
    """
    path = target if isinstance(target, Path) and not is_stream(target) else None
    refuse_unwritable([path] if path else [])
    cases, notes = [case], list[Diagnostic]()
    if not hedging.hedge and (hedging.only, hedging.until, hedging.worst) != (None, None, None):
        raise case.misuse("`--only`, `--until` and `--worst` say how to hedge", "add `--hedge`")
    if hedging.hedge:
        write, cases, notes = _hedge_writer(case, to, hedging, tell)
        case.centre(centre)
    elif to in ("lp", "mps"):
        write = _matrix_writer(case, to, case.centre(centre), tell)
    else:
        if centre is not None:
            tell(f"`--to {to}` holds every centre, and not just `{case.centre(centre)}`")
        write = methodcaller("write", _text(case, to, path).encode())
    if isinstance(target, Path):
        with outputs([file for one in cases for file in one.inputs]) as files:
            if to == "python" and path is not None:
                files.write(target.with_suffix(".data.json"), _module_data(case))
            with files.open(target) as file:
                write(file)
    else:
        write(target)
    return [*dict.fromkeys(note for one in cases for note in one.notes), *notes]


def _text(case: Case, to: str, path: Path | None) -> str:
    if to == "python":
        from spec_compiler.writers.pyomo.module import Module

        return Module(case.core, case.limits).text
    if to in ("latex", "markdown"):
        from spec_compiler.writers.typeset import typeset

        return typeset(case.typed, case.limits, to)
    if to == "core":
        from spec_compiler.writers.core import core_text

        return core_text(case.core, str(path.parent) if path else None)
    from spec_compiler.ir.dump import ir_json

    return ir_json(case.typed)


def _module_data(case: Case) -> str:
    from spec_compiler.writers.pyomo.module_data import data_json, module_data

    case.check()
    return data_json(module_data(case.instance.store))


def pyomo_model(case: Case, centre: str | None) -> Any:
    """Build a centre's Pyomo model, with a row for each objective that ranks before its last."""
    backend = _solve_earlier(case, centre, "pyomo", _ignore).pyomo
    matrix = case.instance.build(centre)
    model = backend.build(centre)
    if matrix.earlier:
        ranked = _with_earlier_ranks(case, matrix, centre, _ignore)
        backend.hold_ranks(model, matrix.earlier, ranked.rows[len(matrix.rows) :])
    return model


def _ignore(note: str) -> None:
    """Tell nothing."""


def _solve_earlier(case: Case, centre: str | None, backend: str, tell: Tell) -> "Run":
    """A run in which the centres before this one have been solved."""
    from spec_compiler.solving.run import Run

    options = SolveOptions(backend=backend, explain_time=0).over(case.core.options.solving)
    run = Run(case.instance, options)
    earlier = [name for name in case.core.stages[: case.core.stages.index(centre)] if name]
    if earlier:
        tell(f"solving {listing(earlier)} first, for the instructions that `{centre}` receives")
        if not run.solve(before=centre):
            stage = run.stages[-1]
            span = next(found.span for found in case.core.centres if found.name == stage.centre)
            message = (
                f"`{stage.centre}` has no plan ({stage.outcome.status}) to instruct `{centre}`"
            )
            raise error("no-plan", span, message, "`scm solve` tells more")
    return run


def _with_earlier_ranks(case: Case, matrix: "Matrix", centre: str | None, tell: Tell) -> "Matrix":
    from spec_compiler.solving.run import Run

    names = [ranked.let.name for ranked in matrix.earlier]
    tell(f"solving for {listing(names)} first: the file has the last objective, and those as rows")
    options = SolveOptions(backend="direct", explain_time=0).over(case.core.options.solving)
    stage = Run(case.instance, options).before_last_rank(matrix, centre)
    if stage.outcome.plan is None:
        failed = matrix.earlier[len(stage.outcome.earlier)].let
        message = f"`{failed.name}` has no plan ({stage.outcome.status}) to hold later ranks to"
        raise error("no-plan", failed.span, message, "`scm solve` tells more")
    if stage.outcome.status != "optimal":
        tell("the solve stopped at a limit, so those rows hold the best that was found")
    return stage.matrix


def _matrix_writer(case: Case, to: str, centre: str | None, tell: Tell) -> Writer:
    if centre != case.core.stages[0]:
        _solve_earlier(case, centre, "direct", tell)
    matrix = case.instance.build(centre)
    if matrix.earlier:
        matrix = _with_earlier_ranks(case, matrix, centre, tell)
    return _writer(case, to, matrix, case.instance.store, tell)


def _hedge_writer(
    case: Case, to: str, hedging: SolveOptions, tell: Tell
) -> tuple[Writer, list[Case], list[Diagnostic]]:
    """Also gives the cases that it is made of, and the notes on what they share."""
    from spec_compiler.pipeline.hedging import Outcomes

    hedging.check()
    if to not in ("lp", "mps"):
        raise case.misuse(f"a hedge cannot be written as `{to}`", "give `--to lp` or `--to mps`")
    outcomes = Outcomes(case, replace(hedging, backend="direct"))
    joint = outcomes.joint()
    write = _writer(case, to, joint.matrix, joint.store, tell)
    return write, [*outcomes.cases.values()], [*outcomes.notes()]


def _writer(case: Case, to: str, matrix: "Matrix", store: "Store", tell: Tell) -> Writer:
    from spec_compiler.writers.labelled import readable
    from spec_compiler.writers.lp import write_lp
    from spec_compiler.writers.mps import NEGATED, write_mps

    if to == "mps" and matrix.maximize:
        tell(NEGATED)
    write = write_lp if to == "lp" else write_mps
    return lambda file: write(readable(matrix, store), file, case.instance.progress)
