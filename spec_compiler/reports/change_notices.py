"""What to know before reading a diff."""

from collections.abc import Iterator, Sequence
from typing import Any

from spec_compiler.diagnostics.phrases import listing
from spec_compiler.plans import diff
from spec_compiler.plans.labels import are_comparable
from spec_compiler.plans.saved import SavedPlan
from spec_compiler.reports.notices import Notice, gathered


def notices(old: SavedPlan, new: SavedPlan, names: Sequence[str] = ("old", "new")) -> list[Notice]:
    """Give the remarks on a diff, and then the diagnostics of each of its plans."""
    titles = names if names[0] != names[1] else ("old", "new")
    diagnostics = {titles[0]: _diagnostics(old), titles[1]: _diagnostics(new)}
    remarks = [Notice("warning", message) for message in _unlikenesses(old, new)]
    return remarks + unmatched([old, new]) + gathered(diagnostics)


def unmatched(plans: Sequence[SavedPlan]) -> list[Notice]:
    """Warn of the decisions that cannot be compared."""
    names = diff.unmatched(plans)
    message = "these decisions differ in their unit or their indices, and are not compared"
    return [Notice("warning", f"{message}: {listing(names, most=len(names))}")] if names else []


def _diagnostics(plan: SavedPlan) -> list[dict[str, Any]]:
    """Give the warnings on how a plan was read, and then what was saved with it."""
    parts = [part for figure in plan.figures.values() for part in figure.tables]
    warnings = [*plan.warnings, *(warning for part in parts for warning in part.warnings)]
    return [warning.as_json() for warning in warnings] + plan.diagnostics


def _unlikenesses(old: SavedPlan, new: SavedPlan) -> Iterator[str]:
    models = [plan.about.get("model") for plan in (old, new)]
    if all(models) and models[0] != models[1]:
        yield "these results are of different models, and are matched by their names alone"
    for figure in diff.figures([old, new]):
        if figure.group != "breakdown" and not are_comparable(*figure.units):
            before, after = figure.units
            yield f"`{figure.name}` was in {before} and is in {after}: no change is given"
    for plan in (old, new):
        if plan.is_partial and old.figures.keys() | new.figures.keys() != plan.figures.keys():
            yield f"`{plan.source}` lacks some tables, and only those that it has are compared"
