"""A plan's grids as plain text."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from textwrap import wrap

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted, did_you_mean, listing
from spec_compiler.diagnostics.text import printable
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.matrix.instance import Instance
from spec_compiler.reports import grids
from spec_compiler.reports.grids import Grid, Line, Pivot
from spec_compiler.reports.terminal import aligned, shown
from spec_compiler.reports.wording import unit_text
from spec_compiler.results.result import Result, Usage

_SMALL_ENTRIES, _SMALL_LINES = 2000, 100  # a plan within both is shown whole
_FULLEST = 5
ADVICE = "To see one, add `--show {}`; for all, `--out plan.html` or `.xlsx`."


def check_shown(typed: Model, core: Model, names: Sequence[str]) -> list[str]:
    """The whole names of what `--show` asks for. A wrong one is refused before solving."""
    every = [*typed.declarations, *(found for found in core.declarations if not found.hidden)]
    known = [*dict.fromkeys(found.name for found in every if _can_show(found))]
    whole = []
    for name in names:
        fitting = [own for own in known if own == name] or [
            own for own in known if own.partition(".")[2] == name and core.centres
        ]
        if len(fitting) != 1:
            hint = did_you_mean(name, known, "name a var, a let, a KPI, a param or an inequality")
            hint = f"write {listing(fitting, 'or')}" if fitting else hint
            raise error("usage", Span.start_of(core.span.file), f"`{name}` cannot be shown", hint)
        whole += fitting
    return whole


def _can_show(found: d.Decl) -> bool:
    if isinstance(found, d.Param | d.Kpi):
        return found.type not in ("text", "member") and not found.hidden
    if isinstance(found, d.Constraint):
        return found.op != "=="
    return isinstance(found, d.Var | d.Let | d.Construct)


def plan_text(
    typed: Model,
    instance: Instance,
    result: Result,
    names: Sequence[str],
    width: int,
    advice: str = ADVICE,
) -> str:
    """What is named; or else the whole of a small plan, or how to see a large one."""
    store, lines = instance.store, []
    for name in names:
        found = []
        if name in store.values:
            found.append(grids.grid_of(typed, instance, store.model.named[name]))
        limits = (own for own in result.usage if name in (own, own.rpartition(".")[0]))
        found += (grids.limit_grid(store, own, result.usage[own]) for own in limits)
        lines += [line for grid in found for line in ("", *grid_lines(grid, width))]
        lines += [] if found else ["", f"{name} has no entries with a limit"]
    if not names:
        lines = [*_whole_plan(typed, instance, width, advice), *_fullest(result.usage)]
    return "".join(f"{printable(line)}\n" for line in lines)


def shared_text(shared: Sequence[Grid], in_full: bool, width: int, advice: str) -> str:
    """A hedge's shared decisions."""
    single = [
        (g.name, shown(float(g.lines[0].values[0])), g.unit or "") for g in shared if not g.axes
    ]
    tables = {grid.name: grid for grid in shared if grid.axes}
    sizes = {name: len(grid.lines[0].values) for name, grid in tables.items()}
    body = _small_or_named(sizes, tables.__getitem__, width, advice)
    if in_full:
        body = [line for grid in tables.values() for line in ("", *grid_lines(grid, width))]
    lines = ["", "Decided now, for every outcome", *aligned(single), *body]
    return "".join(f"{printable(line)}\n" for line in lines)


def _whole_plan(typed: Model, instance: Instance, width: int, advice: str) -> list[str]:
    store = instance.store
    decided = grids.decisions(typed, store)
    single = [
        (v.name, shown(float(store.values[v.name].data[0])), v.unit or "")
        for v in decided
        if not v.domain.indices
    ]
    sizes = {v.name: len(store.values[v.name].keys) for v in decided if v.domain.indices}

    def grid(name: str) -> Grid:
        return grids.grid_of(typed, instance, store.model.named[name])

    lines = ["", "Decisions", *aligned(single)] if single else []
    return lines + _small_or_named(sizes, grid, width, advice)


def _small_or_named(
    sizes: Mapping[str, int], grid: Callable[[str], Grid], width: int, advice: str
) -> list[str]:
    names, size = [name for name in sizes if sizes[name]], sum(sizes.values())
    if size <= _SMALL_ENTRIES:
        whole = [line for name in names for line in ("", *grid_lines(grid(name), width))]
        if len(whole) <= _SMALL_LINES:
            return whole
    held = f"The plan has {counted(size, 'value')}, in {listing(names, most=12)}."
    return ["", *wrap(held, max(width, 40)), advice.format(names[0])]


def _fullest(usage: dict[str, Usage]) -> list[str]:
    rows = [*islice(_fullest_entries(usage), _FULLEST)]
    return ["", "Fullest limits", *aligned(rows)] if rows else []


def _fullest_entries(usage: dict[str, Usage]) -> Iterator[tuple[str, str, str]]:
    for name, one in usage.items():
        if one.is_floor or one.is_logic or (at := one.frame["share"].arg_max()) is None:
            continue
        *members, used, available, share = one.frame.row(at)
        entry = f"{name}[{', '.join(map(str, members))}]" if members else name
        amounts = f" {shown(round(used, 2))} of {shown(round(available, 2))} {unit_text(one.unit)}"
        full = one.frame.select((pl.col("share") > 1 - 1e-6).sum()).item()
        others = f"; {full:,} of {one.frame.height:,} are full" if full > 1 else ""
        yield entry, f"{share:.0%}", amounts.rstrip() + others


def grid_lines(grid: Grid, width: int) -> Iterator[str]:
    """Columns that do not fit the width go on below."""
    table, unit = grids.pivot(grid), unit_text(grid.unit)
    heading = grid.name + (f" ({unit})" if unit else "")
    heading += f", by {table.across.title.lower()}" if table.across else ""
    yield heading + (f": {' '.join(grid.doc.split())}" if grid.doc else "")
    amounts = table.cells[[not line.is_share for line in grid.lines]]
    places, has_lines = grids.decimals(amounts), len(grid.lines) > 1
    header = [axis.title for axis in table.down] + [""] * has_lines
    stubs, bodies = [header], [_headers(grid, table)]
    for stub, body in _rows(grid.lines, table, places, len(bodies[0])):
        stubs.append(stub)
        bodies.append(body)
    if grid.kind not in ("limit", "ratio") and table.cells.shape[1] > 1:
        # Under a ledger, only what is left at the end of each period is added up.
        kept = [at for at, line in enumerate(grid.lines) if line.total == "last"] or [0]
        added = table._replace(cells=table.cells[kept]).added()
        lines = [grid.lines[at] for at in kept]
        for line, (_, body) in zip(lines, _rows(lines, added, places, len(bodies[0])), strict=True):
            stubs.append(["Total", *[""] * (len(table.down) - 1), *[line.title] * has_lines])
            bodies.append(body)
    yield from _laid_out([[*map(printable, stub)] for stub in stubs], bodies, width)


def _headers(grid: Grid, table: Pivot) -> list[str]:
    if table.across is None:
        return [""]
    keys = table.across.members.keys.gather(table.across.codes).to_list()
    end = {"limit": ["Peak"], "ratio": []}.get(grid.kind, [] if grid.is_level else ["Total"])
    return [*map(printable, keys), *end]


def _rows(
    lines: Sequence[Line], table: Pivot, places: int, columns: int
) -> Iterator[tuple[list[str], list[str]]]:
    cells = np.concatenate([table.cells, table.ends(lines)[:, :, None]], axis=2)[:, :, :columns]
    for row, members in enumerate(table.labels()):
        for at, line in enumerate(lines):
            stub = [member if at == 0 else "" for member in members]
            yield stub + [line.title] * (len(lines) > 1), _texts(cells[at, row], line, places)


def _texts(values: Floats, line: Line, places: int) -> list[str]:
    def text(value: float) -> str:
        if line.is_share:
            return f"{round(value, 3) + 0.0:.1%}"
        digits = grids.cell_decimals(value, places)
        return f"{round(value, digits) + 0.0:,.{digits}f}"

    return ["" if math.isnan(value) else text(value) for value in values.tolist()]


def _laid_out(stubs: list[list[str]], bodies: list[list[str]], width: int) -> Iterator[str]:
    lefts, rights = (
        [max(map(len, c)) for c in zip(*rows, strict=True)] for rows in (stubs, bodies)
    )
    first = 0
    while first < len(rights):
        room = width - sum(lefts) - 2 * len(lefts)
        end = first + max(
            int(np.searchsorted(np.cumsum(np.add(rights[first:], 2)), room, "right")), 1
        )
        yield from [""] * (first > 0)
        for stub, body in zip(stubs, bodies, strict=True):
            cells = [
                *map(str.ljust, stub, lefts),
                *map(str.rjust, body[first:end], rights[first:end]),
            ]
            if line := "  ".join(cells).rstrip():
                yield f"  {line}"
        first = end
