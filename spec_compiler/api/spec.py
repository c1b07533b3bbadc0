"""`load`, and the checked spec that it gives."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spec_compiler.diagnostics import Diagnostic, SpecError
from spec_compiler.ir.model import BASE, Program
from spec_compiler.limits import Limits, deep_stack
from spec_compiler.options import Setting, SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.compiling import compile_case, format_of, solve_earlier
from spec_compiler.pipeline.front import check_text

if TYPE_CHECKING:
    from spec_compiler.data.sources import Source
    from spec_compiler.results.result import Result

PathText = str | os.PathLike[str]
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
        out: PathText | Iterable[PathText] | None = None,
        **options: Any,
    ) -> Result:
        """Having no plan is no error: look at the result's `status`."""
        from spec_compiler.pipeline.saving import save, targets
        from spec_compiler.pipeline.solving import solve

        case, solving = case_of(self, data, scenario, set), SolveOptions(**options)
        with deep_stack():
            given = [out] if isinstance(out, str | os.PathLike) else out or ()
            paths = targets(case, map(Path, given))
            solved = solve(case, solving)
            if paths and solved.result.has_plan:
                save(*solved, paths)
            return solved.result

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
            backend = solve_earlier(case, centre, "pyomo", _ignore).pyomo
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
            compile_case(case, format_of(case, to, target), target, centre, _ignore)


def _show_options(method: Callable[..., object]) -> None:
    """Lets `help` and a notebook's completion list the keywords that `**options` stands for."""
    signature = inspect.signature(method)
    *named, _ = signature.parameters.values()
    parameters = [*named, *inspect.signature(SolveOptions).parameters.values()]
    method.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]


_show_options(Spec.solve)


def case_of(spec: Spec, data: Source | None, scenario: str | None, settings: Settings) -> Case:
    return Case(spec._program, spec._files, spec._limits, scenario or BASE, data, settings or {})


def _ignore(note: str) -> None:
    """The API prints nothing."""
