"""The tables of notation: each symbol with its name, meaning and unit."""

from collections import Counter
from dataclasses import dataclass, replace

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import descendants
from spec_compiler.writers.typeset import boxes
from spec_compiler.writers.typeset.boxes import Box, Math, listed, relation
from spec_compiler.writers.typeset.equations import bounded, own_entry
from spec_compiler.writers.typeset.formulas import Formulas, braced, number
from spec_compiler.writers.typeset.symbols import local_name

Prose = list[str | Math]

TABLE_WIDTH = 43.0  # in ems, less the space between the columns
_NAME_WIDTH, _UNIT_WIDTH, _SYMBOL_WIDTH = 11.5, 5.5, 11.0
CELL_ROOM = TABLE_WIDTH - _NAME_WIDTH - _UNIT_WIDTH - _SYMBOL_WIDTH
_MEMBERS_SHOWN = 8

_CHAIN = {
    "total_criterion": "The centres' local and interdependence parts together.",
    "consistency": "The local parts as a share of the total criterion.",
    "total_time": "Time taken by all the centres.",
}


@dataclass(frozen=True)
class Row:
    symbol: Math
    name: str
    meaning: Prose
    last: Prose  # the unit, or a set's indices


@dataclass(frozen=True)
class Table:
    title: str
    last_heading: str
    rows: list[Row]

    @property
    def widths(self) -> list[float]:
        symbol = max(4.0, *(box.width for row in self.rows for box in row.symbol))
        rest = TABLE_WIDTH - symbol - _NAME_WIDTH - _UNIT_WIDTH
        return [symbol, _NAME_WIDTH, rest, _UNIT_WIDTH]


def tables(declarations: list[d.Decl], typed: Model, formulas: Formulas) -> list[Table]:
    narrow = replace(formulas, room=CELL_ROOM)
    indices = _usual_indices(formulas.symbols.model, formulas.centre)
    groups: dict[str, list[Row]] = {
        title: [] for title in ("Sets", "Parameters", "Variables", "Defined quantities")
    }
    for found in declarations:
        if title := _table_of(found):
            last: Prose = [found.unit or ""]
            if isinstance(found, d.Set):
                last = [formulas.row(indices[found.name])] if found.name in indices else []
            meaning = [_meaning(found, typed), *_facts(found, narrow)]
            groups[title].append(Row(own_entry(found, formulas), local_name(found), meaning, last))
    return [
        Table(title, "Index" if title == "Sets" else "Unit", rows)
        for title, rows in groups.items()
        if rows
    ]


def _table_of(found: d.Decl) -> str | None:
    match found:
        case d.Set():
            return "Sets"
        case d.Param(reported=False):
            return "Parameters"
        case d.Var():
            return "Variables"
        case d.Param() | d.Let() | d.Kpi() | d.Objective():
            return "Defined quantities"
    return None


def _usual_indices(model: Model, centre: str | None) -> dict[str, tuple[x.Index, ...]]:
    """The indices that each set is most often run over with."""
    counts: Counter[tuple[str, tuple[str, ...]]] = Counter()
    seen = {}
    for found in model.declarations:
        for node in descendants(found) if centre in (None, found.centre) else ():
            if type(node) is x.SetBinder:
                for name, indices in [
                    (node.set, node.indices),
                    *((i.root, (i,)) for i in node.indices),
                ]:
                    key = name, tuple(index.name for index in indices)
                    counts[key] += 1
                    seen[key] = indices
    return {key[0]: seen[key] for key, _ in reversed(counts.most_common())}


def _meaning(found: d.Decl, typed: Model) -> str:
    if found.doc:
        return found.doc
    owner, part = typed.named.get(found.title), found.name.rpartition(".")[2]
    if isinstance(found, d.Kpi) and found.built_in:
        return _CHAIN[found.name]
    if isinstance(found, d.Objective):
        return "The objective."
    if isinstance(found, d.Let) and found.part:
        return f"The objective's {part} part."
    if d.is_objective(found):
        return (
            "An objective that ranks before another. In its allowance, it stands for its optimum."
        )
    if isinstance(found, d.Var) and found.stands_for is not None:
        return f"At {'least' if found.at_least else 'most'} each of the terms that it stands for."
    if isinstance(found, d.Set) and found.hidden and found.origin is None:
        return "A range of whole numbers."
    if found.origin is None:
        return CONSTRUCTS[owner.kind].meaning if isinstance(owner, d.Construct) else ""
    if found.name in typed.named:
        return f"A version of {found.title} that the scenario needs."
    if isinstance(found, d.Var) and found.product:
        return "The product of a variable and a binary."
    if isinstance(found, d.Var) and isinstance(owner, d.Let) and owner.integer:
        return f"An integer that keeps {found.title} whole."
    if isinstance(found, d.Set):
        return "The entries at which a product is needed."
    if not isinstance(owner, d.Construct):
        return ""
    definition = CONSTRUCTS[owner.kind]
    if part in definition.parts:
        return definition.parts[part].meaning
    return definition.auxiliaries.get(part, "")


def _facts(found: d.Decl, formulas: Formulas) -> Prose:
    """What no equation says: the values that data may take, and those written in the spec."""
    if isinstance(found, d.Set):
        return _sentence(_set_facts(found, formulas))
    if not isinstance(found, d.Param):
        return []
    facts: list[Prose] = []
    if not isinstance(found.source, d.Formula | d.Overlay) and found.domain.binders:
        facts.append(["for", formulas.domain(found.domain)])
    if found.member_of:
        facts.append(["a member of", formulas.entry(found.member_of)])
    elif kind := {"integer": "whole", "bool": "true or false", "text": "a text"}.get(found.type):
        facts.append([kind])
    if found.lower and found.upper:
        facts.append(["from", formulas.expr(found.lower), "to", formulas.expr(found.upper)])
    elif limit := bounded([], found.lower, found.upper, formulas):
        facts.append([limit])
    if found.default:
        facts.append(["by default", formulas.expr(found.default)])
    if isinstance(found.source, d.Inline) and not found.domain.binders:
        facts += [["equal to", _value(entry.value, formulas)] for entry in found.source.entries]
    return _sentence(facts)


def _set_facts(found: d.Set, formulas: Formulas) -> list[Prose]:
    facts: list[Prose] = [["periods"]] if found.time else []
    if found.within:
        times = Box(r"\times", 0.78, 0.45, boxes.TERM)
        product = [box for name in found.within for box in (times, *formulas.entry(name))][1:]
        facts.append([[relation(r"\subseteq"), *product]])
    if isinstance(found.source, d.Inline):
        entries, members = found.source.entries, []
        for entry in entries[:_MEMBERS_SHOWN]:
            keys = listed(formulas.member(str(key)) for key in entry.keys)
            members.append(boxes.fenced(keys) if entry.keys[1:] else keys)
        if entries[_MEMBERS_SHOWN:]:
            members.append([Box(r"\dots", 1.35)])
        facts.append([braced(listed(members))])
    return facts


def _value(value: float | bool | str | None, formulas: Formulas) -> Math:
    if isinstance(value, bool):
        return [boxes.word(str(value).lower())]
    return formulas.member(value) if isinstance(value, str) else number(value or 0)


def _sentence(facts: list[Prose]) -> Prose:
    runs: Prose = [run for fact in facts for run in (*fact, ";")][:-1]
    if runs and isinstance(runs[0], str):
        runs[0] = runs[0].capitalize()
    return [*runs, "."] if runs else []
