"""From the command line's options to a case."""

from pathlib import Path

from spec_compiler.api.spec import case_of, load
from spec_compiler.cli import options
from spec_compiler.cli.shell import report
from spec_compiler.pipeline.case import Case


def open_case(
    path: Path,
    data: Path | None,
    scenario: str | None,
    settings: list[str] | None,
    limit: list[str] | None,
) -> Case:
    values = options.pairs(settings, "--set")
    spec = load(path, limits=options.limits(limit))
    report(spec.warnings)
    return case_of(spec, data, scenario, values)
