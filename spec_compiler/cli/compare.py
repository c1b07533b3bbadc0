"""`scm compare`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import BadParameter, Option

from spec_compiler.cli import options
from spec_compiler.cli.progress import Meter, standing
from spec_compiler.cli.shell import (
    DONE,
    FAILED,
    INTERRUPTED,
    NO_PLAN,
    print_utf8,
    report,
    tell,
    tell_written,
)
from spec_compiler.cli.solve_options import with_solve_options
from spec_compiler.control import Control, Progress
from spec_compiler.diagnostics import Diagnostic, Span
from spec_compiler.diagnostics.diagnostic import Severity
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.options import SolveOptions

if TYPE_CHECKING:
    from spec_compiler.studies.study import Study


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
        list[Path] | None,
        Option(
            "--out",
            metavar="PATH",
            help="Save as a folder, .xlsx, .json or .html; a rerun resumes. May be repeated.",
        ),
    ] = None,
    limit: options.Limit = None,
) -> int:
    """Solve several scenarios, or a sweep, and set them side by side."""
    from spec_compiler.cli.opening import open_case
    from spec_compiler.pipeline.saving import targets
    from spec_compiler.reports.comparison import as_text
    from spec_compiler.studies.cases import ERROR, jobs_of
    from spec_compiler.studies.study import Study

    sweeps = {
        n: [v.strip() for v in values.split(",")]
        for n, values in options.pairs(sweep, "--sweep").items()
    }
    if len(sweeps) < len(sweep or ()):
        raise BadParameter("give each param once, with all its values", param_hint="--sweep")
    case = open_case(spec, data, None, set, limit)
    paths = targets(replace(case, settings={}), out or ())
    # Why a case has no plan is left to `scm solve`, but what a fixed plan breaks is the point.
    solving = solving if solving.fix is not None else replace(solving, explain_time=0)
    study = Study(jobs_of(case, scenario or (), sweeps, solving), paths)
    study.resume()
    total = len(study.jobs)
    if study.finished:
        tell(f"{len(study.finished)} of {total} cases are saved and unchanged, and are skipped")

    with Meter() as meter:

        def show() -> None:
            running = "; ".join(
                f"{name}: {standing(now.objective, now.bound)}"
                for name, now in [*study.running.items()]
            )
            waits = "waiting for workers" if solving.scheduler is not None else ""
            meter.show(
                Progress(f"{len(study.finished)} of {total} cases done.  {running or waits}")
            )

        show()
        try:
            study.run(solving, Control(), show)
        except KeyboardInterrupt:
            study.interrupted = True

    report(study.notes)
    report(_diagnostics(study))
    rows = [record.row for record in study.records]
    if json:
        print_utf8(study.as_json())
    else:
        print(as_text(rows), end="")
    for remark in study.notices if not study.interrupted else ():
        if remark.code is None:
            tell(f"{remark.message}; {remark.hint}")
    if paths and (study.cut_short or not study.interrupted):
        study.save()
        tell_written(paths)
    if study.interrupted:
        kept = f", and kept the best plan so far of {listing(study.cut_short)}" * bool(
            study.cut_short
        )
        again = "; run it again to go on" * bool(paths)
        tell(f"interrupted after {len(rows) - len(study.cut_short)} of {total} cases{kept}{again}")
        return INTERRUPTED
    if any(row.status == ERROR for row in rows):
        return FAILED
    return DONE if any(row.objective is not None for row in rows) else NO_PLAN


def _diagnostics(study: "Study") -> Iterator[Diagnostic]:
    """Give each distinct diagnostic once, with the first case that has it.

    A case that was resumed has only what was saved, which is without the lines of the source.
    """
    first_cases: dict[Diagnostic, str] = {}
    for record in study.records:
        for diagnostic in record.diagnostics:
            first_cases.setdefault(diagnostic, record.row.name)
    for diagnostic, name in first_cases.items():
        yield replace(diagnostic, message=f"in `{name}`: {diagnostic.message}")
    for notice in study.notices:
        if notice.code is None or any(study.finished[name].diagnostics for name in notice.cases):
            continue
        line = notice.line or 1
        column = notice.column or 1
        span = Span(notice.file or "", line, column, line, column + 1)
        message = f"in `{notice.cases[0]}`: {notice.message}"
        yield Diagnostic(notice.code, cast(Severity, notice.severity), span, message, notice.hint)
