"""`scm compare`."""

from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

from spec_compiler.cli import options
from spec_compiler.cli.progress import Meter
from spec_compiler.cli.shell import DONE, FAILED, INTERRUPTED, NO_PLAN, print_utf8, report, tell
from spec_compiler.cli.solve_options import with_solve_options
from spec_compiler.options import SolveOptions


@with_solve_options
def compare(
    spec: options.Spec,
    *,
    scenario: Annotated[
        list[str] | None,
        Option("--scenario", metavar="NAME", help="May be repeated; by default, all."),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Option(
            "--sweep", metavar="NAME=1,2,3", help="Values of a scalar param; several make a grid."
        ),
    ] = None,
    data: options.Data = None,
    set: options.Set = None,
    solving: SolveOptions,
    json: options.Json = False,
    out: Annotated[
        Path | None,
        Option(
            "--out",
            metavar="PATH",
            help="Save as a folder, .xlsx, .json or .html; a rerun resumes.",
        ),
    ] = None,
    limit: options.Limit = None,
) -> int:
    """Solve several scenarios, or a sweep, and set them side by side."""
    from dataclasses import replace

    from spec_compiler.cli.opening import open_case
    from spec_compiler.pipeline.saving import check_target
    from spec_compiler.reports.comparison import as_text
    from spec_compiler.studies.cases import ERROR, Record, jobs_of
    from spec_compiler.studies.study import Study

    sweeps = {
        n: [v.strip() for v in values.split(",")]
        for n, values in options.pairs(sweep, "--sweep").items()
    }
    if len(sweeps) < len(sweep or ()):
        raise BadParameter("give each param once, with all its values", param_hint="--sweep")
    case = open_case(spec, data, None, set, limit)
    if out is not None:
        check_target(replace(case, settings={}), out)
    study = Study(jobs_of(case, scenario or (), sweeps, replace(solving, explain_time=0)), out)
    study.resume()
    total, interrupted = len(study.jobs), False
    if study.finished:
        tell(f"{len(study.finished)} of {total} cases are saved and unchanged, and are skipped")

    with Meter() as meter:

        def ended(record: Record) -> None:
            meter.step("solving case", min(len(study.finished), total - 1), total)

        meter.step(
            "solving case" if solving.scheduler is None else "waiting for workers: case",
            len(study.finished),
            total,
        )
        try:
            study.run(solving.jobs, solving.scheduler, ended)
        except KeyboardInterrupt:
            interrupted = True

    distinct = {
        found: record.row.name for record in reversed(study.records) for found in record.diagnostics
    }
    report(
        replace(found, message=f"in `{name}`: {found.message}")
        for found, name in reversed(distinct.items())
    )
    rows = [record.row for record in study.records]
    if json:
        print_utf8(study.as_json())
    else:
        print(as_text(rows), end="")
    if interrupted:
        tell(
            f"interrupted after {len(rows)} of {total} cases"
            + ("; run it again to go on" if out else "")
        )
        return INTERRUPTED
    if out is not None:
        study.save()
    if any(row.status == ERROR for row in rows):
        return FAILED
    return DONE if any(row.objective is not None for row in rows) else NO_PLAN
