"""Warnings about steps and conditions that are legal, but probably not what was meant."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from spec_compiler.constructs import advice
from spec_compiler.data.arrays import Mask, first_and_count
from spec_compiler.data.binding import horizon
from spec_compiler.data.cleaning.filters import no_match
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys, pack
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.build import is_number
from spec_compiler.ir.model import Model
from spec_compiler.ir.printer import show
from spec_compiler.ir.walk import descendants, free_indices, has_vars

if TYPE_CHECKING:
    from spec_compiler.evaluation.evaluator import Evaluator


def step_units(store: Store, found: d.Decl) -> Iterator[Diagnostic]:
    """A step that is given in one unit of time, along periods of another."""
    for shift in descendants(found):
        if type(shift) is not x.Shift or shift.root not in store.members:
            continue
        for param in _unconverted(store.model, shift.steps, set()):
            unit = horizon.time_unit(param.unit or "")
            length = unit and horizon.period_length(store.members[shift.root])
            if length and length != unit:
                periods = store.members[shift.root].name
                yield warning(
                    "step-unit",
                    shift.steps.span,
                    f"`{param.title}` is in {unit}s, but a step along `{periods}` is one {length}",
                    f"convert it: divide by a param in {unit}s per period, and round with `ceil`",
                )


def _unconverted(model: Model, steps: x.Expr, seen: set[str]) -> Iterator[d.Param]:
    """The params that count steps as they stand, with no factor that might convert them."""
    parts: tuple[x.Expr, ...] = ()
    match steps:
        case x.Ref() if steps.name not in seen:
            seen.add(steps.name)
            found = model.named[steps.name]
            if isinstance(found, d.Param) and isinstance(found.source, d.Formula):
                parts = (found.source.expr,)
            elif isinstance(found, d.Param):
                yield found
        case x.Add():
            parts = steps.terms
        case x.Call():
            parts = steps.arguments
        case x.Fallback():
            parts = (steps.ref, steps.otherwise)
        case x.If():
            parts = (steps.then, steps.otherwise)
    for part in parts:
        yield from _unconverted(model, part, seen)


def else_in_gap(ev: Evaluator, expr: x.Fallback, keys: Keys, frame: Frame, outside: Mask) -> None:
    """Tells of an `else` that is taken in a gap between a name's periods.

    One that reads like an opening value gets a warning, and a 0 after a lead time gets a note.
    """
    ref, otherwise = expr.ref, expr.otherwise
    stepped = [at for at, key in enumerate(ref.subscripts) if type(key) is x.Shift]
    if len(stepped) != 1 or ev.failures is not None:
        return
    if isinstance(otherwise, x.If) and ref in descendants(otherwise):  # a var's `default`
        return
    (place,) = stepped
    # With every period stored there is no gap, and an `else` that follows the period is meant.
    period = free_indices(getattr(ref.subscripts[place], "base"))  # noqa: B009
    if place >= len(keys.stored) or period & free_indices(otherwise):
        return
    is_lead = is_number(otherwise, 0)
    if is_lead and not _leads_along_subset(ev, ref, place, keys, frame):
        return
    rows = frame.take(np.flatnonzero(outside))
    wanted = [ev.column(key, rows) for key in ref.subscripts]
    others = [at for at in range(len(keys.stored)) if at != place]
    columns = [np.concatenate([keys.stored[at], wanted[at]]) for at in others]
    packed, _ = pack(columns, [keys.sizes[at] for at in others], keys.count + rows.size)
    kinds, groups = np.unique(packed, return_inverse=True)
    first, last = np.full(len(kinds), keys.sizes[place]), np.full(len(kinds), -1)
    np.minimum.at(first, groups[: keys.count], keys.stored[place])
    np.maximum.at(last, groups[: keys.count], keys.stored[place])
    group = groups[keys.count :]
    in_gap = (first[group] < wanted[place]) & (wanted[place] < last[group])
    if in_gap.any() and not (is_lead or has_vars(otherwise)):
        values = ev.column(otherwise, rows)
        in_gap &= (values != 0) & np.isfinite(values) & (values.dtype.kind == "f")
    if in_gap.any():
        row, count = first_and_count(in_gap)
        message = f"`else {show(otherwise)}` is taken in mid-horizon{ev.where(rows, row)}"
        message += f"{and_alike(count)}, where `{show(ref)}` falls into a gap"
        hint = f"a step counts the root set's periods; {advice('lead-time' if is_lead else 'gap')}"
        if is_lead:
            ev.store.note_once(Diagnostic("lead-in-gap", "note", expr.span, message, hint))
        else:
            ev.store.note_once(warning("else-in-gap", expr.span, message, hint))


def _leads_along_subset(ev: Evaluator, ref: x.Ref, place: int, keys: Keys, frame: Frame) -> bool:
    """Whether a reference steps by a lead time, and only from periods that its name has.

    One period back is mostly meant as it stands: a machine was off on Sunday. So is a step from
    every period of the root set.
    """
    step = ref.subscripts[place]
    assert isinstance(step, x.Shift)
    if ev.store.model.named[ref.name].hidden or is_number(step.steps, -1):
        return False
    return bool(np.isin(ev.column(step.base, frame), keys.stored[place]).all())


def unmatched_texts(store: Store, found: d.Decl) -> Iterator[Diagnostic]:
    """A text that a condition looks for and a param lacks, but for letter case or spaces."""
    for test in descendants(found):
        if type(test) is not x.Compare:
            continue
        for ref, other in ((test.left, test.right), (test.right, test.left)):
            wanted = {other.value} if type(other) is x.Text else _texts(store, other, indexed=False)
            given = _texts(store, ref, indexed=True)
            for text in wanted - given:
                near = sorted(one for one in given if _squeezed(one) == _squeezed(text))
                if near and isinstance(ref, x.Ref):
                    yield no_match(text, near[0], store.model.named[ref.name].title, other.span)


def _texts(store: Store, expr: x.Expr, indexed: bool) -> set[str]:
    """All the values of a text param."""
    if type(expr) is not x.Ref or bool(expr.subscripts) != indexed or expr.name not in store.values:
        return set()
    param = store.model.named[expr.name]
    if not isinstance(param, d.Param) or param.type != "text":
        return set()
    default = {param.default.value} if isinstance(param.default, x.Text) else set()
    return {*map(str, store.plain(np.unique(store.values[expr.name].data), "text", None)), *default}


def _squeezed(text: str) -> str:
    return "".join(text.casefold().split())
