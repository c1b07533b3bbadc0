"""`scm compile`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from spec_compiler.cli import options
from spec_compiler.cli.progress import Meter
from spec_compiler.cli.shell import DONE, report, tell
from spec_compiler.control import Control
from spec_compiler.options import ABOUT, SolveOptions


def compile(
    spec: options.Spec,
    to: Annotated[
        str | None,
        Option(
            "--to",
            metavar="FORMAT",
            help="python, lp, mps, core, ir, latex or markdown; by default, as -o ends.",
        ),
    ] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="By default, standard output.")
    ] = None,
    centre: Annotated[
        str | None, Option("--centre", "--center", metavar="NAME", help="One centre of a chain.")
    ] = None,
    hedge: Annotated[
        bool, Option("--hedge", help="The two-stage model over the outcomes, as LP or MPS.")
    ] = False,
    share: Annotated[
        str | None, Option("--share", metavar="NAME,...", help=ABOUT["share"].help)
    ] = None,
    share_until: Annotated[
        str | None, Option("--share-until", metavar="PERIOD", help=ABOUT["share_until"].help)
    ] = None,
    only: Annotated[
        str | None, Option("--only", metavar="NAME,...", help="The same as --share.")
    ] = None,
    until: Annotated[
        str | None, Option("--until", metavar="PERIOD", help="The same as --share-until.")
    ] = None,
    worst: Annotated[
        float | None,
        Option("--worst", metavar="SHARE", help=ABOUT["worst"].help, parser=options.share),
    ] = None,
    data: options.Data = None,
    scenario: options.Scenario = None,
    set: options.Set = None,
    limit: options.Limit = None,
) -> int:
    """Write a spec as a Pyomo module, an LP or MPS file, or another form."""
    from spec_compiler.cli.opening import open_case
    from spec_compiler.pipeline.compiling import compile_case, format_of

    case = open_case(spec, data, scenario, set, limit)
    chosen = format_of(case, to, output)
    with Meter(output is not None or not sys.stdout.isatty()) as meter:
        hedging = SolveOptions(
            hedge=hedge, only=only, until=until, share=share, share_until=share_until, worst=worst
        )
        target = output or sys.stdout.buffer
        notes = compile_case(case, chosen, target, centre, tell, hedging, Control(meter.show))
    report(notes)
    return DONE
