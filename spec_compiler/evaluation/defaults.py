"""A param's default, at the entries that its data leaves out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spec_compiler.data.arrays import Array, first_and_count
from spec_compiler.diagnostics import Label, SpecError, error, warning
from spec_compiler.diagnostics.phrases import figure
from spec_compiler.evaluation import noise
from spec_compiler.evaluation.frame import Frame
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x

if TYPE_CHECKING:
    from spec_compiler.evaluation.evaluator import Evaluator


def values(ev: Evaluator, param: d.Param, frame: Frame) -> Array:
    """`frame` has the entries under the param's own index names."""
    if isinstance(param.default, x.Number | x.Truth | x.Text | x.Member):
        return _checked(ev, param, frame)
    # Defaults that each read the one before twice would otherwise double the work at every step.
    codes = [frame[index.name] for index in param.domain.indices]
    before, found = ev.store.defaults.get(param.name, ([], np.empty(0)))
    if len(found) == frame.size and all(map(np.array_equal, before, codes)):
        return found
    found = np.broadcast_to(_checked(ev, param, frame), frame.size)
    if ev.failures is None or not ev.failures.rows.any():
        ev.store.defaults[param.name] = codes, found
    return found


def _checked(ev: Evaluator, param: d.Param, frame: Frame) -> Array:
    default = param.default
    assert default is not None
    found = ev.defined(ev.value(default, frame), frame, default)

    def described(row: int) -> str:
        value = np.broadcast_to(found, frame.size)[row]
        shown = ev.store.member(param.root, int(value)) if param.root else figure(value)
        return f"the `default` of `{param.title}` is {shown}{ev.where(frame, row)}"

    def fractional(row: int, alike: str) -> SpecError:
        message = f"{described(row)}, not a whole number{alike}"
        hint = "mend the default, or the declaration"
        return error("bad-value", default.span, message, hint, Label(param.span, "declared here"))

    def warn(wrong: Array, why: str) -> None:
        if frame.size and wrong.any():
            row, _ = first_and_count(np.broadcast_to(wrong, frame.size))
            hint = "it is used as it stands: mend the default, or the declaration"
            ev.store.note_once(
                warning("bad-default", default.span, f"{described(row)}, {why}", hint)
            )

    if param.type == "integer":
        found = noise.whole(found)
        ev.fail(frame, found != np.round(found), fractional)
    if ev.failures is not None:
        return found
    if param.lower is not None:
        low, unknown = ev.leniently(param.lower, frame)
        warn(noise.compare(found, "<", low) & ~unknown, "below its bound")
    if param.upper is not None:
        high, unknown = ev.leniently(param.upper, frame)
        warn(noise.compare(found, ">", high) & ~unknown, "above its bound")
    if param.root is not None and param.member_of not in (None, param.root):
        members = ev.store.sets[param.member_of or ""].column(0)
        warn(~np.isin(found, members), f"which is not in `{param.member_of}`")
    return found
