"""`load`, and the checked spec that it gives."""

from __future__ import annotations

import inspect
import os
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spec_compiler.api.overview import overview
from spec_compiler.control import Control, Progress
from spec_compiler.data.sources.shelf import Shelf
from spec_compiler.diagnostics import Diagnostic, Span, SpecError
from spec_compiler.files import read_spec
from spec_compiler.ir.model import BASE, Program
from spec_compiler.limits import Limits, deep_stack
from spec_compiler.options import Setting, SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.checking import faults_in_data
from spec_compiler.pipeline.compiling import compile_case, format_of
from spec_compiler.pipeline.front import check_text
from spec_compiler.semantics.sources import Reader
from spec_compiler.syntax import tree
from spec_compiler.syntax.parser import parse

if TYPE_CHECKING:
    from spec_compiler.api.comparison import Comparison
    from spec_compiler.api.verdicts import Tested
    from spec_compiler.data.sources.sources import Source
    from spec_compiler.results.result import Result

PathText = str | os.PathLike[str]
Settings = Mapping[str, Setting] | None
Frames = Mapping[str, Any] | None


def load(path: str | os.PathLike[str], *, limits: Limits | None = None) -> Spec:
    """Read and check a spec, without its data. Raises `SpecError` with every mistake found."""
    return _checked(os.fspath(path), limits or Limits(), None)


def loads(text: str, *, path: PathText = "spec", limits: Limits | None = None) -> Spec:
    """Check a spec's text. It stands in for the file `path`, in messages and relative paths."""
    name = os.fspath(path)
    held = limits or Limits()

    def read(file: str, asked: Span) -> tree.File:
        if os.path.normpath(file) != os.path.normpath(name):
            return parse(read_spec(file, asked, held), file, held)
        held.hold("bytes", len(text), asked, "characters in this spec", "put its data in tables")
        return parse(text.removeprefix("\ufeff"), file, held)

    return _checked(name, held, read)


def _checked(path: str, limits: Limits, read: Reader | None) -> Spec:
    checked = check_text(path, limits, read)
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
    _shelf: Shelf = field(default_factory=Shelf, init=False, repr=False, compare=False)
    # The case that was last solved, without its data.
    _lowered: list[Case] = field(default_factory=list, init=False, repr=False, compare=False)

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
        tables: Frames = None,
        out: PathText | Iterable[PathText] | None = None,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **options: Any,
    ) -> Result:
        """Solve the spec. Having no plan is no error: look at the result's `status`.

        `progress` is called as the solve goes on, and lastly with the final objective. Setting
        `stop`, from any thread, ends the solve with the best plan so far.
        """
        from spec_compiler.api.views import viewable
        from spec_compiler.pipeline.saving import earlier_plans, save, targets
        from spec_compiler.pipeline.solving import solve

        solving = SolveOptions(**options)
        with deep_stack():
            case = self._case_to_solve(data, scenario, set).with_tables(tables or {})
            paths = targets(case, paths_of(out), solving.hedge)
            solved = solve(case, solving, Control(progress, stop))
            if paths and solved.result.has_plan:
                for note in save(solved, paths):
                    warnings.warn(note, stacklevel=2)
            elif paths:
                diagnostics = (*solved.result.diagnostics, *earlier_plans(paths))
                solved = replace(solved, result=replace(solved.result, diagnostics=diagnostics))
            return viewable(solved)

    def _case_to_solve(self, data: Source | None, scenario: str | None, settings: Settings) -> Case:
        """Give the case of the last solve if this is the same one, since its model is lowered."""
        case = case_of(self, data, scenario, settings)
        if isinstance(data, Mapping):
            return case
        for last in self._lowered[:]:
            is_same = (last.data, last.scenario) == (case.data, case.scenario)
            if is_same and repr(last.settings) == repr(case.settings):
                return last
        self._lowered[:] = [case]
        return case

    def check(
        self,
        *,
        data: Source | None = None,
        scenario: str | None = None,
        set: Settings = None,
        tables: Frames = None,
    ) -> list[Diagnostic]:
        """Check the data of one scenario or all. Raises `SpecError`, or gives what is no error."""
        diagnostics = [
            *self.warnings,
            *faults_in_data(case_of(self, data, None, set, tables), scenario),
        ]
        if any(diagnostic.severity == "error" for diagnostic in diagnostics):
            raise SpecError(*diagnostics)
        return diagnostics

    def test(
        self,
        *,
        data: Source | None = None,
        scenario: str | None = None,
        set: Settings = None,
        tables: Frames = None,
        **options: Any,
    ) -> Tested:
        """Solve each scenario that has an `expect`, or one. The answer is true if all hold."""
        from spec_compiler.api.verdicts import tested

        return tested(case_of(self, data, scenario, set, tables), scenario, SolveOptions(**options))

    def compare(
        self,
        *,
        data: Source | None = None,
        scenario: str | Iterable[str] | None = None,
        set: Settings = None,
        tables: Frames = None,
        sweep: Mapping[str, Iterable[Setting]] | None = None,
        out: PathText | Iterable[PathText] | None = None,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **options: Any,
    ) -> Comparison:
        """Solve some scenarios, or all, at each point of the `sweep`."""
        from spec_compiler.api.comparison import compared

        names = [scenario] if isinstance(scenario, str) else [*(scenario or ())]
        case = case_of(self, data, None, set, tables)
        control = Control(progress, stop)
        return compared(case, names, sweep or {}, SolveOptions(**options), paths_of(out), control)

    def __str__(self) -> str:
        return overview(self._program)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from spec_compiler.results.notebooks import preformatted

        return preformatted("\n\n".join(map(str, (self, *self.warnings))))

    def to_pyomo(
        self,
        *,
        data: Source | None = None,
        scenario: str | None = None,
        set: Settings = None,
        tables: Frames = None,
        centre: str | None = None,
    ) -> Any:
        """A `ConcreteModel`. Earlier centres and earlier ranked objectives are solved first."""
        from spec_compiler.pipeline.presolving import pyomo_model

        with deep_stack():
            case = case_of(self, data, scenario, set, tables)
            return pyomo_model(case, case.centre(centre))

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        to: str | None = None,
        data: Source | None = None,
        scenario: str | None = None,
        set: Settings = None,
        tables: Frames = None,
        centre: str | None = None,
        hedge: bool = False,
        only: str | Sequence[str] | None = None,
        until: object = None,
        share: str | Sequence[str] | None = None,
        share_until: object = None,
        worst: float | None = None,
    ) -> None:
        """Compile to a file, in the format `to` or else the one that the file's ending names."""
        with deep_stack():
            case = case_of(self, data, scenario, set, tables)
            target = Path(path)
            hedging = SolveOptions(
                hedge=hedge,
                only=only,
                until=until,
                share=share,
                share_until=share_until,
                worst=worst,
            )
            compile_case(
                case, format_of(case, to, target), target, centre, _ignore, hedging, Control()
            )


def _show_options(method: Callable[..., object]) -> None:
    """Lets `help` and a notebook's completion list the keywords that `**options` stands for."""
    signature = inspect.signature(method)
    *named, _ = signature.parameters.values()
    parameters = [*named, *inspect.signature(SolveOptions).parameters.values()]
    method.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]


for _method in (Spec.solve, Spec.test, Spec.compare):
    _show_options(_method)


def case_of(
    spec: Spec, data: Source | None, scenario: str | None, settings: Settings, tables: Frames = None
) -> Case:
    known = spec._program, spec._files, spec._limits
    return Case(
        *known, scenario or BASE, data, dict(settings or {}), frames=tables or {}, shelf=spec._shelf
    )


def paths_of(out: PathText | Iterable[PathText] | None) -> list[Path]:
    return [Path(out)] if isinstance(out, str | os.PathLike) else [*map(Path, out or ())]


def _ignore(note: str) -> None:
    """The API prints nothing."""
