"""A spec at a glance: a line for each declaration."""

from spec_compiler.diagnostics.text import printable
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import BASE, Program


def overview(program: Program) -> str:
    rows = [
        (_keyword(found), _signature(found), " ".join(found.doc.split()))
        for found in program.scenarios[BASE].declarations
        if not (found.hidden or found.origin or isinstance(found, d.Expect))
    ]
    rows += [
        ("scenario", s.name, " ".join(s.doc.split()))
        for s in program.scenarios.values()
        if s.parent
    ]
    first, second = (max((len(row[at]) for row in rows), default=0) for at in range(2))
    heading = ": ".join(filter(None, (program.name, " ".join(program.doc.split()))))
    lines = (f"  {word:{first}}  {name:{second}}  {doc}".rstrip() for word, name, doc in rows)
    return "\n".join(map(printable, (heading, *lines)))


def _keyword(found: d.Decl) -> str:
    match found:
        case d.Construct():
            return found.kind
        case d.Objective(sense=sense) | d.Let(rank=d.Rank(sense=sense)):
            return sense
        case d.Set(time=True):
            return "periods"
    return type(found).__name__.lower()


def _signature(found: d.Decl) -> str:
    roots = ", ".join(index.root for index in found.domain.indices)
    unit = f": {found.unit}" if found.unit not in (None, "1") else ""
    return found.name + (f"[{roots}]" if roots else "") + unit
