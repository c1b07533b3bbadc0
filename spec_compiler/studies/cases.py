"""The cases of a study, and what is kept of each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from spec_compiler.data.sources.sources import files_of
from spec_compiler.diagnostics import Diagnostic, Span
from spec_compiler.diagnostics.machine import failure_json
from spec_compiler.ir.model import BASE
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.given import fix_of
from spec_compiler.pipeline.solved import Solved
from spec_compiler.pipeline.solving import refuse_beyond, settled
from spec_compiler.reports.comparison import Row

ERROR = "error"


@dataclass(frozen=True)
class Job:
    """A case to solve. If it `keeps_plan`, its record can also be shown and saved as a result."""

    name: str
    case: Case
    options: SolveOptions
    keeps_plan: bool = False

    @property
    def plans(self) -> dict[Path, list[Path]]:
        """The paths of the plans to fix and to start from, each with its files."""
        given = (self.options.fix, self.options.start)
        return {Path(p): files_of(Path(p)) for p in given if isinstance(p, str | PathLike)}


@dataclass(frozen=True)
class Record:
    """A case's line in the comparison, and its object for `--json`."""

    row: Row
    result: dict[str, Any]
    diagnostics: tuple[Diagnostic, ...] = ()
    solved: Solved | None = None

    @staticmethod
    def failed(name: str, diagnostics: Sequence[Diagnostic]) -> "Record":
        return Record(Row(name, ERROR), failure_json(diagnostics), tuple(diagnostics))

    def renamed(self, paths: Mapping[str, str]) -> "Record":
        """With the user's paths in place of a worker's copies."""

        def text(content: str) -> str:
            for there, here in paths.items():
                content = content.replace(there, here)
            return content

        def span(place: Span) -> Span:
            return place._replace(file=text(place.file))

        diagnostics = tuple(
            replace(
                diagnostic,
                span=span(diagnostic.span),
                message=text(diagnostic.message),
                labels=tuple(label._replace(span=span(label.span)) for label in diagnostic.labels),
            )
            for diagnostic in self.diagnostics
        )
        listed = [diagnostic.as_json(related=True) for diagnostic in diagnostics]
        result: dict[str, Any] = self.result | {"diagnostics": listed}
        if "fix" in result:
            result["fix"] = result["fix"] | {"plan": text(result["fix"]["plan"])}
        solved = self.solved
        if solved is not None:
            shown = replace(solved.result, diagnostics=diagnostics, fix=result.get("fix"))
            solved = replace(solved, result=shown)
        return Record(self.row, result, diagnostics, solved)


def jobs_of(
    pattern: Case,
    scenarios: Sequence[str],
    sweeps: Mapping[str, Sequence[str]],
    options: SolveOptions,
) -> list[Job]:
    """Every scenario at every point of the grid. The default is all, or `base` in a sweep."""
    jobs: dict[str, Job] = {}
    refuse_beyond(pattern, options, "compare")
    chosen = scenarios or ([BASE] if sweeps else pattern.program.scenarios)
    count = len(chosen) * math.prod(map(len, sweeps.values()))
    hint = "sweep fewer params, or fewer values of each"
    pattern.limits.hold("cases", count, Span.start_of("--sweep"), "cases to compare", hint)
    for scenario in chosen:
        for values in product(*sweeps.values()):
            point = dict(zip(sweeps, values, strict=True))
            words = [scenario] * (bool(scenarios) or not sweeps) + [
                f"{n}={v}" for n, v in point.items()
            ]
            case = replace(pattern, scenario=scenario, settings={**pattern.settings, **point})
            # A wrong name or option is refused now, and not once for every case.
            filled = settled(replace(case), options)
            jobs[", ".join(words)] = Job(", ".join(words), case, filled)
    first = next(iter(jobs.values()))
    fix_of(replace(first.case), first.options)  # and so is a plan that cannot be read
    return list(jobs.values())
