"""The data for changes.js, which shows what changed between any two of some results."""

from collections.abc import Mapping, Sequence

import polars as pl

from spec_compiler.plans import diff
from spec_compiler.plans.saved import SavedPlan
from spec_compiler.reports.change_notices import notices
from spec_compiler.reports.html import page
from spec_compiler.reports.html.columns import Column, Payload
from spec_compiler.reports.wording import heading, unit_text


def changes_piece(results: Mapping[str, SavedPlan], payload: Payload) -> str:
    saved = [*results.values()]
    figures = [{**one._asdict(), "name": heading(one.name)} for one in diff.figures(saved)]
    decisions = [
        {
            "name": heading(one.name),
            "unit": unit_text(one.unit),
            "isLevel": one.is_level,
            "leastChange": one.least_change,
            "data": payload.table(_columns(one)),
        }
        for one in diff.decisions(saved)
        if one.frame.height
    ]
    content = {"cases": [*results], "figures": figures, "decisions": decisions}
    return payload.add(
        content
        | {
            "noise": [diff.NOISE_SHARE, diff.MOST_NOISE],
            "planned": all(one.has_plan for one in saved),
        }
    )


def _columns(decision: diff.Decision) -> list[Column]:
    """The members, and then the values in each result."""
    every, columns = decision.frame.get_columns(), []
    for title, cells in zip(decision.indices, every, strict=False):
        labels = cells.unique(maintain_order=True)
        codes = cells.cast(pl.Enum(labels)).to_physical().to_numpy()
        columns.append(Column(heading(title), codes, labels=tuple(labels)))
    return columns + [Column("", values.to_numpy()) for values in every[len(columns) :]]


def diff_report(old: SavedPlan, new: SavedPlan, names: Sequence[str]) -> str:
    payload = Payload()
    titles = [*names] if names[0] != names[1] else [f"{names[0]} (old)", f"{names[1]} (new)"]
    results = dict(zip(titles, (old, new), strict=True))
    return page.render(
        "diff.html",
        payload,
        styles=["plan.css", "grid.css"],
        scripts=["changes.js"],
        model=new.about.get("model") or "plan",
        results=results,
        notices=notices(old, new, titles),
        changes=changes_piece(results, payload),
    )
