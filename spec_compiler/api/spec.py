"""`load`, and the checked spec that it gives."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spec_compiler.diagnostics import Diagnostic, SpecError
from spec_compiler.ir.model import BASE, Program
from spec_compiler.limits import EXPLAIN_TIME, Limits, deep_stack
from spec_compiler.lowering.settings import Setting
from spec_compiler.pipeline.case import Case, Solver
from spec_compiler.pipeline.compiling import compile_case, format_of, solve_earlier
from spec_compiler.pipeline.front import check_text

if TYPE_CHECKING:
    from spec_compiler.data.sources import Source
    from spec_compiler.results.result import Result

Settings = Mapping[str, Setting] | None


def load(path: str | os.PathLike[str], *, limits: Limits | None = None) -> Spec:
    """Read and check a spec, without its data. Raises `SpecError` with every mistake found."""
    limits = limits or Limits()
    checked = check_text(os.fspath(path), limits)
    if checked.program is None:
        raise SpecError(*checked.diagnostics)
    return Spec(checked.program, tuple(checked.files), limits, checked.diagnostics)


@dataclass(frozen=True)
class Spec:
    """A checked spec. Its methods take the command line's options as keywords."""

    _program: Program = field(repr=False)
    _files: tuple[str, ...]
    _limits: Limits = field(repr=False)
    warnings: tuple[Diagnostic, ...] = field(repr=False)

    @property
    def name(self) -> str:
        return self._program.name

    @property
    def scenarios(self) -> list[str]:
        return list(self._program.scenarios)

    def solve(
        self,
        *,
        data: Source | None = None,
        scenario: str | None = None,
        set: Settings = None,
        backend: str = "pyomo",
        time_limit: float | None = None,
        gap: float | None = None,
        option: Settings = None,
        duals: bool = False,
        explain_time: float = EXPLAIN_TIME,
        out: str | os.PathLike[str] | None = None,
        centralised: bool = False,
        with_anticipated: bool = False,
        rolling: str | None = None,
        window: int | None = None,
        step: int | None = None,
        lookahead: str | None = None,
        start: Result | str | os.PathLike[str] | None = None,
    ) -> Result:
        """Having no plan is no error: look at the result's `status`."""
        from spec_compiler.pipeline.saving import check_target, save
        from spec_compiler.pipeline.solving import Method, solve

        case = case_of(self, data, scenario, set)
        solver = Solver(
            backend, time_limit, gap, option or {}, duals=duals, explain_time=explain_time
        )
        first = Path(start) if isinstance(start, str | os.PathLike) else start
        method = Method(centralised, with_anticipated, rolling, window, step, lookahead, first)
        with deep_stack():
            if out is not None:
                check_target(case, Path(out))
            case, run, result = solve(case, solver, method)
            if out is not None and result.has_plan:
                save(case, run, result, Path(out))
            return result

    def to_pyomo(
        self,
        *,
        data: Source | None = None,
        scenario: str | None = None,
        set: Settings = None,
        centre: str | None = None,
    ) -> Any:
        """A `ConcreteModel`. For a later centre of a chain, the earlier ones are solved first."""
        with deep_stack():
            case = case_of(self, data, scenario, set)
            centre = case.centre(centre)
            backend = solve_earlier(case, centre, Solver(), _ignore).pyomo
            case.instance.build(centre)
            return backend.build(centre)

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        to: str | None = None,
        data: Source | None = None,
        scenario: str | None = None,
        set: Settings = None,
        centre: str | None = None,
    ) -> None:
        """Compile to a file, in the format `to` or else the one that the file's ending names."""
        with deep_stack():
            case, target = case_of(self, data, scenario, set), Path(path)
            compile_case(
                case, format_of(case, to, target), target, centre, Solver("direct"), _ignore
            )


def case_of(spec: Spec, data: Source | None, scenario: str | None, settings: Settings) -> Case:
    return Case(spec._program, spec._files, spec._limits, scenario or BASE, data, settings or {})


def _ignore(note: str) -> None:
    """The API prints nothing."""
