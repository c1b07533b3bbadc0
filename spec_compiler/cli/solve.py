"""`scm solve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from spec_compiler.cli import options
from spec_compiler.cli.progress import Meter
from spec_compiler.cli.shell import DONE, NO_PLAN, print_utf8, report, tell
from spec_compiler.cli.solve_options import with_solve_options
from spec_compiler.options import SolveOptions


@with_solve_options
def solve(
    spec: options.Spec,
    *,
    data: options.Data = None,
    scenario: options.Scenario = None,
    set: options.Set = None,
    solving: SolveOptions,
    json: options.Json = False,
    out: Annotated[
        Path | None,
        Option(
            "--out", metavar="PATH", help="Save the plan: a folder of CSVs, .xlsx, .json or .html."
        ),
    ] = None,
    limit: options.Limit = None,
) -> int:
    """Solve a spec, and print the objective, its breakdown and the KPIs."""
    from spec_compiler.solvers.processes import warm_up

    warm_up(solving.solver, solving.log)
    from spec_compiler.cli.opening import open_case
    from spec_compiler.pipeline import solving as pipeline
    from spec_compiler.pipeline.saving import check_target, save
    from spec_compiler.reports.saving import result_json
    from spec_compiler.reports.terminal import summary

    case = open_case(spec, data, scenario, set, limit)
    if out is not None:
        check_target(case, out)
    with Meter(not solving.log) as meter:
        case.progress = meter.step
        case, run, result = pipeline.solve(case, solving, meter.watch if meter.live else None)
    report(result.diagnostics)
    title = case.program.name + (f", scenario {scenario}" if scenario else "")
    if json:
        print_utf8(result_json(result))
    else:
        print(summary(title, result), end="")
    if out is not None and result.has_plan:
        save(case, run, result, out)
    elif out is not None:
        tell(f"there is no plan, so `{out}` is not written")
    return DONE if result.has_plan else NO_PLAN
