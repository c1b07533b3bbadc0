"""Solving one case of a study, in whichever process it is given to."""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from spec_compiler.control import Control, Progress
from spec_compiler.diagnostics import SpecError
from spec_compiler.diagnostics.bugs import as_diagnostic
from spec_compiler.limits import deep_stack
from spec_compiler.pipeline.solving import solve_beside_optimum
from spec_compiler.reports.comparison import row_of
from spec_compiler.studies.cases import Job, Record
from spec_compiler.studies.parcels import Parcel, unpack
from spec_compiler.workers.serving import Channel

_BETWEEN_NEWS = 0.2  # seconds


def solve_job(job: Job, control: Control) -> Record:
    """Solve a case. A mistake in it becomes a record with the status `error`."""
    try:
        with deep_stack():
            solved = solve_beside_optimum(replace(job.case), job.options, control)
            result = solved.result
            kept = replace(solved, case=replace(solved.case)) if job.keeps_plan else None
            return Record(row_of(job.name, result), result.as_json(), result.diagnostics, kept)
    except SpecError as fault:
        return Record.failed(job.name, fault.diagnostics)


def solve_on_worker(channel: Channel, job: Job, parcel: Parcel | None) -> Record:
    """Solve a case in a worker process. On another machine, its files come in the `parcel`."""
    control = Control(_Throttle(channel), channel.stop)
    try:
        return solve_job(job, control) if parcel is None else _solve_moved(job, parcel, control)
    except Exception as fault:
        return Record.failed(job.name, [as_diagnostic(fault)])


def _solve_moved(job: Job, parcel: Parcel, control: Control) -> Record:
    with tempfile.TemporaryDirectory(prefix="scm-") as folder:
        moved = unpack(parcel, Path(folder))
        plans = {
            name: moved[str(Path(path))]
            for name in ("fix", "start")
            if isinstance(path := getattr(job.options, name), str | os.PathLike)
        }
        case = replace(job.case, moved=moved)
        record = solve_job(replace(job, case=case, options=job.options.but(plans)), control)
    return record.renamed({there: here for here, there in moved.items()})


class _Throttle:
    """Passes a case's best plan and bound on to the parent, a few times a second at most."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._told_at = 0.0

    def __call__(self, progress: Progress) -> None:
        has_news = progress.objective is not None or progress.bound is not None
        if has_news and time.monotonic() > self._told_at + _BETWEEN_NEWS:
            self._told_at = time.monotonic()
            self._channel.tell(progress)
