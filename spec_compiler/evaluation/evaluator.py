"""Evaluating an expression on data, at all the rows of a frame at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from spec_compiler.data.arrays import Array, Ints, Mask, first_and_count
from spec_compiler.data.binding.members import unknown_member
from spec_compiler.diagnostics import SpecError, error
from spec_compiler.diagnostics.phrases import and_alike, figure
from spec_compiler.evaluation import dates, functions, joining, lookup, noise, slips
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import expressions as x
from spec_compiler.ir.printer import show
from spec_compiler.reformulation.bounds import no_bound

_FARTHEST = 2**40


@dataclass(frozen=True)
class Failures:
    """Marks the rows of `frame` at which evaluation fails, in place of raising an error.

    It covers undefined arithmetic; with `everything`, entries that do not exist as well. `waits`
    gathers the rows that read an entry which has no value yet, and those entries.
    """

    frame: Frame
    rows: Mask
    everything: bool
    waits: list[tuple[Ints, Ints]] | None = None

    @staticmethod
    def on(frame: Frame, everything: bool) -> "Failures":
        return Failures(frame, np.zeros(frame.size, dtype=bool), everything)


@dataclass(frozen=True)
class Evaluator:
    """`blame` is the statement whose big-M is infinite, while we look for the var at fault.

    `unfinished` names the param that reads itself, while its entries are worked out.
    """

    store: Store
    failures: Failures | None = None
    blame: str | None = None
    unfinished: tuple[str, ...] = ()

    def leniently(self, expr: x.Expr, frame: Frame) -> tuple[Array, Mask]:
        """The values, and the rows at which they are unknown."""
        failures = Failures.on(frame, everything=True)
        lenient = Evaluator(self.store, failures, unfinished=self.unfinished)
        return lenient.column(expr, frame), failures.rows

    def fail(
        self,
        frame: Frame,
        rows: Array,
        fault: Callable[[int, str], SpecError],
        absent: bool = False,
    ) -> None:
        """`fault` takes the first failing row, and the words that count the others."""
        if not frame.size or not rows.any():
            return
        rows = np.broadcast_to(rows, frame.size)
        if self.failures is not None and (self.failures.everything or not absent):
            self.failures.rows[frame.rows_in(self.failures.frame)[rows]] = True
            return
        row, count = first_and_count(rows)
        raise fault(row, and_alike(count))

    def undefined(self, frame: Frame, rows: Array, expr: x.Expr, why: str, hint: str) -> None:
        def fault(row: int, alike: str) -> SpecError:
            return error("undefined", expr.span, f"{why}{self.where(frame, row)}{alike}", hint)

        self.fail(frame, rows, fault)

    def defined(self, values: Array, frame: Frame, expr: x.Expr) -> Array:
        if values.dtype.kind == "f":
            hint = "`inf - inf` and `0 * inf` have no value: rule them out with `if`"
            self.undefined(frame, np.isnan(values), expr, "this has no value", hint)
        return values

    def where(self, frame: Frame, row: int) -> str:
        """` for i = bolt, t = 3`."""
        one = frame.take(np.array([row]))
        bound = [
            f"{name} = {self.store.member(index.root, int(one[name][0]))}"
            for name, index in frame.indices.items()
        ]
        return f" for {', '.join(bound)}" if bound else ""

    def column(self, expr: x.Expr, frame: Frame) -> Array:
        values = self.value(expr, frame)
        return values if values.ndim else np.broadcast_to(values, frame.size)

    def value(self, expr: x.Expr, frame: Frame) -> Array:
        """An array with a value for each row, or with no dimension where all are the same."""
        match expr:
            case x.Index():
                return frame[expr.name]
            case x.Ref():
                return lookup.values(self, expr, frame)
            case x.Number() | x.Truth():
                return np.asarray(expr.value)
            case x.Text():
                return np.asarray(self.store.text_code(expr.value))
            case x.Member():
                return self._member(expr, frame)
            case x.Shift():
                return self._shift(expr, frame)
            case x.Edge():
                codes = self.store.sets[expr.set].column(0)
                why = f"`{expr.set}` is empty, so it has no {expr.end} member"
                self.undefined(frame, np.asarray(not len(codes)), expr, why, "check its data")
                return np.asarray(codes[0 if expr.end == "first" else -1] if len(codes) else 0)
            case x.Ord():
                return np.asarray(self.value(expr.member, frame) + 1.0)
            case x.Numeral():
                return lookup.numeral(self, expr, frame)
            case x.PeriodFact():
                return dates.fact(self, expr, frame)
            case x.During():
                return dates.during(self, expr, frame)
            case x.DatePlace():
                return dates.place(self, expr, frame)
            case x.Count():
                return np.asarray(float(len(self.store.sets[expr.set])))
            case x.Fallback():
                found, outside = lookup.values_inside(self, expr.ref, frame)
                if outside is not None:
                    keys = self.store.values[expr.ref.name].keys
                    slips.else_in_gap(self, expr, keys, frame, outside)
                return self.patched(found, outside, expr.otherwise, frame)
            case x.ScenarioValue():
                known = self.store.scenario_values.get((expr.scenario, expr.name))
                self.undefined(frame, np.asarray(known is None), expr, "this has no value", "")
                return np.asarray(known or 0.0)
            case x.Add():
                terms = zip((self.value(t, frame) for t in expr.terms), expr.negated, strict=True)
                return noise.total([np.asarray(0.0 - t) if minus else t for t, minus in terms])
            case x.Arithmetic():
                return functions.arithmetic(self, expr, frame)
            case x.Call():
                return functions.call(self, expr, frame)
            case x.AsNumber():
                return self.value(expr.condition, frame).astype(float)
            case x.Compare():
                return self._compare(expr, frame)
            case x.In():
                columns, beyond = lookup.codes(self, expr.elements, frame)
                found = self.store.sets[expr.set].find(columns, frame.size) >= 0
                return found if beyond is None else found & ~beyond
            case x.Logic():
                return self._logic(expr, frame)
            case x.Not():
                return np.asarray(~self.value(expr.operand, frame))
            case x.If():
                return self._choose(expr, frame)
            case x.Aggregate():
                inner, owners = joining.rows_of(self, expr.domain, frame)
                return functions.reduce(self, expr, frame, self.column(expr.body, inner), owners)
            case x.Bound():
                return self._bound(expr, frame)
            case _:
                assert_never(expr)

    def patched(self, values: Array, rows: Mask | None, expr: x.Expr, frame: Frame) -> Array:
        """The values, with `expr` in their place at some rows."""
        if rows is None:
            return values
        values = np.array(np.broadcast_to(values, frame.size))
        values[rows] = self.value(expr, frame.take(np.flatnonzero(rows)))
        return values

    def _choose(self, expr: x.If, frame: Frame) -> Array:
        holds = self.column(expr.condition, frame)
        if holds.all() or not holds.any():
            return self.value(expr.then if holds.all() else expr.otherwise, frame)
        then = self.value(expr.then, frame.take(np.flatnonzero(holds)))
        values = np.zeros(frame.size, dtype=then.dtype)
        values[holds] = then
        return self.patched(values, ~holds, expr.otherwise, frame)

    def _logic(self, expr: x.Logic, frame: Frame) -> Array:
        result = self.column(expr.operands[0], frame)
        for operand in expr.operands[1:]:
            result = self.patched(result, result if expr.op == "and" else ~result, operand, frame)
        return result

    def _member(self, expr: x.Member, frame: Frame) -> Array:
        members = self.store.members[expr.root]
        code = members.codes.get(expr.key)

        def fault(row: int, alike: str) -> SpecError:
            return unknown_member(expr.key, members, expr.span)

        self.fail(frame, np.asarray(code is None), fault, absent=True)
        return np.asarray(code or 0)

    def _shift(self, expr: x.Shift, frame: Frame) -> Array:
        steps = noise.whole(self.value(expr.steps, frame))
        broken = steps != np.floor(steps)

        def fault(row: int, alike: str) -> SpecError:
            step = figure(abs(float(np.broadcast_to(steps, frame.size)[row])))
            message = f"`{show(expr)}` steps by {step} periods{self.where(frame, row)}{alike}"
            return error("bad-value", expr.span, message, "round the step with `ceil` or `floor`")

        self.fail(frame, broken, fault)
        whole: Ints = np.clip(np.where(broken, 0, steps), -_FARTHEST, _FARTHEST).astype(np.int64)
        return np.asarray(self.value(expr.base, frame) + whole)

    def _compare(self, expr: x.Compare, frame: Frame) -> Array:
        if isinstance(expr.right, x.DatePlace):
            return np.asarray(noise.ORDER[expr.op](*dates.compared(self, expr, expr.right, frame)))
        left = self.defined(self.value(expr.left, frame), frame, expr.left)
        right = self.defined(self.value(expr.right, frame), frame, expr.right)
        if left.dtype.kind != "f":
            return np.asarray(noise.ORDER[expr.op](left, right))
        slack = None
        if expr.within is not None:
            size = np.maximum(np.abs(left), np.abs(right))
            slack = self.value(expr.within, frame) + noise.tolerance(size)
        elif expr.tolerant:
            slack = 1e-6 * np.maximum(1, np.maximum(np.abs(left), np.abs(right)))
        return noise.compare(left, expr.op, right, slack)

    def _bound(self, expr: x.Bound, frame: Frame) -> Array:
        values = self.value(expr.value, frame)
        if self.blame is not None:
            named = self.store.model.named
            user = named[self.blame]
            user = named.get(user.title, user)

            def fault(row: int, alike: str) -> SpecError:
                declared = named[expr.var].span
                return no_bound(expr, user, declared, self.where(frame, row))

            self.fail(frame, np.isinf(values), fault)
        return values
