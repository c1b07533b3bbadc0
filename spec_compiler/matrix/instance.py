"""A core model bound to its data: the way in to this stage."""

import copy
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from spec_compiler.data.arrays import Floats, first_and_count
from spec_compiler.data.binding.horizon import time_unit
from spec_compiler.data.tables import Tables
from spec_compiler.diagnostics import Diagnostic, SpecError, error
from spec_compiler.diagnostics.bugs import compiling
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.evaluation import joining, slips
from spec_compiler.evaluation.evaluator import Evaluator, Failures
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.params import define_param
from spec_compiler.evaluation.sets import define_set
from spec_compiler.evaluation.store import Store, Values
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.ir.printer import show
from spec_compiler.ir.walk import uses
from spec_compiler.limits import Limits
from spec_compiler.matrix.assembly import Assembly
from spec_compiler.matrix.matrix import Matrix, joined

# Told what is being worked on, and how many of how many steps are done, as `Control.begin` is.
Progress = Callable[[str, int, int], None]


def no_progress(what: str, done: int, total: int) -> None:
    """Show nothing."""


class Instance:
    """A model with its data, which is evaluated as it is needed, and perhaps with a plan."""

    def __init__(self, model: Model, tables: Tables, limits: Limits) -> None:
        self.model = model
        self.tables = tables
        self.store = Store(model, limits)
        self.ev = Evaluator(self.store)
        self.done: set[str] = set()
        self._has_durations = any(time_unit(p.unit or "") for p in model.all(d.Param))
        self._has_texts = any(param.type == "text" for param in model.all(d.Param))

    @property
    def static_data(self) -> list[d.Set | d.Param]:
        """The sets and params that need no centre to be solved first."""
        waiting: set[str] = set()
        found: list[d.Set | d.Param] = []
        for declared in self.model.declarations:
            if isinstance(declared, d.Set | d.Param) and waiting.isdisjoint(uses(declared)):
                found.append(declared)
            else:
                waiting.add(declared.name)
        return found

    def build(self, centre: str | None = None, progress: Progress = no_progress) -> Matrix:
        """Build one centre's matrix. The centres that instruct it must have their plans."""
        assembly = Assembly(self.ev)
        wanted = [
            found
            for found in self.model.declarations
            if found.centre in (None, centre) and not after_solving(found)
        ]
        self.work(wanted, assembly, progress)
        with np.errstate(all="ignore"):
            objectives = self.model.objective(centre), self.model.earlier_ranks(centre)
            return assembly.matrix(centre or self.model.name, *objectives)

    def work(
        self,
        declarations: Iterable[d.Decl],
        assembly: Assembly | None = None,
        progress: Progress = no_progress,
    ) -> None:
        """Evaluate each in turn. Raises every error that does not follow from another."""
        assembly = assembly or Assembly(self.ev)
        pending = [found for found in declarations if found.name not in self.done]
        faults: list[Diagnostic] = []
        failed: set[str] = set()
        for step, found in enumerate(pending):
            progress(found.title, step, len(pending))
            if failed and failed.intersection((*uses(found), found.title)):
                failed.add(found.name)
                continue
            try:
                with self.evaluating(found):
                    self._evaluate(found, assembly)
            except SpecError as fault:
                faults += fault.diagnostics
                failed.update((found.name, found.title))
        self.store.note(*(note for note in self.tables.notes if note not in self.store.notes))
        if faults:
            raise SpecError(*self.store.notes, *distinct(faults))

    @contextmanager
    def evaluating(self, found: d.Decl) -> Iterator[None]:
        # NaN and infinity are checked for where they matter, with a place in the spec.
        with compiling(found.title, found.span), np.errstate(all="ignore"):
            yield

    def _evaluate(self, found: d.Decl, assembly: Assembly) -> None:
        match found:
            case d.Set():
                define_set(self.ev, found, self.tables)
            case d.Param():
                define_param(self.ev, found, self.tables)
            case d.Check():
                if (message := self.failure(found)) is not None:
                    hint = (
                        "mend the data" if found.hidden else f"it needs `{show(found.condition)}`"
                    )
                    raise error(found.code, found.span, message, hint)
            case d.Var():
                assembly.add_var(found)
            case d.Let() | d.Objective():
                assembly.add_let(found)
            case d.Constraint():
                assembly.add_constraint(found)
        if self._has_durations:
            self.store.note_once(*slips.step_units(self.store, found))
        if self._has_texts:
            self.store.note_once(*slips.unmatched_texts(self.store, found))
        if isinstance(found, d.Set | d.Param | d.Check):
            self.done.add(found.name)

    def failure(self, check: d.Check) -> str | None:
        keys = joining.keys_of(self.ev, check.domain)
        failing = ~self.ev.column(check.condition, Frame.over(check.domain.indices, keys))
        if not failing.any():
            return None
        row, count = first_and_count(failing)
        entry = self.store.entry_at(check.title, check.domain.indices, keys, row)
        return f"`{entry}`: {check.message or 'the check fails'}{and_alike(count)}"

    def with_plan(self, matrix: Matrix, plan: Floats, centre: str | None = None) -> "Instance":
        """Give an instance in which a plan is the values of a centre's vars and lets.

        It shares the data, and leaves this one as it was. A var that stands for a `max`, `min` or
        `abs` gets its true value.
        """
        planned = copy.copy(self)
        planned.store = self.store.copy()
        planned.ev = Evaluator(planned.store)
        planned.done = set(self.done)
        for block in matrix.columns:
            planned.store.values[block.var.name] = Values(block.keys, plan[block.places])
        for declaration in self.model.declarations:
            if declaration.centre == centre:
                planned._follow_plan(declaration)
        return planned

    def _follow_plan(self, declaration: d.Decl) -> None:
        if isinstance(declaration, d.Let | d.Objective):
            self.work_out(declaration)
        elif isinstance(declaration, d.Var) and declaration.stands_for:
            keys = self.store.values[declaration.name].keys
            with self.evaluating(declaration):
                frame = Frame.over(declaration.domain.indices, keys)
                true_values = self.ev.column(declaration.stands_for, frame).astype(float)
            self.store.values[declaration.name] = Values(keys, true_values)

    def plan_of(self, matrix: Matrix) -> Floats:
        """The values that this instance's plan gives to a matrix's columns."""
        return joined([self.store.values[block.var.name].data for block in matrix.columns], float)

    def __copy__(self) -> "Instance":
        twin = object.__new__(Instance)
        twin.__dict__.update(self.__dict__)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """The tables and their accounts stay behind. Another process needs only the values."""
        store = replace(self.store, tallies={})
        state = self.__dict__ | {"store": store, "ev": Evaluator(store)}
        state.pop("tables", None)
        return state

    def work_out(self, found: d.Let | d.Objective | d.Kpi) -> Values:
        """A value on the plan. Where its arithmetic fails, it is undefined."""
        with self.evaluating(found):
            keys = joining.keys_of(self.ev, found.domain)
            frame = Frame.over(found.domain.indices, keys)
            failures = Failures.on(frame, everything=False) if isinstance(found, d.Kpi) else None
            ev = Evaluator(self.store, failures)
            data = ev.column(found.expr, frame)
            if failures is not None:
                ev.defined(data, frame, found.expr)
        undefined = failures.rows if failures is not None and failures.rows.any() else None
        self.store.values[found.name] = Values(keys, data, undefined=undefined)
        return self.store.values[found.name]


def after_solving(found: d.Decl) -> bool:
    return isinstance(found, d.Kpi | d.Expect) or (isinstance(found, d.Check) and found.solved)


def distinct(faults: list[Diagnostic]) -> list[Diagnostic]:
    """One bad cell or missing source may trip several declarations."""
    once: dict[object, Diagnostic] = {}
    for fault in faults:
        anywhere = fault.code in ("no-source", "missing-table", "missing-value")
        once.setdefault((fault.message, None if anywhere else fault.span), fault)
    return list(once.values())
