"""`scm data`: each set and param as it was read, and what became of its table's rows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spec_compiler.data.cleaning.tally import Account, Tally
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted, did_you_mean, listing
from spec_compiler.diagnostics.text import printable
from spec_compiler.evaluation import noise
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.walk import uses
from spec_compiler.matrix.instance import Instance
from spec_compiler.reports import table_accounts
from spec_compiler.reports.terminal import shown
from spec_compiler.reports.wording import unit_text

Data = d.Set | d.Param
_FIRST = 5  # entries that are shown of each, unless one is asked for by name
_COUNTS = ("read", "filtered", "ignored", "skipped", "missing", "combined", "overdue")


@dataclass(frozen=True)
class Input:
    """`entries` are the first of `count`: each has its members, and then a param's value."""

    name: str
    declared: Data
    index: list[str]
    sources: tuple[str, ...]
    tally: Tally | None
    count: int
    total: float | None
    entries: list[tuple[Any, ...]]

    def as_json(self) -> dict[str, Any]:
        is_param, tally = isinstance(self.declared, d.Param), self.tally
        rows = None
        if tally is not None:
            rows = {"of": "cells" if tally.wide else "rows"} | {
                n: getattr(tally, n) for n in _COUNTS
            }
        adds = tally is not None and self.total is not None
        return {
            "kind": "param" if is_param else "set",
            "index": self.index,
            "unit": self.declared.unit,
            "sources": list(self.sources),
            "rows": rows,
            "count": self.count,
            "total": _finite(self.total),
            "skipped_total": _finite(tally.skipped_total) if tally and adds else None,
            "overdue_total": _finite(tally.overdue_total) if tally and adds else None,
            "entries": [
                {"index": list(row[:-1]), "value": _finite(row[-1])}
                if is_param
                else {"index": list(row)}
                for row in self.entries
            ],
        }


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def selected(instance: Instance, name: str | None) -> list[Data]:
    """All that are known before solving, or the one of that name."""
    model = instance.model
    every = [found for found in instance.static_data if not found.hidden and found.origin is None]
    if name is None:
        return every
    if named := [f for f in every if f.name == name] or [
        f for f in every if f.name == f"{f.centre}.{name}"
    ]:
        return named
    names = [found.name for found in every]
    message = f"there is no set or param `{name}`"
    if name in model.named:
        message = f"`{name}` is not data that is known before solving"
    hint = did_you_mean(name, names, f"there are {listing(names, most=20)}")
    raise error("usage", Span.start_of(model.span.file), message, hint)


def with_needs(instance: Instance, wanted: Sequence[Data]) -> list[Data]:
    names, every = {found.name for found in wanted}, instance.static_data
    for found in reversed(every):
        names.update(uses(found) if found.name in names else ())
    return [found for found in every if found.name in names]


def described(instance: Instance, wanted: Sequence[Data], everything: bool) -> list[Input]:
    done = (found for found in wanted if found.name in instance.done)
    return [_described(instance.store, found, everything) for found in done]


def _described(store: Store, found: Data, everything: bool) -> Input:
    roots = found.roots if isinstance(found, d.Set) else [i.root for i in found.domain.indices]
    keys = store.sets[found.name] if isinstance(found, d.Set) else store.values[found.name].keys
    rows = np.arange(len(keys) if everything else min(len(keys), _FIRST))
    columns = [
        store.plain(codes, "member", root) for codes, root in zip(keys.at(rows), roots, strict=True)
    ]
    total = None
    if isinstance(found, d.Param):
        values = store.values[found.name].data
        columns.append(store.plain(values[rows], found.type, found.root))
        if found.type in ("number", "integer"):
            with np.errstate(all="ignore"):
                total = float(
                    noise.group_totals(values, np.zeros(len(values), dtype=np.int64), 1)[0]
                )
    tally, sources = _origin(store, found)
    index = [store.model.set(root).title for root in roots if root != found.name]
    return Input(
        found.name, found, index, sources, tally, len(keys), total, [*zip(*columns, strict=True)]
    )


def _origin(store: Store, found: d.Decl) -> tuple[Tally | None, tuple[str, ...]]:
    assert isinstance(found, d.Set | d.Param)
    if isinstance(found.source, d.Overlay):
        tally, sources = _origin(store, store.model.named[found.source.base])
        return tally, tuple(dict.fromkeys((*sources, "a scenario's changes")))
    if (tally := store.tallies.get(found.name)) is not None:
        return tally, tally.sources
    return None, ("a formula" if isinstance(found.source, d.Formula | d.Union) else "the spec",)


def as_text(inputs: Sequence[Input]) -> str:
    """Give a paragraph for each set and param, and then one for each table."""
    paragraphs = [*map(_lines, inputs), *filter(None, map(table_accounts.lines, accounts(inputs)))]
    return "\n".join("".join(f"{printable(line)}\n" for line in lines) for lines in paragraphs)


def accounts(inputs: Sequence[Input]) -> list[Account]:
    """Give the account of each table that these were read from, once."""
    tallies = (one.tally for one in inputs if one.tally is not None)
    return [*dict.fromkeys(account for tally in tallies for account in tally.accounts)]


def _lines(one: Input) -> Iterator[str]:
    found, tally = one.declared, one.tally
    is_param = isinstance(found, d.Param)
    unit = f" {found.unit}" if is_param and unit_text(found.unit) else ""
    if isinstance(found, d.Set):
        within = f" within {' * '.join(found.within)}" if found.within else ""
        head = f"{'periods' if found.time else 'set'} {one.name}{within}"
    else:
        head = f"param {one.name}" + (f"[{', '.join(one.index)}]" if one.index else "")
    yield f"{head}, from {' and '.join(one.sources)}"
    if is_param and not one.index and not (tally and tally.combined):
        yield f"  {_value(one.entries[0][0])}{unit}" if one.entries else "  no value"
        return
    if tally is not None:
        yield f"  {', '.join(_counts(tally, unit if one.total is not None else None, is_param))}"
    size = counted(one.count, "entry", "entries") if is_param else counted(one.count, "member")
    yield f"  {size}" + ("" if one.total is None else f", with a total of {shown(one.total)}{unit}")
    rows = [
        [*map(str, row[:-1]), _value(row[-1]) if is_param else str(row[-1])] for row in one.entries
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *members, last in rows:
        padded = (member.ljust(width) for member, width in zip(members, widths, strict=False))
        yield "    " + "  ".join([*padded, last.rjust(widths[-1] * (one.total is not None))])
    if one.count > len(rows):
        yield f"    and {one.count - len(rows):,} more"


def _counts(tally: Tally, unit: str | None, is_param: bool) -> Iterator[str]:
    def amount(total: float) -> str:
        return f" ({shown(total)}{unit})" if unit is not None and total else ""

    yield f"{counted(tally.read, 'cell' if tally.wide else 'row')} read"
    others = (
        (tally.filtered, "filtered out"),
        (tally.ignored, "ignored as totals or no data"),
        (tally.skipped, f"skipped{amount(tally.skipped_total)}"),
        (tally.missing, "with no value"),
        (tally.combined, "combined with others" if is_param else "repeated"),
        (tally.overdue, f"overdue{amount(tally.overdue_total)}"),
    )
    yield from (f"{count:,} {what}" for count, what in others if count)


def _value(value: Any) -> str:
    return shown(value) if isinstance(value, float | bool) else str(value)
