"""The data for grid.js and flows.js: the plan's grids, its heat maps, and what flows where."""

from typing import NamedTuple

import numpy as np

from spec_compiler.ir.model import Model
from spec_compiler.matrix.instance import Instance
from spec_compiler.reports import grids
from spec_compiler.reports.grids import Grid
from spec_compiler.reports.html.columns import Column, Payload
from spec_compiler.reports.lanes import Lanes
from spec_compiler.reports.wording import unit_text
from spec_compiler.results.result import Result

_BADGES = {"decision": "Decision", "ledger": "Stock", "calculated": "Calculated"}


class Card(NamedTuple):
    """`data` names a piece with the grid's table and its layout."""

    name: str
    doc: str
    badge: str
    data: str
    is_idle: bool = False


class Views(NamedTuple):
    plan: list[Card]
    flows: list[Card]
    limits: list[Card]


def views(typed: Model, instance: Instance, result: Result, payload: Payload) -> Views:
    store, plan, flows = instance.store, [], []
    lanes = Lanes(typed)
    for found in (*grids.decisions(typed, store), *grids.calculated(store)):
        if found.domain.indices and len(store.values[found.name].keys):
            grid = grids.grid_of(typed, instance, found)
            table, idle = _table(grid, payload), not any(line.values.any() for line in grid.lines)
            plan.append(
                Card(grid.name, grid.doc, _BADGES[grid.kind], _piece(grid, table, payload), idle)
            )
            if not idle and not grid.is_level and (ends := lanes.ends(grid.name)):
                badge = " → ".join(grid.axes[end].title for end in ends)
                flows.append(Card(grid.name, grid.doc, badge, _piece(grid, table, payload, ends)))
    limits = []
    for name, usage in result.usage.items():
        grid = grids.limit_grid(store, name, usage)
        badge = "at least" if usage.is_floor else "at most"
        badge += "" if usage.peak is None else f" · peak {usage.peak:.0%}"
        limits.append(card_of(grid, badge, payload))
    return Views(sorted(plan, key=lambda card: card.is_idle), flows, limits)


def card_of(grid: Grid, badge: str, payload: Payload) -> Card:
    return Card(grid.name, grid.doc, badge, _piece(grid, _table(grid, payload), payload))


def _table(grid: Grid, payload: Payload) -> str:
    """A share is worked out in the browser."""
    columns = [Column(a.title, a.codes, labels=tuple(a.members.keys.to_list())) for a in grid.axes]
    return payload.table(
        [*columns, *(Column(one.title, one.values) for one in grid.lines if not one.is_share)]
    )


def _piece(grid: Grid, table: str, payload: Payload, ends: tuple[int, int] | None = None) -> str:
    amounts = np.concatenate([line.values for line in grid.lines if not line.is_share])
    layout = {
        "table": table,
        "kind": grid.kind,
        "unit": unit_text(grid.unit),
        "across": grid.across,
        "isLevel": grid.is_level,
    }
    totals = [line.total for line in grid.lines]
    return payload.add(
        layout | {"totals": totals, "decimals": grids.decimals(amounts), "ends": ends}
    )
