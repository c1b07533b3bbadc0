"""Writing a case out in one of the formats of `scm compile`."""

from collections.abc import Callable
from dataclasses import replace
from operator import methodcaller
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from spec_compiler.control import Control
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.files import is_stream, outputs, refuse_unwritable
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case

if TYPE_CHECKING:
    from spec_compiler.evaluation.store import Store
    from spec_compiler.matrix.matrix import Matrix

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
    control: Control,
) -> list[Diagnostic]:
    """Writes the case in the format `to`, and gives the warnings about its data.

    `tell` is called with each other note for the user.
    """
    path = target if isinstance(target, Path) and not is_stream(target) else None
    refuse_unwritable([path] if path else [])
    cases = [case]
    notes = list[Diagnostic]()
    if not hedging.hedge and hedging != SolveOptions():
        message = "`--share`, `--only`, `--until` and `--worst` say how to hedge"
        raise case.misuse(message, "add `--hedge`")
    if hedging.hedge:
        write, cases, notes = _hedge_writer(case, to, hedging, tell, control)
        case.centre(centre)
    elif to in ("lp", "mps"):
        write = _matrix_writer(case, to, case.centre(centre), tell, control)
    else:
        if centre is not None:
            tell(f"`--to {to}` holds every centre, and not just `{case.centre(centre)}`")
        write = methodcaller("write", _text(case, to, path).encode())
    if isinstance(target, Path):
        with outputs([file for built in cases for file in built.inputs]) as files:
            if to == "python" and path is not None:
                files.write(target.with_suffix(".data.json"), _module_data(case))
            with files.open(target) as file:
                write(file)
    else:
        write(target)
    return [*dict.fromkeys(note for built in cases for note in built.notes), *notes]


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


def _matrix_writer(case: Case, to: str, centre: str | None, tell: Tell, control: Control) -> Writer:
    instance = case.instance
    if centre != case.core.stages[0]:
        from spec_compiler.pipeline.presolving import solve_earlier_centres

        instance = solve_earlier_centres(case, centre, "direct", tell, control).instance
    matrix = instance.build(centre, control.begin)
    if matrix.earlier:
        from spec_compiler.pipeline.presolving import with_earlier_ranks

        matrix = with_earlier_ranks(instance, matrix, tell, control)
    if instance is not case.instance:
        case.instance.store.note(*instance.store.notes)
    return _writer(to, matrix, instance.store, tell, control)


def _hedge_writer(
    case: Case, to: str, hedging: SolveOptions, tell: Tell, control: Control
) -> tuple[Writer, list[Case], list[Diagnostic]]:
    """Build a hedge. Also gives the cases that it is made of, and the notes on what they share."""
    from spec_compiler.pipeline.hedging import Outcomes
    from spec_compiler.pipeline.presolving import with_earlier_ranks

    hedging.check()
    if to not in ("lp", "mps"):
        raise case.misuse(f"a hedge cannot be written as `{to}`", "give `--to lp` or `--to mps`")
    outcomes = Outcomes(case, replace(hedging, backend="direct"), control)
    joint = outcomes.joint()
    matrix = joint.matrix
    if matrix.earlier:
        matrix = with_earlier_ranks(case.instance, matrix, tell, control, joint)
    write = _writer(to, matrix, joint.store, tell, control)
    return write, [*outcomes.cases.values()], [*outcomes.notes()]


def _writer(to: str, matrix: "Matrix", store: "Store", tell: Tell, control: Control) -> Writer:
    from spec_compiler.writers.labelled import readable
    from spec_compiler.writers.lp import write_lp
    from spec_compiler.writers.mps import NEGATED, write_mps

    if to == "mps" and matrix.maximize:
        tell(NEGATED)
    write = write_lp if to == "lp" else write_mps
    return lambda file: write(readable(matrix, store), file, control.begin)
