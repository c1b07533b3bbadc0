"""`scm solve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from spec_compiler.cli import options
from spec_compiler.cli.progress import Meter
from spec_compiler.cli.shell import DONE, NO_PLAN, print_utf8, report, tell
from spec_compiler.limits import EXPLAIN_TIME


def solve(
    spec: options.Spec,
    data: options.Data = None,
    scenario: options.Scenario = None,
    set: options.Set = None,
    backend: options.Backend = options.BackendName.pyomo,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    option: options.Scip = None,
    log: Annotated[bool, Option("--log", help="Show SCIP's own log on standard error.")] = False,
    duals: Annotated[
        bool, Option("--duals", help="Also give each constraint's shadow price.")
    ] = False,
    explain_time: Annotated[
        float,
        Option("--explain-time", min=0, metavar="S", help="Seconds to find why there is no plan."),
    ] = EXPLAIN_TIME,
    centralised: Annotated[
        bool, Option("--centralised", "--centralized", help="Merge a chain into one model.")
    ] = False,
    with_anticipated: Annotated[
        bool, Option("--with-anticipated", help="Centralised, optimise the anticipated parts too.")
    ] = False,
    rolling: Annotated[
        str | None,
        Option("--rolling", metavar="PERIODS", help="Solve a window of these at a time."),
    ] = None,
    window: Annotated[
        int | None, Option("--window", metavar="N", help="Periods in a window.")
    ] = None,
    step: Annotated[
        int | None, Option("--step", metavar="N", help="Periods fixed after each; 1 by default.")
    ] = None,
    lookahead: Annotated[
        str | None,
        Option("--lookahead", metavar="none|relaxed", help="How a window sees later periods."),
    ] = None,
    start: Annotated[
        Path | None,
        Option("--start", metavar="FILE", help="An earlier result, as SCIP's first plan."),
    ] = None,
    json: options.Json = False,
    out: Annotated[
        Path | None,
        Option(
            "--out", metavar="PATH", help="Save the plan: a folder of CSVs, .xlsx, .json or .html."
        ),
    ] = None,
    limit: options.Limit = None,
) -> int:
    """Solve a spec with SCIP, and print the objective, its breakdown and the KPIs."""
    from spec_compiler.cli.opening import open_case
    from spec_compiler.pipeline import solving
    from spec_compiler.pipeline.case import Solver
    from spec_compiler.pipeline.saving import check_target, save
    from spec_compiler.reports.saving import result_json
    from spec_compiler.reports.terminal import summary

    scip_options = options.pairs(option, "--option")
    case = open_case(spec, data, scenario, set, limit)
    if out is not None:
        check_target(case, out)
    with Meter(not log) as meter:
        case.progress = meter.step
        watch = meter.watch if meter.live else None
        solver = Solver(
            backend.value, time_limit, gap, scip_options, log, watch, duals, explain_time
        )
        method = solving.Method(
            centralised, with_anticipated, rolling, window, step, lookahead, start
        )
        case, run, result = solving.solve(case, solver, method)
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
