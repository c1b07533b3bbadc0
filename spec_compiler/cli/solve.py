"""`scm solve`."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

from spec_compiler.cli import options
from spec_compiler.cli.progress import Meter
from spec_compiler.cli.shell import DONE, NO_PLAN, print_utf8, report, tell, tell_written
from spec_compiler.cli.solve_options import with_solve_options
from spec_compiler.control import Control
from spec_compiler.options import SolveOptions

_PAGE_WIDTH = 100  # where the output is no terminal


@with_solve_options
def solve(
    spec: options.Spec,
    *,
    data: options.Data = None,
    scenario: options.Scenario = None,
    set: options.Set = None,
    solving: SolveOptions,
    json: options.Json = False,
    show: Annotated[
        list[str] | None,
        Option(
            "--show", metavar="NAME", help="Print a figure or a limit in full. May be repeated."
        ),
    ] = None,
    out: Annotated[
        list[Path] | None,
        Option(
            "--out",
            metavar="PATH",
            help="Save the plan: a folder of CSVs, .xlsx, .json or .html. May be repeated.",
        ),
    ] = None,
    limit: options.Limit = None,
) -> int:
    """Solve a spec, and print the objective, the KPIs and the plan."""
    from spec_compiler.workers.processes import warm_up

    warm_up(f"spec_compiler.solvers.{solving.solver or 'scip'}", solving.log)
    from spec_compiler.cli.opening import open_case
    from spec_compiler.pipeline import solving as pipeline
    from spec_compiler.pipeline import views
    from spec_compiler.pipeline.saving import earlier_plans, save, targets
    from spec_compiler.plans.saving import result_json
    from spec_compiler.reports.grid_text import check_shown

    case = open_case(spec, data, scenario, set, limit)
    if show and json:
        raise BadParameter("`--json` prints nothing else", param_hint="--show")
    paths = targets(case, out or (), solving.hedge)
    shown = check_shown(case.typed, case.core, show or ())
    with Meter(not solving.log) as meter:
        solved = pipeline.solve(case, solving, Control(meter.show))
    result = solved.result
    if not result.has_plan:
        result = replace(result, diagnostics=(*result.diagnostics, *earlier_plans(paths)))
    report(result.diagnostics)
    title = case.program.name + (f", scenario {scenario}" if scenario else "")
    if json:
        print_utf8(result_json(result))
    else:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PAGE_WIDTH
        print(views.text(solved, title, shown, width), end="")
    if paths and result.has_plan:
        tell_written(paths, save(solved, paths))
    for path in paths if not result.has_plan else ():
        tell(f"there is no plan, so `{path}` is not written")
    return DONE if result.has_plan else NO_PLAN
