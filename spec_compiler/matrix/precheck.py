"""Finding data errors in what can be evaluated only after a solve: KPIs, and later centres.

They are evaluated on a plan of zeros. That says nothing of their values, but a missing entry is
missing under any plan, unless a condition or a subscript depends on the plan.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spec_compiler.diagnostics import Diagnostic, SpecError
from spec_compiler.evaluation import joining
from spec_compiler.evaluation.evaluator import Evaluator, Failures
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.store import Store, Values
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.node import Node
from spec_compiler.ir.walk import descendants, reads_itself, uses
from spec_compiler.matrix.instance import Instance, after_solving, distinct


def precheck(instance: Instance, expects: bool = False) -> None:
    """Raises what would be raised later. The first centre must have been built."""
    model = instance.model
    planned: set[str] = set()  # whose values depend on a plan
    for found in model.declarations:
        if isinstance(found, d.Var | d.Let | d.Objective | d.Kpi) or planned.intersection(
            uses(found)
        ):
            planned.add(found.name)
    given = [f for f in model.declarations if f.name not in planned and not after_solving(f)]
    instance.work([found for found in given if isinstance(found, d.Set | d.Param | d.Check)])

    wanted = {
        f.name
        for f in model.declarations
        if after_solving(f) or f.centre not in (None, model.stages[0])
    }
    if not expects:
        wanted -= {expect.name for expect in model.all(d.Expect)}
    for found in reversed(model.declarations):
        wanted.update(uses(found) if found.name in wanted else ())
    store = replace(instance.store, values=dict(instance.store.values))
    unknown: set[str] = set()  # what cannot be evaluated without a real plan
    faults: list[Diagnostic] = []
    for found in model.declarations:
        if found.name not in wanted or found.name in instance.done:
            continue
        steered = any(planned.intersection(uses(part)) for part in _steering(found))
        listed = isinstance(found, d.Param) and not isinstance(found.source, d.Formula)
        listed |= reads_itself(found)
        if steered or listed or isinstance(found, d.Set) or unknown.intersection(uses(found)):
            unknown.add(found.name)
            continue
        try:
            with instance.evaluating(found):
                _on_zeros(store, found)
        except SpecError as fault:
            unknown.add(found.name)
            faults += fault.diagnostics
    if faults:
        raise SpecError(*store.notes, *distinct(faults))


def _steering(found: d.Decl) -> Iterator[Node]:
    """The parts that decide which entries are read."""
    for node in descendants(found):
        match node:
            case x.Domain():
                yield node
            case x.If():
                yield node.condition
            case x.Logic():
                yield from node.operands[:-1]
            case x.Ref():
                yield from node.subscripts
            case x.Shift():
                yield node.steps


def _on_zeros(store: Store, found: d.Decl) -> None:
    keys = joining.keys_of(Evaluator(store), found.domain)
    frame = Frame.over(found.domain.indices, keys)
    lenient = Evaluator(store, Failures.on(frame, everything=False))
    values = [lenient.column(expr, frame) for expr in _expressions(found)]
    zeros = isinstance(found, d.Var) or not values
    store.values[found.name] = Values(keys, np.zeros(len(keys)) if zeros else values[0])


def _expressions(found: d.Decl) -> list[x.Expr]:
    match found:
        case d.Let() | d.Kpi() | d.Objective():
            return [found.expr]
        case d.Param(source=d.Formula(expr=expr)):
            return [expr]
        case d.Constraint():
            return [found.left, found.right]
        case d.Var():
            return [found.lower, found.upper or found.lower]
        case d.Expect() | d.Check() if found.condition is not None:
            return [found.condition]
    return []
