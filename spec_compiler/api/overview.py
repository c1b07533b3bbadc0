"""A spec at a glance: a line for each declaration."""

from spec_compiler.diagnostics.text import printable
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import BASE, Program


def overview(program: Program) -> str:
    rows = [
        (_keyword(declaration), _signature(declaration), " ".join(declaration.doc.split()))
        for declaration in program.scenarios[BASE].declarations
        if not (declaration.hidden or declaration.origin or isinstance(declaration, d.Expect))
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


def _keyword(declaration: d.Decl) -> str:
    match declaration:
        case d.Construct():
            return declaration.kind
        case d.Objective(sense=sense) | d.Let(rank=d.Rank(sense=sense)):
            return sense
        case d.Set(time=True):
            return "periods"
    return type(declaration).__name__.lower()


def _signature(declaration: d.Decl) -> str:
    roots = ", ".join(index.root for index in declaration.domain.indices)
    unit = f": {declaration.unit}" if declaration.unit not in (None, "1") else ""
    return declaration.name + (f"[{roots}]" if roots else "") + unit
