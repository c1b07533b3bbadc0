"""`scm test`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from spec_compiler.cli import options
from spec_compiler.cli.shell import DONE, FAILED, report, tell
from spec_compiler.cli.solve_options import with_solve_options
from spec_compiler.diagnostics.text import printable
from spec_compiler.files import outputs, refuse_unwritable
from spec_compiler.options import SolveOptions


@with_solve_options
def test(
    paths: options.Paths,
    *,
    junit: Annotated[
        Path | None, Option("--junit", metavar="FILE", help="Also write JUnit XML.")
    ] = None,
    data: options.Data = None,
    scenario: options.Scenario = None,
    set: options.Set = None,
    solving: SolveOptions,
    limit: options.Limit = None,
) -> int:
    """Solve every scenario that has an `expect`, through both back ends, and check them."""
    from spec_compiler.ir.model import BASE
    from spec_compiler.pipeline.case import Case
    from spec_compiler.pipeline.checking import whole_specs
    from spec_compiler.pipeline.solving import settled
    from spec_compiler.reports.junit import Verdict, junit_xml
    from spec_compiler.reports.terminal import shown
    from spec_compiler.studies.testing import Tester, tested_scenarios, verdicts_of

    limits, settings = options.limits(limit), options.pairs(set, "--set")
    solving = replace(solving, backend="pyomo", explain_time=0)
    verdicts: list[Verdict] = []
    inputs: list[Path | str] = []

    def show(verdict: Verdict) -> None:
        verdicts.append(verdict)
        value = "" if verdict.objective is None else f" {shown(verdict.objective)}"
        line = f"{verdict.spec}::{verdict.scenario}  {verdict.status or 'not solved'}{value}"
        print(
            f"{'FAIL' if verdict.failed else 'ok  '}  {printable(line)}  ({verdict.seconds:.1f} s)",
            flush=True,
        )
        report(failure for failures in verdict.checks.values() for failure in failures)

    solving.check()
    refuse_unwritable([junit] if junit else [])
    pending: list[tuple[Tester, str]] = []
    for path, checked in whole_specs(paths, limits).items():
        inputs += checked.files
        if checked.program is None:
            errors = [one for one in checked.diagnostics if one.severity == "error"]
            show(Verdict(path, BASE, None, None, {"it compiles": errors}, 0))
            continue
        case = Case(checked.program, tuple(checked.files), limits, scenario or BASE, data, settings)
        inputs += case.inputs if junit else []
        names = [scenario] if scenario else list(tested_scenarios(checked.program))
        if not names:
            tell(f"`{path}` has no `expect`")
        if solving.option and names:  # a wrong one is a misuse, and no failed test
            settled(replace(case), solving)
        tester = Tester(replace(case), solving)
        pending += [(tester, name) for name in names]
    for verdict in verdicts_of(pending, solving.jobs):
        show(verdict)
    failed = sum(verdict.failed for verdict in verdicts)
    print(f"{sum(len(verdict.checks) for verdict in verdicts) - failed} passed, {failed} failed")
    if junit is not None:
        with outputs(inputs) as files:
            files.write(junit, junit_xml(verdicts))
    return FAILED if failed else DONE
