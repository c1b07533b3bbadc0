"""What `Spec.compare` gives."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from spec_compiler.api.views import viewable
from spec_compiler.control import Control
from spec_compiler.diagnostics import SpecError
from spec_compiler.limits import deep_stack
from spec_compiler.options import Setting, SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.saving import targets
from spec_compiler.plans.tidy import distinct_names
from spec_compiler.reports import comparison
from spec_compiler.results.notebooks import as_pandas, preformatted
from spec_compiler.results.result import Result
from spec_compiler.studies.cases import jobs_of
from spec_compiler.studies.study import Study


class Comparison(Mapping[str, Result]):
    """A `Result` by the name of each case. Those that had an error are in `errors`."""

    def __init__(
        self, study: Study, results: dict[str, Result], errors: dict[str, SpecError]
    ) -> None:
        self._study = study
        self._results = results
        self.errors = errors

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise KeyError(f"no case `{name}` has a result; these do: {', '.join(self._results)}")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def frame(self) -> pl.DataFrame:
        """A row for each case, as `scm compare` prints them."""
        headers, rows = comparison.table([record.row for record in self._study.records], "terms")
        columns = zip(distinct_names(headers, 1000), zip(*rows, strict=True), strict=True)
        return pl.DataFrame({name: [*cells] for name, cells in columns}, strict=False)

    def to_pandas(self) -> Any:
        return as_pandas(self.frame)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the table, as `scm compare --out` does."""
        case = self._study.jobs[0].case
        with deep_stack():
            replace(self._study, out=targets(case, [Path(path)])).save()

    def __repr__(self) -> str:
        table = comparison.as_text([record.row for record in self._study.records])
        faults = (f"\nin `{name}`:\n{fault}\n" for name, fault in self.errors.items())
        return "".join([table, *faults]).rstrip("\n")

    def _repr_html_(self) -> str:
        return preformatted(repr(self))

    def _ipython_key_completions_(self) -> list[str]:
        return [*self]


def compared(
    pattern: Case,
    scenarios: Sequence[str],
    sweep: Mapping[str, Iterable[Setting]],
    options: SolveOptions,
    out: list[Path],
    control: Control,
) -> Comparison:
    """Solve the cases side by side, and save the table to the `out` paths."""
    points = {
        name: [values] if isinstance(values, str) else [*map(str, values)]
        for name, values in sweep.items()
    }
    for name in (name for name, values in points.items() if not values):
        raise pattern.misuse(f"the sweep of `{name}` has no values", "give it at least one")
    with deep_stack():
        jobs = [
            replace(job, keeps_plan=True) for job in jobs_of(pattern, scenarios, points, options)
        ]
        study = Study(jobs, targets(pattern, out))

        def changed() -> None:
            control.begin("solving the cases", len(study.finished), len(jobs))

        changed()
        study.run(options, control, changed, may_stay=True)
        control.begin("done", len(study.finished), len(jobs))
        for note in study.notes:
            warnings.warn(note.message, stacklevel=3)
        results, errors = _results_of(study)
        if errors and not results:
            raise next(iter(errors.values()))
        if out and results:
            study.save()
    return Comparison(study, results, errors)


def _results_of(study: Study) -> tuple[dict[str, Result], dict[str, SpecError]]:
    """The result or the error of each finished case. A misuse is raised."""
    results: dict[str, Result] = {}
    errors: dict[str, SpecError] = {}
    for job in study.jobs:
        record = study.finished.get(job.name)
        if record is None:
            continue
        if record.solved is not None:
            # On a cluster, the case that was solved had copies of the files.
            case = replace(record.solved.case, moved={})
            results[job.name] = viewable(replace(record.solved, case=case))
            continue
        errors[job.name] = SpecError(*record.diagnostics)
        if any(diagnostic.code == "usage" for diagnostic in record.diagnostics):
            raise errors[job.name]
    return results, errors
