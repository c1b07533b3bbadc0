"""Warnings about what a spec declares and then leaves hanging. Any one scenario's use counts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.ir import declarations as d
from spec_compiler.ir.build import is_number
from spec_compiler.ir.expressions import ScenarioValue
from spec_compiler.ir.model import Program
from spec_compiler.ir.tables import folded
from spec_compiler.ir.walk import descendants, uses
from spec_compiler.semantics.scope import Session


def loose_ends(program: Program, session: Session) -> Iterator[Diagnostic]:
    scenarios = program.scenarios.values()
    declared = [found for scenario in scenarios for found in scenario.declarations]
    needs: dict[str, set[str]] = defaultdict(set)
    for found in (*declared, *(change for scenario in scenarios for change in scenario.overrides)):
        needs[found.name].update(name for name in uses(found) if name != found.name)
        if isinstance(found, d.Expect):
            needs[found.name].update(n.name for n in descendants(found) if type(n) is ScenarioValue)
    tables = [table for scenario in scenarios for table in scenario.tables]
    used = set().union(*needs.values(), *map(uses, tables))
    rows = [found for found in declared if isinstance(found, d.Constraint | d.Construct)]
    constrained = _reached(rows, needs)
    optimised = _reached(filter(d.is_objective, declared), needs)
    # An objective may also price a construct through its parts.
    priced = constrained | optimised | {name.rpartition(".")[0] for name in optimised}

    for found in declared:
        name = found.name
        if d.is_objective(found) or found.hidden:
            continue
        if isinstance(found, d.Set | d.Param | d.Var | d.Let) and name not in used:
            hint = "remove it, or use it"
            if isinstance(found, d.Let):
                hint = (
                    "add it to the objective or a constraint; if it only reports, make it a `kpi`"
                )
            yield warning("unused", found.span, f"`{name}` is never used", hint)
        elif isinstance(found, d.Var) and name not in constrained:
            hint = "only its bounds hold it: is a constraint missing?"
            yield warning("unconstrained", found.span, f"`{name}` is in no constraint", hint)
        elif isinstance(found, d.Construct) and _has_price(found) and name not in priced:
            message = f"the value of `{name}` reaches neither the objective nor a constraint"
            total = f"sum({name})" if found.domain.indices else name
            yield warning("unpriced", found.span, message, f"add `{total}` to the objective")
    readers = (*declared, *(change for scenario in scenarios for change in scenario.overrides))
    read = {folded(source.table) for found in readers for source in d.tables_read(found)}
    read |= {folded(t.source) for t in tables if folded(t.source) != folded(t.title)}
    for table in tables:
        if folded(table.title) not in read:
            message, hint = (
                f"the table `{table.title}` is never read",
                f"write `from {table.title}`",
            )
            yield warning(
                "unused", table.span, message, f"{hint} in a set or a param, or remove it"
            )
    named = {use.declared for use in session.uses}
    for name, span in session.units.items():
        if span not in named:
            yield warning("unused", span, f"the unit `{name}` is never used", "remove it")


def _reached(starts: Iterable[d.Decl], needs: Mapping[str, set[str]]) -> set[str]:
    reached: set[str] = set()
    pending = [name for found in starts for name in needs[found.name]]
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            pending += needs.get(name, ())
    return reached


def _has_price(construct: d.Construct) -> bool:
    clauses = CONSTRUCTS[construct.kind].clauses
    return any(
        clauses[word].role in ("rate", "worth") and not is_number(value, 0)
        for word, value in construct.clauses.items()
    )
