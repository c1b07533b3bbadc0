"""`scm data`."""

import json
from typing import Annotated

from typer import Argument

from spec_compiler.cli import options
from spec_compiler.cli.shell import DONE, FAILED, print_utf8, report
from spec_compiler.diagnostics import SpecError


def data(
    spec: options.Spec,
    name: Annotated[
        str | None, Argument(help="A set or a param, to show all its entries.", show_default=False)
    ] = None,
    as_json: options.Json = False,
    data: options.Data = None,
    scenario: options.Scenario = None,
    set: options.Set = None,
    limit: options.Limit = None,
) -> int:
    """Show what was read from the data, with totals to check against its source."""
    from spec_compiler.cli.opening import open_case
    from spec_compiler.reports import inputs, table_accounts

    case = open_case(spec, data, scenario, set, limit)
    wanted = inputs.selected(case.instance, name)
    try:
        case.instance.work(inputs.with_needs(case.instance, wanted))
        found = case.notes
    except SpecError as fault:  # what could be read is shown all the same
        found = list(fault.diagnostics)
    read = inputs.described(case.instance, wanted, everything=name is not None)
    if as_json:
        diagnostics = [one.as_json(related=True) for one in found]
        whole = {
            "data": {one.name: one.as_json() for one in read},
            "tables": [*map(table_accounts.as_json, inputs.accounts(read))],
            "diagnostics": diagnostics,
        }
        print_utf8(json.dumps(whole, ensure_ascii=False, allow_nan=False) + "\n")
    else:
        print(inputs.as_text(read), end="", flush=True)
    report([one for one in found if not as_json or one.severity == "error"])
    return FAILED if any(one.severity == "error" for one in found) else DONE
