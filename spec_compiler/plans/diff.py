"""What changed between saved results: their figures side by side, and the decisions that moved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.printer import plain_member
from spec_compiler.reports.notices import Notice, gathered
from spec_compiler.reports.reading import Saved, SavedFigure
from spec_compiler.reports.wording import are_comparable, unit_text
from spec_compiler.results.result import Scalar, finite

# Two values differ if they are further apart than this share of the larger, or of 1.
TOLERANCE = 1e-6
_MOST_ENTRIES = 12  # an indexed KPI with more is not listed among the figures
_CHAIN_FIGURES = ("total_criterion", "total_time")


class Figure(NamedTuple):
    """One number or text in each result. `group` is "objective", "breakdown" or "kpis"."""

    group: str
    name: str
    values: list[Scalar]
    units: list[str]  # in each result, or empty
    percent: bool = False

    @property
    def unit(self) -> str | None:
        """The unit of all the values that there are, or None if they differ in it."""
        pairs = zip(self.units, self.values, strict=True)
        units = {unit for unit, value in pairs if value is not None} or {""}
        return units.pop() if len(units) == 1 else None


class Decision(NamedTuple):
    """`frame` has a column for each index, and then the values in each result, with 0 for none.

    The entries of a level, such as a stock, do not add up over time.
    """

    name: str
    unit: str | None
    indices: tuple[str, ...]
    frame: pl.DataFrame
    is_level: bool = False


@dataclass(frozen=True)
class Moved:
    """`entries` are those of a decision that differ, with `old`, `new` and `change`, largest first.

    `share` is all the change, over the larger of the two plans' sums of sizes.
    """

    decision: Decision
    entries: pl.DataFrame
    old_total: float
    new_total: float
    share: float


def figures(results: Sequence[Saved]) -> list[Figure]:
    names = {saved.objective_name for saved in results} - {None}
    units = [unit_text(saved.unit) for saved in results]
    title = str(names.pop()) if len(names) == 1 else "objective"
    found = [Figure("objective", title, [saved.objective for saved in results], units)]
    # Terms can only be set beside terms, and a folder or an older file has none.
    is_named = all(saved.terms and "(remainder)" not in saved.terms for saved in results)
    parts = [saved.terms if is_named else saved.breakdown for saved in results]
    parts = parts if all(saved.has_plan for saved in results) else []
    for name in dict.fromkeys(name for own in parts for name in own):
        found.append(Figure("breakdown", name, [own.get(name) for own in parts], units))
    for name, alike in _by_name(results):
        sample, kind = _described(alike)
        listed = kind == "kpi" and sample.frame.height <= _MOST_ENTRIES
        unknown = kind is None and sample.is_scalar and name not in (title, *results[0].breakdown)
        is_built_in = name in _CHAIN_FIGURES and any(saved.is_chain for saved in results)
        if (listed or unknown) and not is_built_in:
            found += _kpis(name, alike)
    return found


def _kpis(name: str, alike: Sequence[SavedFigure | None]) -> Iterator[Figure]:
    units = [unit_text(one.unit) if one else "" for one in alike]
    cells = [{row[:-1]: row[-1] for row in one.frame.rows()} if one else {} for one in alike]
    percent = any(one.percent for one in alike if one) and not any(units)
    for key in dict.fromkeys(key for own in cells for key in own):
        entry = f"{name}[{', '.join(key)}]" if key else name
        yield Figure("kpis", entry, [_value(own.get(key)) for own in cells], units, percent)


def _by_name(results: Sequence[Saved]) -> Iterator[tuple[str, list[SavedFigure | None]]]:
    for name in dict.fromkeys(name for saved in results for name in saved.figures):
        yield name, [saved.figures.get(name) for saved in results]


def _described(alike: Sequence[SavedFigure | None]) -> tuple[SavedFigure, str | None]:
    """The one that tells most about a figure, and its kind if any tells that."""
    given = [one for one in alike if one is not None]
    kind = next(filter(None, (one.kind for one in given)), None)
    return max(given, key=lambda one: (one.frame.width, len(one.index))), kind


def _value(text: str | None) -> Scalar:
    try:
        return finite(float(text)) if text else None
    except ValueError:
        return {"true": True, "false": False}.get(str(text).lower(), text)


def _vars(results: Sequence[Saved]) -> Iterator[tuple[str, list[SavedFigure | None]]]:
    """The vars. A file that does not tell them apart gives all its tables."""
    if not all(saved.has_plan for saved in results):
        return
    for name, alike in _by_name(results):
        sample, kind = _described(alike)
        if kind == "var" or (kind is None and sample.frame.width > 1):
            yield name, alike


def _can_be_matched(alike: Sequence[SavedFigure | None]) -> bool:
    """Whether the figures of one name agree in their unit and their number of indices."""
    given = [figure for figure in alike if figure is not None]
    units = {unit_text(figure.unit) for figure in given} - {""}
    widths = {figure.frame.width for figure in given} - {0}
    return len(units) <= 1 and len(widths) <= 1


def unmatched(results: Sequence[Saved]) -> list[Notice]:
    """Warns of the decisions that `decisions` leaves out."""
    names = [name for name, alike in _vars(results) if not _can_be_matched(alike)]
    message = "these decisions differ in their unit or their indices, and are not compared"
    return [Notice("warning", f"{message}: {listing(names, most=len(names))}")] if names else []


def remarks(old: Saved, new: Saved) -> list[Notice]:
    """Warns of what makes two results unlike."""
    messages = []
    if len({old.about.get("model"), new.about.get("model")} - {None}) > 1:
        messages.append(
            "these results are of different models, and are matched by their names alone"
        )
    for figure in figures([old, new]):
        if figure.group != "breakdown" and not are_comparable(*figure.units):
            before, after = figure.units
            messages.append(
                f"`{figure.name}` was in {before} and is in {after}: no change is given"
            )
    return [Notice("warning", message) for message in messages] + unmatched([old, new])


def notices(old: Saved, new: Saved, names: Sequence[str] = ("old", "new")) -> list[Notice]:
    """The remarks on a diff, and then the diagnostics that were saved with its results."""
    titles = names if names[0] != names[1] else ("old", "new")
    diagnostics = {titles[0]: old.diagnostics, titles[1]: new.diagnostics}
    return remarks(old, new) + gathered(diagnostics)


def decisions(results: Sequence[Saved]) -> Iterator[Decision]:
    """The vars that can be compared, entry by entry."""
    levels = {name for saved in results for name in saved.about.get("levels", "").split(", ")}
    for name, alike in _vars(results):
        if not _can_be_matched(alike):
            continue
        sample, _ = _described(alike)
        hedges = [(saved, one) for saved, one in zip(results, alike, strict=True) if saved.hedged]
        if any(one is None for _, one in hedges):
            continue  # it adapts to each outcome there
        keys, count = sample.frame.columns[:-1], len(results)
        parts = [
            one.frame.select(
                *keys, case=pl.lit(case), value=pl.last().cast(pl.Float64, strict=False)
            )
            for case, one in enumerate(alike)
            if one is not None and one.frame.width == sample.frame.width > 0
        ]
        if parts and not (every := pl.concat(parts))["value"].has_nulls():
            for root, known in (pair for saved, _ in hedges for pair in saved.members.items()):
                if root.lower() in sample.index:
                    every = every.filter(pl.nth(sample.index.index(root.lower())).is_in(known))
            sums = [
                pl.col("value").filter(pl.col("case") == at).sum().alias(f"v{at}")
                for at in range(count)
            ]
            frame = (
                every.group_by(keys, maintain_order=True).agg(sums) if keys else every.select(sums)
            )
            index = sample.index or tuple(f"index {at + 1}" for at in range(len(keys)))
            yield Decision(name, sample.unit, index, frame, name in levels)


def moved(old: Saved, new: Saved) -> list[Moved]:
    """Those that changed, by the share of them that did."""
    found, (before, after) = [], (pl.col("old"), pl.col("new"))
    for decision in decisions([old, new]):
        frame = decision.frame.rename({"v0": "old", "v1": "new"}).with_columns(
            change=after - before
        )
        size = pl.col("change").abs()
        entries = frame.filter(size > TOLERANCE * pl.max_horizontal(before.abs(), after.abs(), 1))
        if entries.height:
            whole = frame.select(pl.max_horizontal(before.abs().sum(), after.abs().sum())).item()
            share = entries.select(size.sum()).item() / whole
            ranked = entries.sort(size.round(6), descending=True, maintain_order=True)
            found.append(
                Moved(decision, ranked, float(frame["old"].sum()), float(frame["new"].sum()), share)
            )
    return sorted(found, key=lambda one: -one.share)


def change(figure: Figure) -> float | None:
    """From the first result to the last. A term that only one has counts as 0 in the other."""
    if not are_comparable(figure.units[0], figure.units[-1]):
        return None
    old, new = figure.values[0], figure.values[-1]
    if figure.group == "breakdown":
        old, new = old or 0.0, new or 0.0
    return new - old if isinstance(old, float) and isinstance(new, float) else None


def as_json(old: Saved, new: Saved) -> dict[str, Any]:
    content: dict[str, Any] = {
        "status": {"old": old.status, "new": new.status},
        "breakdown": {},
        "kpis": {},
    }
    for figure in figures([old, new]):
        pair = {"old": figure.values[0], "new": figure.values[1], "change": change(figure)}
        if not are_comparable(*figure.units):
            pair |= {"old_unit": figure.units[0], "new_unit": figure.units[1]}
        if figure.group == "objective":
            content["objective"] = pair
        else:
            content[figure.group][figure.name] = pair
    content["decisions"] = {
        one.decision.name: {
            "total": {
                "old": one.old_total,
                "new": one.new_total,
                "change": one.new_total - one.old_total,
            },
            "entries": [
                {"index": [*map(plain_member, index)], "old": before, "new": after, "change": step}
                for *index, before, after, step in one.entries.iter_rows()
            ],
        }
        for one in moved(old, new)
    }
    content["diagnostics"] = [notice.as_json() for notice in notices(old, new)]
    return content
