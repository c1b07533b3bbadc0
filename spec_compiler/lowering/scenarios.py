"""A scenario and its parents, as one model."""

from typing import Any

from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model, Options, Program, Scenario
from spec_compiler.lowering.changes import changed
from spec_compiler.lowering.parents import Declarations
from spec_compiler.lowering.tables import Declared


def flatten(program: Program, name: str) -> Model:
    if name not in program.scenarios:
        hint = did_you_mean(name, program.scenarios, f"it has {listing([*program.scenarios])}")
        message = f"the spec has no scenario `{name}`"
        raise error("usage", Span.start_of(program.span.file), message, hint)
    line = [program.scenarios[name]]
    while line[0].parent is not None:
        line.insert(0, program.scenarios[line[0].parent])
    declarations: Declarations = {}
    options: dict[str, Any] = {}
    tables = Declared()
    for written in line:
        tables.add(written.tables)
        if written.tables:
            declarations = {name: tables.attached(old) for name, old in declarations.items()}
        scenario = written.but(
            declarations=tuple(map(tables.attached, written.declarations)),
            overrides=tuple(map(tables.attached, written.overrides)),
        )
        declarations = _extended(declarations, scenario)
        declarations = changed(declarations, scenario)
        options |= scenario.options.given
    return Model(
        name=program.name,
        doc=program.doc,
        span=program.span,
        scenario=name,
        centres=program.centres,
        silences=program.silences,
        declarations=tuple(declarations.values()),
        data=next(iter(line[0].data), None),
        extra_data=(
            *line[0].data[1:],
            *(path.but(of_scenario=True) for scenario in line[1:] for path in scenario.data),
        ),
        options=Options.of(options),
    )


def _extended(inherited: Declarations, scenario: Scenario) -> Declarations:
    objectives = [new for new in scenario.declarations if d.is_objective(new)]
    gone = {*scenario.dropped, *(objective.name for objective in objectives)}
    replaced = {objective.centre for objective in objectives}
    kept: Declarations = {}
    for name, old in inherited.items():
        if isinstance(old, d.Expect) or name in gone or old.origin in gone:
            continue
        # An objective that gives way to one of another name stays as a let.
        if isinstance(old, d.Objective) and old.centre in replaced:
            old = d.Let(**old.header(), expr=old.expr)
        elif isinstance(old, d.Let) and old.centre in replaced:
            old = old.but(part=False, rank=None)
        kept[name] = old
    # Where the last rank is dropped, the one before it becomes the last.
    ranked = [let for let in kept.values() if isinstance(let, d.Let) and let.rank]
    led = {found.centre for found in kept.values() if isinstance(found, d.Objective)}
    for let in {let.centre: let for let in ranked if let.centre not in led}.values():
        kept[let.name] = let.as_objective()
    return kept | {new.name: new for new in scenario.declarations}
