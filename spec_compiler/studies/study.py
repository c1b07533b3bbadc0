"""Running a study: the way in to this stage."""

import json
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

from spec_compiler.control import Interrupt
from spec_compiler.files import outputs, refuse_unwritable
from spec_compiler.options import shared_out
from spec_compiler.reports import comparison
from spec_compiler.reports.alterations import alterations
from spec_compiler.reports.comparison import Row
from spec_compiler.reports.reading import from_json
from spec_compiler.studies.case_cache import CaseCache
from spec_compiler.studies.cases import ERROR, Job, Record, solve_job
from spec_compiler.studies.processes import Lost, in_processes

_FILES = (".json", ".xlsx", ".html", ".htm")


@dataclass
class Study:
    """`running` has each case's best plan and bound so far.

    The cases that Ctrl-C has `cut_short` count as finished, but a rerun solves them again.
    """

    jobs: list[Job]
    out: Sequence[Path] = ()
    finished: dict[str, Record] = field(default_factory=dict)
    running: dict[str, tuple[float | None, float | None]] = field(default_factory=dict)
    cut_short: list[str] = field(default_factory=list)
    interrupted: bool = False
    _caches: list[CaseCache] = field(default_factory=list)

    def resume(self) -> None:
        """Take up the cases that an earlier run has saved, if nothing has changed since."""
        for folder in dict.fromkeys(map(_cases_folder, self.out)):
            refuse_unwritable([folder / "case.json"])
            self._caches.append(cache := CaseCache(folder, self.jobs))
            recalled = {job.name: cache.recall(job) for job in self.jobs}
            self.finished |= {name: record for name, record in recalled.items() if record}

    def run(self, jobs: int | None, scheduler: str | None, changed: Callable[[], None]) -> None:
        pending = [job for job in self.jobs if job.name not in self.finished]
        count, each = shared_out(jobs, len(pending))
        pending = [
            replace(job, options=job.options.on_cores(each if scheduler is None else 1))
            for job in pending
        ]

        def heard(at: int, standing: tuple[float | None, float | None]) -> None:
            self.running[pending[at].name] = standing
            changed()

        interrupt = Interrupt()
        results: Generator[tuple[int, Record | Lost], None, None] = in_processes(
            solve_job, pending, count, heard, interrupt
        )
        if scheduler is not None and pending:
            from spec_compiler.studies.cluster import on_cluster

            results = on_cluster(pending, scheduler)
        with closing(results), interrupt.caught() if scheduler is None else nullcontext():
            for at, record in results:
                self._take(pending[at], record, bool(interrupt))
                changed()
        self.interrupted = bool(interrupt)

    def _take(self, job: Job, record: Record | Lost, is_interrupted: bool) -> None:
        self.running.pop(job.name, None)
        if isinstance(record, Lost):
            span = job.case.program.scenarios[job.case.scenario].span
            record = Record.failed(job.name, [record.diagnostic(job.name, span)])
        if is_interrupted and record.row.status in ("feasible", "no_solution", ERROR):
            if record.row.status == "feasible":
                self.finished[job.name] = record
                self.cut_short.append(job.name)
            return
        self.finished[job.name] = record
        for cache in self._caches if record.row.status != ERROR else ():
            cache.keep(job, record)

    @property
    def records(self) -> list[Record]:
        return [self.finished[job.name] for job in self.jobs if job.name in self.finished]

    def as_json(self) -> str:
        scenarios = {record.row.name: record.result for record in self.records}
        differences = comparison.differences([record.row for record in self.records])
        content = {
            "scenarios": scenarios,
            "differences": dict(zip(scenarios, differences, strict=True)),
        }
        return json.dumps(content, ensure_ascii=False, allow_nan=False) + "\n"

    def save(self) -> None:
        rows = [record.row for record in self.records]
        inputs = self._caches[0].inputs if self._caches else self.jobs[0].case.inputs
        with outputs(inputs) as files:
            for path in self.out:
                match path.suffix.lower():
                    case ".json":
                        files.write(path, self.as_json())
                    case ".xlsx":
                        files.write(path, comparison.workbook(rows))
                    case ".html" | ".htm":
                        files.write(path, self._page(rows))
                    case _:
                        files.write(path / "comparison.csv", comparison.as_csv(rows))

    def _page(self, rows: list[Row]) -> str:
        from spec_compiler.reports.html.study import Described, study_report

        program, cases = self.jobs[0].case.program, {}
        for job in (job for job in self.jobs if job.name in self.finished):
            scenario, saved = job.case.scenario, from_json(self.finished[job.name].result)
            alters = alterations(program, scenario, job.case.settings)
            cases[job.name] = Described(program.scenarios[scenario].doc, alters, saved)
        return study_report(program.name, program.doc, rows, cases)


def _cases_folder(out: Path) -> Path:
    return out.with_name(f"{out.stem}.cases") if out.suffix.lower() in _FILES else out / "cases"
