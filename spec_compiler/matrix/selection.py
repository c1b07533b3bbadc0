"""The decisions that `--only` and `--until` choose."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Mask
from spec_compiler.data.binding.members import Members
from spec_compiler.data.periods import moments
from spec_compiler.data.periods.calendar import AFTER, BEFORE, BETWEEN
from spec_compiler.data.table import Column
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import uses
from spec_compiler.matrix.matrix import Matrix, joined
from spec_compiler.options import Chosen


@dataclass(frozen=True)
class Selection:
    """Some entries of some vars. `names` are whole names, or None for all that results show."""

    names: tuple[str, ...] | None = None
    until: str | None = None
    flag: str = "--until"  # that gave the period

    @staticmethod
    def of(chosen: Chosen, model: Model) -> "Selection":
        """Select by names as a user gives them: of vars, or of constructs for all their vars."""
        names = (
            var for name in chosen.names for var in _vars_named(name, model, chosen.names_flag)
        )
        return Selection(tuple(dict.fromkeys(names)) or None, chosen.last_period, chosen.until_flag)

    def takes(self, var: d.Var, model: Model) -> bool:
        """Say whether a var is selected. `until` alone leaves out one that has no period."""
        if var.hidden or self.names is not None:
            return var.name in (self.names or ())
        return self.until is None or bool(time_roots([var], model))

    def entries(self, var: d.Var, keys: Keys, store: Store) -> Mask:
        """Find the selected entries of a var. One with several periods goes by the earliest."""
        taken = self.takes(var, store.model)
        roots = time_roots([var], store.model)
        if not taken or self.until is None or not roots:
            return np.full(len(keys), taken)
        early = [
            keys.column(place) < self.periods(index.root, store)
            for place, index in enumerate(var.domain.indices)
            if index.root in roots
        ]
        return np.asarray(np.any(early, axis=0))

    def columns(self, matrix: Matrix, store: Store) -> Mask:
        return joined([self.entries(b.var, b.keys, store) for b in matrix.columns], bool)

    def periods(self, root: str, store: Store) -> int:
        """How many of a root set's periods are chosen."""
        members = store.members[root]
        if self.until is None or (code := _code(self.until, members, store.model)) == AFTER:
            return len(members)
        return max(code + 1, 0)

    def check(self, store: Store) -> None:
        """Refuses an `until` that is none of the periods of the chosen vars."""
        if self.until is None:
            return
        model = store.model
        roots = time_roots([var for var in model.all(d.Var) if self.takes(var, model)], model)
        if not roots:
            raise _misuse(model, f"`{self.flag}` needs a decision that has periods", "leave it out")
        sets = [store.members[root] for root in roots if root in store.members]
        if len(sets) == len(roots) and all(_code(self.until, each, model) < 0 for each in sets):
            keys = sets[0].keys
            hint = f"`{sets[0].name}` runs from `{keys[0]}` to `{keys[-1]}`" if len(keys) else ""
            names = listing([members.name for members in sets], "or")
            raise _misuse(model, f"`{self.until}` is no period of {names}", hint or "it is empty")


def time_roots(variables: Iterable[d.Var], model: Model) -> list[str]:
    roots = (index.root for var in variables for index in var.domain.indices)
    return [root for root in dict.fromkeys(roots) if model.set(root).time]


def _code(period: str, members: Members, model: Model) -> int:
    """Find a period. A date stands for the one that holds it, and a longer time for its last."""

    def dating(keys: list[str], as_dates: bool) -> list[moments.Moment | None]:
        order = model.options.date_order
        return moments.moments(keys, order, lambda _: Span.start_of("--until"), as_dates)

    code = int(members.encode(Column(pl.Series([period])), dating, loose=True)[0])
    if code == BETWEEN and members.dates is not None:
        (moment,) = dating([period], True)
        if moment is not None and moment.days is not None:
            begun = sum(day < moment.days[1] for day in members.dates.days)
            return begun - 1 if begun else BEFORE
    return code


def _vars_named(name: str, model: Model, flag: str) -> list[str]:
    variables = model.all(d.Var)
    rows = {declared.name for declared in model.all(d.Constraint)}

    def spellings(var: d.Var) -> list[str]:
        """The var that stands for a product or a `max` is no part of a construct."""
        is_own = not (var.product or var.stands_for) and var.title not in rows
        return [var.name] * (not var.hidden) + [var.title] * is_own

    known = [*dict.fromkeys(spelling for var in variables for spelling in spellings(var))]
    fitting = [spelling for spelling in known if spelling == name] or [
        spelling for spelling in known if model.centres and spelling.partition(".")[2] == name
    ]
    if len(fitting) == 1:
        return [var.name for var in variables if fitting[0] in spellings(var)]
    hint = did_you_mean(name, known, f"the decisions are {listing(known, most=12)}")
    if fitting:
        hint = f"write {listing(fitting, 'or')}"
    elif name in model.named and (rests_on := _rests_on(name, model)):
        hint = f"it follows from {listing(rests_on)}"
    raise _misuse(model, f"`{flag}` names `{name}`, which is not one of the decisions", hint)


def _rests_on(name: str, model: Model) -> list[str]:
    """The visible vars that a declaration uses, directly or through lets."""
    reached = [name]
    for known in reached:
        if known == name or isinstance(model.named[known], d.Let):
            reached += (
                used for used in dict.fromkeys(uses(model.named[known])) if used not in reached
            )
    declared = (model.named[known] for known in reached)
    return [var.name for var in declared if isinstance(var, d.Var) and not var.hidden]


def _misuse(model: Model, message: str, hint: str) -> SpecError:
    return error("usage", Span.start_of(model.span.file), message, hint)
