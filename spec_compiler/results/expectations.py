"""Checking a solved scenario against its `expect` statements."""

from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import first_and_count
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.diagnostics.phrases import and_alike, figure
from spec_compiler.evaluation import joining
from spec_compiler.evaluation.evaluator import Evaluator, Failures
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import expressions as x
from spec_compiler.ir.build import conjuncts
from spec_compiler.ir.declarations import Expect, Kpi
from spec_compiler.ir.printer import show
from spec_compiler.matrix.instance import Instance
from spec_compiler.results.result import Result


def failure(instance: Instance, expect: Expect, result: Result) -> Diagnostic | None:
    if expect.condition is None:
        if result.status == "infeasible":
            return None
        return _failed(expect, f"expected no plan to exist, but the status is `{result.status}`")
    if not result.has_plan:
        return _failed(expect, f"there is no plan to check: the status is `{result.status}`")
    store = _with_nulls(instance.store)
    with instance.evaluating(expect):
        frame = Frame.over(expect.domain.indices, joining.keys_of(instance.ev, expect.domain))
        failures = Failures.on(frame, everything=False)
        wrong = ~Evaluator(store, failures).column(expect.condition, frame) | failures.rows
        if not wrong.any():
            return None
        row, count = first_and_count(wrong)
        why = _why(Evaluator(store), expect.condition, frame.take(np.array([row])))
        return _failed(expect, f"{why}{instance.ev.where(frame, row)}{and_alike(count)}")


def _with_nulls(store: Store) -> Store:
    """A KPI that is a period outside the horizon is null in results, and so undefined here."""
    values = dict(store.values)
    for kpi in store.model.all(Kpi):
        if (root := x.root_of(kpi.expr)) is not None and (found := values.get(kpi.name)):
            null = (found.data < 0) | (found.data >= len(store.members[root]))
            known = False if found.undefined is None else found.undefined
            values[kpi.name] = replace(found, undefined=null | known)
    return replace(store, values=values)


def _failed(expect: Expect, message: str) -> Diagnostic:
    hint = "mend the model, or the expectation if the new value is right"
    return Diagnostic("expect-failed", "error", expect.span, message, hint)


def _why(ev: Evaluator, condition: x.Expr, one: Frame) -> str:
    for test in conjuncts(condition):
        holds, unknown = ev.leniently(test, one)
        if holds[0] and not unknown[0]:
            continue
        if not isinstance(test, x.Compare):
            return f"`{show(test)}` is {'undefined' if unknown[0] else 'false'}"
        left, right = (_shown(ev, side, one) for side in (test.left, test.right))
        return f"expected `{show(test)}`, but the left is {left} and the right is {right}"
    return f"`{show(condition)}` is false"


def _shown(ev: Evaluator, expr: x.Expr, one: Frame) -> str:
    (value,), (unknown,) = ev.leniently(expr, one)
    if unknown or value != value:
        return "undefined"
    if (root := x.root_of(expr)) is not None:
        return ev.store.member(root, int(value))
    if isinstance(value, np.bool_):
        return str(value).lower()
    return [*ev.store.texts][value] if isinstance(value, np.integer) else figure(value)
