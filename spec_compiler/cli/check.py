"""`scm check`."""

from enum import StrEnum
from typing import Annotated

from typer import Option

from spec_compiler.cli import options
from spec_compiler.cli.shell import DONE, FAILED, print_utf8, report
from spec_compiler.diagnostics import Diagnostic, SpecError
from spec_compiler.diagnostics.phrases import counted


class Format(StrEnum):
    text = "text"
    json = "json"
    sarif = "sarif"
    github = "github"


def check(
    paths: options.Paths,
    no_data: Annotated[bool, Option("--no-data", help="Check the text alone.")] = False,
    format: Annotated[Format, Option("--format", help="How to print what is found.")] = Format.text,
    strict: Annotated[bool, Option("--strict", help="Let warnings fail too.")] = False,
    data: options.Data = None,
    scenario: options.Scenario = None,
    set: options.Set = None,
    limit: options.Limit = None,
) -> int:
    """Find the mistakes in specs and their data, without solving."""
    from spec_compiler.pipeline.checking import data_faults, whole_specs

    limits, settings = options.limits(limit), options.pairs(set, "--set")
    found: list[Diagnostic] = []
    try:
        specs = whole_specs(paths, limits)
    except SpecError as fault:
        specs, found = {}, list(fault.diagnostics)
    for checked in specs.values():
        found += checked.diagnostics
        found += [] if no_data else data_faults(checked, limits, data, scenario, settings)
    found = list(dict.fromkeys(found))
    errors, warnings = (sum(one.severity == kind for one in found) for kind in ("error", "warning"))
    if format is not Format.text:
        from spec_compiler.diagnostics.machine import as_github, as_json, as_sarif

        print_utf8({"json": as_json, "sarif": as_sarif, "github": as_github}[format](found))
    else:
        report(found)
        tally = f"{counted(errors, 'error')}, {counted(warnings, 'warning')}"
        print(f"{counted(len(specs), 'spec')}: {tally}")
    return FAILED if errors or (strict and warnings) else DONE
