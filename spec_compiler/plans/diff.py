"""What changed between saved plans: their figures side by side, and the decisions that moved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.cells.cells import Reader
from spec_compiler.diagnostics import Span
from spec_compiler.ir.tables import folded
from spec_compiler.plans.labels import are_comparable, unit_text
from spec_compiler.plans.matching import given_twice
from spec_compiler.plans.members import refuse_decoded_members, respelled
from spec_compiler.plans.saved import SavedFigure, SavedPlan, SavedTable
from spec_compiler.results.result import Scalar, finite

# A change is a solver's noise if it is within this share of the value, and less than half a unit.
NOISE_SHARE = 1e-9
MOST_NOISE = 0.5
_NOISE_NEAR_ZERO = 1e-6  # or that share of a decision's largest value, if all are under 1
_MOST_ENTRIES = 12  # an indexed KPI with more is not listed among the figures
_CHAIN_FIGURES = ("total_criterion", "total_time")

_Namesakes = Sequence[SavedFigure | None]  # the figure of one name in each plan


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
    """A var in each plan. `frame` has a column for each index, and then each plan's values.

    The entries of a level, such as a stock, do not add up over time.
    """

    name: str
    unit: str | None
    indices: tuple[str, ...]
    frame: pl.DataFrame
    is_level: bool = False

    @property
    def least_change(self) -> float:
        """What a change must exceed in order to count, however small its entry is."""
        largest = np.abs(self.frame[:, len(self.indices) :].to_numpy()).max(initial=0)
        return max(_NOISE_NEAR_ZERO * min(float(largest), 1), NOISE_SHARE)


@dataclass(frozen=True)
class Moved:
    """A decision's `entries` that differ, with `old`, `new` and `change`, the largest first.

    `share` is all the change, over the larger of the two plans' sums of sizes.
    """

    decision: Decision
    entries: pl.DataFrame
    old_total: float
    new_total: float
    share: float


def figures(plans: Sequence[SavedPlan]) -> list[Figure]:
    """Set the objective, its terms and the KPIs of some plans side by side."""
    names = {plan.objective_name for plan in plans} - {None}
    units = [unit_text(plan.unit) for plan in plans]
    title = str(names.pop()) if len(names) == 1 else "objective"
    listed = [Figure("objective", title, [plan.objective for plan in plans], units)]
    # Terms can only be set beside terms, and a folder or an older file has none.
    is_named = all(plan.terms and "(remainder)" not in plan.terms for plan in plans)
    parts = [plan.terms if is_named else plan.breakdown for plan in plans]
    if not all(plan.has_plan and plan.status for plan in plans):
        parts = []
    for name in dict.fromkeys(name for terms in parts for name in terms):
        listed.append(Figure("breakdown", name, [terms.get(name) for terms in parts], units))
    for name, namesakes in _by_name(plans):
        sample, kind = _described(namesakes)
        is_kpi = kind == "kpi" and sample.frame.height <= _MOST_ENTRIES
        may_be = kind is None and sample.is_scalar and name not in (title, *plans[0].breakdown)
        is_built_in = name in _CHAIN_FIGURES and any(plan.is_chain for plan in plans)
        if (is_kpi or may_be) and not is_built_in:
            listed += _kpis(name, namesakes, any(name in plan.text_kpis for plan in plans))
    return listed


def change(figure: Figure) -> float | None:
    """Take the first value from the last. A term that only one plan has is 0 in the other."""
    if not are_comparable(figure.units[0], figure.units[-1]):
        return None
    old = figure.values[0]
    new = figure.values[-1]
    if figure.group == "breakdown":
        old = old or 0.0
        new = new or 0.0
    return new - old if isinstance(old, float) and isinstance(new, float) else None


def _kpis(name: str, namesakes: _Namesakes, is_text: bool) -> Iterator[Figure]:
    units = [unit_text(kpi.unit) if kpi else "" for kpi in namesakes]
    cells = [{row[:-1]: row[-1] for row in kpi.frame.rows()} if kpi else {} for kpi in namesakes]
    percent = any(kpi.percent for kpi in namesakes if kpi) and not any(units)
    for key in dict.fromkeys(key for entries in cells for key in entries):
        entry = f"{name}[{', '.join(key)}]" if key else name
        texts = [entries.get(key) or None for entries in cells]
        values = [text if is_text else _value(text) for text in texts]
        yield Figure("kpis", entry, values, units, percent)


def _by_name(plans: Sequence[SavedPlan]) -> Iterator[tuple[str, _Namesakes]]:
    for name in dict.fromkeys(name for plan in plans for name in plan.figures):
        yield name, [plan.figures.get(name) for plan in plans]


def _described(namesakes: _Namesakes) -> tuple[SavedFigure, str | None]:
    """Give the figure that tells most, and the kind if any of them tells that."""
    present = [figure for figure in namesakes if figure is not None]
    kind = next(filter(None, (figure.kind for figure in present)), None)
    return max(present, key=lambda f: (f.frame.width, len(f.index), f.kind is not None)), kind


def _value(text: str | None) -> Scalar:
    try:
        return finite(float(text)) if text else None
    except ValueError:
        return {"true": True, "false": False}.get(str(text).lower(), text)


def _vars(plans: Sequence[SavedPlan]) -> Iterator[tuple[str, _Namesakes]]:
    """Give the vars that every plan says something of. Some files give all their tables."""
    if not all(plan.has_plan for plan in plans):
        return
    for name, namesakes in _by_name(plans):
        sample, kind = _described(namesakes)
        # A var that a hedge lacks adapts to each outcome, and one that tables lack is free.
        lacking = (plan for plan in plans if name not in plan.figures)
        if any(plan.hedged or plan.is_partial for plan in lacking):
            continue
        if kind == "var" or (kind is None and sample.frame.width > 1):
            yield name, namesakes


def _can_be_matched(namesakes: _Namesakes) -> bool:
    """Say whether the figures of one name agree in their unit and their number of indices."""
    present = [figure for figure in namesakes if figure is not None]
    units = {unit_text(figure.unit) for figure in present} - {""}
    widths = {figure.frame.width for figure in present} - {0}
    return len(units) <= 1 and len(widths) <= 1


def unmatched(plans: Sequence[SavedPlan]) -> list[str]:
    """Name the vars that `decisions` leaves out, since their units or their indices differ."""
    return [name for name, namesakes in _vars(plans) if not _can_be_matched(namesakes)]


def decisions(plans: Sequence[SavedPlan]) -> Iterator[Decision]:
    """Set the vars that can be compared side by side, entry by entry, with 0 for none."""
    levels = {name for plan in plans for name in str(plan.about.get("levels", "")).split(", ")}
    for name, namesakes in _vars(plans):
        sample, kind = _described(namesakes)
        if not sample.tables or not _can_be_matched(namesakes):
            continue
        if kind is None and not _is_numeric(namesakes):
            continue
        keys = sample.frame.columns[:-1]
        index = sample.index or tuple(f"index {at + 1}" for at in range(len(keys)))
        every = pl.concat(
            _entries(
                name, part, _in_order(part, figure.index, index), index, [plan, *plans]
            ).with_columns(case=pl.lit(case))
            for case, (plan, figure) in enumerate(zip(plans, namesakes, strict=True))
            if figure is not None
            for part in figure.tables
        )
        for hedge in (plan for plan in plans if plan.hedged):
            every = every.filter(_is_shared(hedge, index))
        sums = [
            pl.col("value").filter(pl.col("case") == case).sum().alias(f"v{case}")
            for case in range(len(plans))
        ]
        frame = every.group_by(keys, maintain_order=True).agg(sums) if keys else every.select(sums)
        yield Decision(name, sample.unit, index, frame, name in levels)


def _is_numeric(namesakes: _Namesakes) -> bool:
    """Say whether tables of an unknown kind mostly hold numbers, as a KPI of texts does not."""
    values = np.concatenate(
        [part.numbers_if_any() for figure in namesakes if figure for part in figure.tables]
    )
    return not np.isinf(values).any() and 2 * np.isnan(values).sum() < max(len(values), 1)


def _in_order(part: SavedTable, headers: Sequence[str], index: Sequence[str]) -> list[int]:
    """Order a table's key columns like `index`: by their headers, and the rest by position."""
    names = [*map(folded, headers)]
    if len(set(names)) != len(part.keys) or len({*map(folded, index)}) != len(index):
        return part.keys
    columns = dict(zip(names, part.keys, strict=True))
    named = [columns.pop(folded(header), None) for header in index]
    others = iter(columns.values())
    return [next(others) if column is None else column for column in named]


def _entries(
    name: str, part: SavedTable, columns: list[int], index: Sequence[str], plans: list[SavedPlan]
) -> pl.DataFrame:
    """Read a table as the matcher would, by the members of the first plan that lists any."""
    values = part.numbers(Reader(name, Span.start_of(plans[0].source)))
    keys = {}
    for place, (column, header) in enumerate(zip(columns, index, strict=True)):
        for other in plans[1:]:
            refuse_decoded_members(
                plans[0], plans[0].members_under(header), other.members_under(header)
            )
        members = next(filter(None, (plan.members_under(header) for plan in plans)), [])
        keys[str(place)] = respelled(part.texts(column), members)
    frame = pl.DataFrame({**keys, "value": values})
    if keys and frame.select(*keys).is_duplicated().any():
        rows = frame.with_row_index().group_by(*keys, maintain_order=True).agg("index")
        for *members, repeats in rows.filter(pl.col("index").list.len() > 1).iter_rows():
            if values[repeats].any():
                entry = f"{name}[{', '.join(members)}]"
                raise given_twice(entry, part, values, repeats[0], repeats[-1])
    return frame


def _is_shared(hedge: SavedPlan, index: Sequence[str]) -> pl.Expr:
    """Select a hedge's entries. One with two periods is shared if either of them is."""
    is_listed: dict[str, list[pl.Expr]] = {}
    for place, header in enumerate(index):
        for root in hedge.sets_under(header):
            members = hedge.members[root]
            is_cut_short = len(members) < len(hedge.horizons.get(root, ()))
            listed = pl.col(str(place)).is_in(members)
            is_listed.setdefault("" if is_cut_short else root, []).append(listed)
    return pl.all_horizontal(True, *map(pl.any_horizontal, is_listed.values()))


def moved(old: SavedPlan, new: SavedPlan) -> list[Moved]:
    """Find the decisions that changed, those with the largest share of change first."""
    changed = []
    before = pl.col("old")
    after = pl.col("new")
    size = pl.col("change").abs()
    for decision in decisions([old, new]):
        frame = decision.frame.rename({"v0": "old", "v1": "new"})
        frame = frame.with_columns(change=after - before)
        noise = NOISE_SHARE * pl.max_horizontal(before.abs(), after.abs())
        entries = frame.filter(size > noise.clip(decision.least_change, MOST_NOISE))
        if entries.height:
            whole = frame.select(pl.max_horizontal(before.abs().sum(), after.abs().sum())).item()
            share = entries.select(size.sum()).item() / whole
            ranked = entries.sort(size.round(6), descending=True, maintain_order=True)
            totals = (float(frame["old"].sum()), float(frame["new"].sum()))
            changed.append(Moved(decision, ranked, *totals, share))
    return sorted(changed, key=lambda move: -move.share)
