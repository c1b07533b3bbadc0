"""A domain's join plan as the `for` and `if` clauses of a Python comprehension."""

from __future__ import annotations

from typing import TYPE_CHECKING

from spec_compiler.ir import expressions as x
from spec_compiler.ir import joins
from spec_compiler.ir.printer import (
    AND,
)
from spec_compiler.ir.walk import descendants

if TYPE_CHECKING:
    from spec_compiler.writers.pyomo.python import Python


def loops(py: Python, domain: x.Domain) -> str:
    """The `for` and `if` clauses of a comprehension."""
    plan = joins.plan(domain, py.scope, py.unfinished)
    clauses: list[str] = []
    py.scope += [index.name for index in domain.indices]
    for step in (*plan.steps, *map(joins.Test, plan.rest)):
        if isinstance(step, joins.Scan):
            clauses.append(_scan(py, step))
        elif isinstance(step, x.RangeBinder):
            low, high = py.position(step.low)[0], py.position(step.high)[0]
            periods = f"{py.helper('between')}({py.component(step.index.root)}, {low}, {high})"
            clauses.append(f"for {py.expr(step.index)} in {periods}")
        elif clauses and clauses[-1].startswith("if "):
            clauses[-1] += f" and {py.expr(step.condition, AND)}"
        else:
            clauses.append(f"if {py.expr(step.condition, AND)}")
    del py.scope[len(py.scope) - len(domain.indices) :]
    if not clauses or clauses[0].startswith("if "):
        clauses.insert(0, "for _ in [None]")
    return " ".join(clauses)


def _scan(py: Python, step: joins.Scan) -> str:
    tuples = py.component(step.set)
    if not step.keys:
        return f"for {', '.join(map(py.expr, step.places))} in {tuples}"
    scanned_keys = [_join_key(py, scanned, scanned, probe) for scanned, probe in step.keys]
    probes = [_join_key(py, probe, scanned, probe) for scanned, probe in step.keys]
    pair = f"({tuple_text(scanned_keys)}, {py.key(step.new)})"
    loop = f"for {', '.join(map(py.expr, step.places))} in {tuples}"
    value = f"{py.helper('group')}({pair} {loop})"
    places = [place.name for place in step.places]
    kept = [places.index(index.name) for index in step.new]
    by = [_key_name(scanned) for scanned, _ in step.keys]
    shape = [places.index(o.name) if isinstance(o, x.Index) else value for o, _ in step.keys]
    signature = (step.set, tuple(shape), tuple(kept))
    name = py.table(f"{tuples[2:]}_by_{'_'.join(by)}", value, signature)
    return f"for {', '.join(map(py.expr, step.new))} in {name}[{', '.join(probes)}]"


def _join_key(py: Python, expr: x.Expr, scanned: x.Expr, probe: x.Expr) -> str:
    """One side of `own == probe`. It may be unreadable at rows that the `where` rules out."""
    if isinstance(scanned, x.Shift):
        text = py.ordinal(expr)[0]
    elif py.facts.has_noise(scanned, probe):
        levels = py.table("levels", f"{py.helper('Levels')}()")
        text = f"{levels}[{py.expr(expr)}]"
    elif isinstance(expr, x.Ref) and py.facts.is_stored(expr):
        return f"{py.component(expr.name)}.get({py.key(expr.subscripts)})"
    else:
        text = py.expr(expr)
    reads = any(type(node) is x.Ref for node in descendants(expr))
    return f"{py.helper('if_known')}(lambda: {text})" if reads else text


def _key_name(scanned: x.Expr) -> str:
    name = scanned.name if isinstance(scanned, x.Ref) else x.root_of(scanned) or "key"
    return name.rpartition(".")[2].lower()


def tuple_text(parts: list[str]) -> str:
    return f"({', '.join(parts)})" if parts[1:] else parts[0]
