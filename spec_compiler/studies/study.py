"""Running a study: the way in to this stage."""

import json
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from spec_compiler.files import outputs
from spec_compiler.options import shared_out
from spec_compiler.reports import comparison
from spec_compiler.studies.cases import ERROR, Job, Record, solve_job
from spec_compiler.studies.ledger import Ledger
from spec_compiler.studies.processes import Lost, in_processes

_FILES = (".json", ".xlsx", ".html", ".htm")


@dataclass
class Study:
    jobs: list[Job]
    out: Path | None = None
    finished: dict[str, Record] = field(default_factory=dict)
    _ledger: Ledger | None = None

    def resume(self) -> None:
        """Take up the cases that an earlier run has saved, if nothing has changed since."""
        if self.out is not None:
            single = self.out.suffix.lower() in _FILES
            folder = self.out.with_name(f"{self.out.stem}.cases") if single else self.out / "cases"
            self._ledger = Ledger(folder, self.jobs)
            recalled = {job.name: self._ledger.recall(job) for job in self.jobs}
            self.finished = {name: record for name, record in recalled.items() if record}

    def run(self, jobs: int | None, scheduler: str | None, ended: Callable[[Record], None]) -> None:
        pending = [job for job in self.jobs if job.name not in self.finished]
        count, each = shared_out(jobs, len(pending))
        pending = [
            replace(job, options=job.options.on_cores(each if scheduler is None else 1))
            for job in pending
        ]
        results: Generator[tuple[int, Record | Lost], None, None] = in_processes(
            solve_job, pending, count
        )
        if scheduler is not None and pending:
            from spec_compiler.studies.cluster import on_cluster

            results = on_cluster(pending, scheduler)
        with closing(results):
            for at, record in results:
                job = pending[at]
                if isinstance(record, Lost):
                    span = job.case.program.scenarios[job.case.scenario].span
                    record = Record.failed(job.name, [record.diagnostic(job.name, span)])
                self.finished[job.name] = record
                if self._ledger is not None and record.row.status != ERROR:
                    self._ledger.keep(job, record)
                ended(record)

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
        assert self.out is not None and self._ledger is not None
        rows, program = [record.row for record in self.records], self.jobs[0].case.program
        with outputs(self._ledger.inputs) as files:
            match self.out.suffix.lower():
                case ".json":
                    files.write(self.out, self.as_json())
                case ".xlsx":
                    files.write(self.out, comparison.workbook(rows))
                case ".html" | ".htm":
                    from spec_compiler.reports.html import study_report

                    files.write(self.out, study_report(program.name, program.doc, rows))
                case _:
                    files.write(self.out / "comparison.csv", comparison.as_csv(rows))
