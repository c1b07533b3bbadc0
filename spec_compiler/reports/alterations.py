"""What a case of a study alters in the spec, in a line for each thing."""

from collections.abc import Iterator, Mapping

from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import BASE, Program, Scenario
from spec_compiler.ir.printer import Printer, number_text, show
from spec_compiler.options import Setting

_LONGEST = 90  # characters of a formula that are shown


def alterations(program: Program, scenario: str, settings: Mapping[str, Setting]) -> list[str]:
    own = program.scenarios[scenario]
    lines = [f"builds on {own.parent}"] * (own.parent not in (None, BASE))
    lines += _of_scenario(own) if scenario != BASE else ()
    return lines + [f"sets {name} to {value}" for name, value in settings.items()]


def _of_scenario(scenario: Scenario) -> Iterator[str]:
    yield from map(_override, scenario.overrides)
    yield from (f"drops {name}" for name in scenario.dropped)
    for found in scenario.declarations:
        if isinstance(found, d.Objective):
            yield f"{found.sense}s {found.name}"
        elif isinstance(found, d.Let) and found.rank:
            yield f"{found.rank.sense}s {found.name}, and then"
        elif found.origin is None and not found.hidden and not isinstance(found, d.Expect | d.Kpi):
            kind = found.kind if isinstance(found, d.Construct) else type(found).__name__.lower()
            yield f"adds the {kind} {found.name}"
    yield from (f"reads data from {source.path}" for source in scenario.data)
    yield from (f"reads the table {table.title} in another way" for table in scenario.tables)
    for name, value in scenario.options.given.items():
        yield f"sets the option {name} to {_literal(value)}"


def _literal(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return number_text(value) if isinstance(value, float) else str(value)


def _override(param: d.Param) -> str:
    source, text = param.source, "other values"
    if isinstance(source, d.Formula):
        text = show(source.expr)
    elif isinstance(source, d.Inline) and not param.domain.indices and source.entries:
        text = _literal(source.entries[0].value)
    for table in d.tables_read(param):
        text = f"the values in {table.table}"
    text = text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."
    where = f" where {Printer().expr(param.domain.where)}" if param.domain.where else ""
    return f"sets {param.name} to {text}{where}"
