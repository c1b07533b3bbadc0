"""Running a study: the way in to this stage."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from spec_compiler.control import Control, Progress
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.files import Outputs, refuse_unwritable
from spec_compiler.options import SolveOptions, shared_out
from spec_compiler.plans.destinations import FOLDER, destination_of, save_document
from spec_compiler.plans.saving import csv_text
from spec_compiler.reports import comparison
from spec_compiler.reports.alterations import alterations
from spec_compiler.reports.comparison import Row
from spec_compiler.reports.notices import HEADERS, Notice
from spec_compiler.studies.case_cache import CaseCache
from spec_compiler.studies.cases import ERROR, Job, Record
from spec_compiler.studies.parcels import packed
from spec_compiler.studies.solving import solve_job, solve_on_worker
from spec_compiler.workers.batch import Lost, run_batch
from spec_compiler.workers.pool import open_pool


@dataclass
class Study:
    """`running` has each case's best plan and bound so far.

    The cases that Ctrl-C has `cut_short` count as finished, but a rerun solves them again.
    """

    jobs: list[Job]
    out: Sequence[Path] = ()
    finished: dict[str, Record] = field(default_factory=dict)
    running: dict[str, Progress] = field(default_factory=dict)
    cut_short: list[str] = field(default_factory=list)
    interrupted: bool = False
    notes: list[Diagnostic] = field(default_factory=list)  # on the study, and on no one case
    _caches: list[CaseCache] = field(default_factory=list)

    def resume(self) -> None:
        """Take up the cases that an earlier run has saved, if nothing has changed since."""
        for folder in dict.fromkeys(map(_cases_folder, self.out)):
            refuse_unwritable([folder / "case.json"])
            self._caches.append(cache := CaseCache(folder, self.jobs))
            recalled = {job.name: cache.recall(job) for job in self.jobs}
            self.finished |= {name: record for name, record in recalled.items() if record}

    def run(
        self,
        options: SolveOptions,
        control: Control,
        changed: Callable[[], None],
        may_stay: bool = False,
    ) -> None:
        """Solve the cases that are not finished, side by side. `changed` is called on any news.

        If it `may_stay`, cases that would run one at a time anyway are solved in this process.
        """
        pending = [job for job in self.jobs if job.name not in self.finished]
        at_once, cores = shared_out(options.jobs, len(pending))
        is_local = options.scheduler is None
        pending = [
            replace(job, options=job.options.on_cores(cores if is_local else 1)) for job in pending
        ]

        def heard(at: int, progress: Progress) -> None:
            self.running[pending[at].name] = progress
            changed()

        with control.catching_ctrl_c(), open_pool(at_once, options.scheduler) as pool:
            if may_stay and is_local and at_once == 1:
                records = _in_this_process(pending, control, heard)
            else:
                parcel = pool.share(packed(pending)) if pending and not is_local else None
                arguments = [(job, parcel) for job in pending]
                records = run_batch(pool, solve_on_worker, arguments, control, heard)
            for at, record in records:
                self._take(pending[at], record, control.is_stopped)
                changed()
        self.notes += pool.notes
        self.interrupted = control.is_stopped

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

    @property
    def notices(self) -> list[Notice]:
        """What every form of the study warns of. It includes the cases that were resumed."""
        diagnostics = {record.row.name: record.result["diagnostics"] for record in self.records}
        return comparison.notices(self._rows, diagnostics, len(self.jobs))

    def as_json(self) -> str:
        scenarios = {record.row.name: record.result for record in self.records}
        differences = comparison.differences(self._rows)
        content = {
            "scenarios": scenarios,
            "differences": dict(zip(scenarios, differences, strict=True)),
            "diagnostics": [notice.as_json() for notice in self.notices],
        }
        return json.dumps(content, ensure_ascii=False, allow_nan=False) + "\n"

    def as_workbook(self) -> tuple[bytes, list[str]]:
        return comparison.workbook(self._rows, self.notices), []

    def as_page(self) -> str:
        from spec_compiler.plans.reading import from_content
        from spec_compiler.reports.html.study import Described, study_report

        program = self.jobs[0].case.program
        cases = {}
        for job in (job for job in self.jobs if job.name in self.finished):
            scenario = job.case.scenario
            saved = from_content(self.finished[job.name].result)
            alters = alterations(program, scenario, job.case.settings)
            cases[job.name] = Described(program.scenarios[scenario].doc, alters, saved)
        return study_report(program.name, program.doc, self._rows, cases, self.notices)

    def write_folder(self, folder: Path, files: Outputs) -> None:
        files.write(folder / "comparison.csv", comparison.as_csv(self._rows))
        cells = [notice.cells() for notice in self.notices]
        files.write(folder / "diagnostics.csv", csv_text(HEADERS, cells))

    def save(self) -> None:
        """Write the study to all of its `out` paths, or to none."""
        inputs = self._caches[0].inputs if self._caches else self.jobs[0].case.inputs
        save_document(self, self.out, inputs)

    @property
    def _rows(self) -> list[Row]:
        return [record.row for record in self.records]


def _in_this_process(
    jobs: Sequence[Job], control: Control, heard: Callable[[int, Progress], None]
) -> Iterator[tuple[int, Record | Lost]]:
    for at, job in enumerate(jobs):
        if not control.is_stopped:
            yield at, solve_job(job, Control(partial(heard, at), control.stop))


def _cases_folder(out: Path) -> Path:
    return out / "cases" if destination_of(out) is FOLDER else out.with_name(f"{out.stem}.cases")
