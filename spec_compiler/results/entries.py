"""Reading a solved instance at some entries of a declaration."""

from collections.abc import Sequence

import numpy as np

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.matrix.instance import Instance


def evaluated(instance: Instance, found: d.Decl, expr: x.Expr, codes: Sequence[Ints]) -> Floats:
    """Evaluates at some entries of `found`. A fault gives NaN, so a report never fails a solve."""
    frame = Frame(len(codes[0]) if codes else 1, zip(found.domain.indices, codes, strict=True))
    with instance.evaluating(found):
        values, unknown = instance.ev.leniently(expr, frame)
    return np.where(unknown, np.nan, values)


def description(store: Store, found: d.Decl) -> str:
    """The `##` text. A construct's part has its own meaning, and its rows the construct's text."""
    if found.origin is not None and not isinstance(found, d.Constraint):
        part = found.name.removeprefix(f"{found.origin}.")
        for definition in CONSTRUCTS.values():
            if part in definition.parts:
                return definition.parts[part].meaning
    return found.doc or store.model.named.get(found.title, found).doc


def unit_of(model: Model, expr: x.Expr) -> str | None:
    """The unit that an expression plainly has: that of an entry, or of a sum of entries."""
    match expr:
        case x.Ref() if expr.name in model.named:
            return model.named[expr.name].unit
        case x.Fallback():
            return unit_of(model, expr.ref)
        case x.Aggregate(function="sum"):
            return unit_of(model, expr.body)
        case x.Add():
            return next(filter(None, (unit_of(model, term) for term in expr.terms)), None)
    return None
