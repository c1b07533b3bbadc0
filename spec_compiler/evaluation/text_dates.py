"""Texts that are compared with periods, read as dates in the way that keys are."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from spec_compiler.data.binding.members import Members
from spec_compiler.data.periods.calendar import AFTER, BEFORE
from spec_compiler.data.periods.dating import KeyColumn
from spec_compiler.data.periods.moments import Moment
from spec_compiler.data.periods.readings import label_readings
from spec_compiler.data.table import Column
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.walk import descendants

_OUTSIDE = {BEFORE: date.min.isoformat(), AFTER: date.max.isoformat()}


def days_of_texts(store: Store, expr: x.DatePlace) -> dict[str, str]:
    """Each text that the date may be, written year first. A week or a month is its first day.

    A param's texts count as one column, so some may tell how the others are read. Serial numbers
    are not read, as a text does not say which year they count from.
    """
    members = store.members[expr.root]
    every = sorted(set(_texts(store, expr.date, set())))
    texts = [text for text in every if text not in members.codes]
    if members.dates is None or not texts:
        return {}
    order = store.model.options.date_order
    column = KeyColumn(lambda: every, lambda _: expr.span, order, store.note_once, expr.span)
    codes = members.encode(Column(pl.Series(texts)), column).tolist()
    days = {}
    for text, moment, code in zip(texts, column(texts, True), codes, strict=True):
        is_label = moment is None or "month" in moment.kind
        if is_label and code in _OUTSIDE:
            days[text] = _OUTSIDE[code]
        elif is_label and code >= 0 and _is_whole(members, text):
            days[text] = members.dates.starts[code].stamp
        elif moment is not None and moment.days is not None:
            days[text] = moment.stamp if moment.has_clock else Moment.of_day(moment.days[0]).stamp
    return days


def _texts(store: Store, expr: x.Expr, seen: set[str]) -> Iterator[str]:
    """The texts that an expression may give: those written in it, and those of its params."""
    if isinstance(expr, x.Text):
        yield expr.value
        return
    if not isinstance(expr, x.Ref):
        parts = (node for node in descendants(expr) if isinstance(node, x.Text | x.Ref))
        yield from (text for part in parts for text in _texts(store, part, seen))
        return
    param = next((own for own in store.model.declarations if own.name == expr.name), None)
    if isinstance(param, d.Param) and param.type == "text" and param.name not in seen:
        if (values := store.values.get(param.name)) is not None:
            yield from map(str, store.plain(np.unique(values.data), "text", None))
        if param.default is not None:
            yield from _texts(store, param.default, {*seen, param.name})


def _is_whole(members: Members, text: str) -> bool:
    """Whether a label names a whole period, and not some days that lie within one."""
    unit = members.dates.unit if members.dates else None
    kinds = {form.kind for form, _ in label_readings(text)}
    return unit in kinds and (unit == "day" or "day" not in kinds)
