"""`--fix` over a whole run: what is held in each centre, and the account of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error, warning
from spec_compiler.diagnostics.phrases import counted, did_you_mean, listing
from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Var
from spec_compiler.ir.model import Model
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.selection import Selection
from spec_compiler.plans.matching import MatchedPlan, match_plan
from spec_compiler.plans.saved import SavedPlan
from spec_compiler.solving.modes.fix import violations
from spec_compiler.solving.modes.fix.holding import Holding


@dataclass
class Fix:
    """A plan to hold, with the part of it that is selected and what each centre has held."""

    plan: SavedPlan
    selection: Selection
    holdings: list[Holding] = field(default_factory=list)
    _moves: list[float] = field(default_factory=list)

    def check(self, model: Model) -> None:
        """Refuse a plan that has none of the chosen decisions."""
        chosen = [var.name for var in model.all(Var) if self.selection.takes(var, model)]
        if chosen and not self.plan.figures.keys() & chosen:
            has = [*self.plan.figures, *self.plan.unknown_names]
            hint = f"it has {listing(has)}" if has else "give a result that has a plan"
            if self.plan.unknown_names and not self.plan.figures:
                hint += f", but a table is named after its var, as in `{chosen[0]}.csv`"
            message = f"`{self.plan.source}` has no values for {listing(chosen, 'or')}"
            raise error("nothing-fixed", self._span, message, hint)

    @property
    def _span(self) -> Span:
        return Span.start_of(self.plan.source)

    def match(self, matrix: Matrix, store: Store) -> MatchedPlan:
        """Find the chosen columns of a matrix that the plan has values for."""
        self.selection.check(store)
        return match_plan(self.plan, self.selection, matrix, store)

    def hold(self, matrix: Matrix, store: Store, held: MatchedPlan) -> Holding:
        """Give the mode that holds those columns, and keep it for the account."""
        self.holdings.append(Holding(matrix, store, held, max(self._moves, default=0)))
        if len(self.holdings) == len(store.model.stages):
            self._refuse_no_match()
        return self.holdings[-1]

    def _refuse_no_match(self) -> None:
        """Refuse a plan whose every row is lost, which is not one that does nothing."""
        has_matches = any(holding.held.matches for holding in self.holdings)
        is_lost = self._total("unmatched") and not has_matches
        if is_lost or not self._total("held"):
            message = f"nothing in `{self.plan.source}` matches the decisions that are chosen"
            hint = "its members or its periods may be other than those of this data"
            fault = error("nothing-fixed", self._span, message, hint)
            why = (
                note
                for holding in self.holdings
                for note in (*holding.held.remarks, *holding.held.warnings)
            )
            raise SpecError(*fault.diagnostics, *why)

    def findings(self, plan: Floats | None) -> list[Diagnostic]:
        """Report the rules that the latest centre's held values break, and note how they moved."""
        holding = self.holdings[-1]
        hint = "change the plan, or hold less of it"
        self._moves += [] if plan is None else holding.moves(plan).tolist()
        if (
            self.selection.names is None
            and sum(count["held"] > 0 for count in self.counts.values()) > 1
        ):
            hint = "change the plan, or name what to hold with `--only`, and the rest will follow"
        return [violations.described(rule, holding.store, hint) for rule in holding.broken]

    @property
    def counts(self) -> dict[str, dict[str, int]]:
        return {
            name: count for holding in self.holdings for name, count in holding.held.counts.items()
        }

    def _total(self, kind: str) -> int:
        return sum(count[kind] for count in self.counts.values())

    def as_json(self) -> dict[str, Any]:
        broken = [
            entry
            for holding in self.holdings
            for rule in holding.broken
            for entry in violations.as_json(rule, holding.store)
        ]
        return {"plan": self.plan.source, "decisions": self.counts, "broken": broken}

    def diagnostics(self, model: Model) -> Iterator[Diagnostic]:
        variables = [var for var in model.all(Var) if not var.hidden]
        for name, span in self.plan.unknown_names.items() if self.selection.names is None else ():
            hint = did_you_mean(name, [v.name for v in variables], "it may be from another spec")
            yield warning("not-fixed", span, f"the plan's `{name}` is not in this model", hint)
        chosen = [var.name for var in variables if self.selection.takes(var, model)]
        lacking = [name for name in chosen if name in self.counts and name not in self.plan.figures]
        if lacking and self.selection.names is not None:
            message = f"the plan has no values for {listing(lacking)}"
            yield warning("not-fixed", self._span, message, "they are optimised with the rest")
        yield from self.plan.warnings
        for holding in self.holdings:
            yield from (*holding.held.remarks, *holding.held.warnings)
        held = self._total("held")
        free = self._total("free")
        message = f"the plan fixes {counted(held, 'value')}, and leaves {free:,} free"
        if not any(holding.held.values.any() for holding in self.holdings):
            message += "; all that it fixes is 0"
        if outside := self._total("outside"):
            message += f"; it has {outside:,} more in periods that are not in this horizon"
        absent = f"it has no values for {listing(lacking)}" if lacking else None
        yield Diagnostic("fixed", "note", self._span, message, absent)
        if self._moves:
            message = f"{counted(len(self._moves), 'fixed value')} moved, by at most "
            message += f"{max(self._moves):.3g}, to make up for rounding"
            yield Diagnostic("fixed", "note", self._span, message, "save more decimals to avoid it")
