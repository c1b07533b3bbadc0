"""Tables as compact columnar JSON, which page.js unpacks."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Array
from spec_compiler.reports.wording import unit_text

_SHORT = 16  # no list this short is worth packing


class Column(NamedTuple):
    """Numbers, or with `labels` the positions of texts, which sort in that order. NaN is none."""

    title: str
    values: Array
    unit: str | None = None
    labels: tuple[str, ...] | None = None


def column_of(title: str, cells: pl.Series, unit: str | None = None) -> Column:
    if cells.dtype == pl.String:
        labels = cells.drop_nulls().unique().sort()
        codes = cells.cast(pl.Enum(labels)).to_physical().cast(pl.Float64)
        return Column(title, codes.to_numpy(), labels=tuple(labels))
    truths = ("no", "yes") if cells.dtype == pl.Boolean else None
    return Column(title, cells.cast(pl.Float64).to_numpy(), unit, truths)


def packed(values: Array) -> Any:
    """A list, or `{cycle, times}`, or `{values, runs}`, whose parts are packed in turn.

    The index columns of a dense table, and its bounds, shrink to a few numbers this way.
    """
    if (size := len(values)) > _SHORT:
        starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
        if 3 * len(starts) < size:
            return {"values": packed(values[starts]), "runs": packed(np.diff(starts, append=size))}
        again = starts[values[starts] == values[0]]
        period = int(again[1]) if len(again) > 1 else size
        if period < size and size % period == 0 and (values[period:] == values[:-period]).all():
            return {"cycle": packed(values[:period]), "times": size // period}
    return _listed(values.astype(float))


def _listed(values: Array) -> list[Any]:
    whole = (values == np.round(values)) & (np.abs(values) < 2**53)
    cells = np.where(whole, values, 0).astype(np.int64).astype(object)
    # Twelve digits drop a solver's noise. JSON has no infinity, but `Number` reads these texts.
    words = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}
    texts = (f"{value:.12g}" for value in values[~whole].tolist())
    cells[~whole] = np.array([words.get(text) or float(text) for text in texts], dtype=object)
    return list(cells.tolist())


class Payload:
    """A page's data, in pieces that the browser parses only when it needs them."""

    def __init__(self) -> None:
        self.pieces: dict[str, Any] = {}
        self._labels: dict[tuple[str, ...], str] = {}
        self._values: dict[bytes, str] = {}

    def add(self, content: Any) -> str:
        """Gives the id by which a script finds it."""
        key = f"data-{len(self.pieces)}"
        self.pieces[key] = content
        return key

    def table(self, columns: Sequence[Column]) -> str:
        return self.add([self._column(column) for column in columns])

    def _column(self, column: Column) -> dict[str, Any]:
        if column.labels is not None and column.labels not in self._labels:
            self._labels[column.labels] = self.add(column.labels)
        # A var's values recur in its chart, its table and its bounds, and are written once.
        digest = sha256(column.values.astype(float).tobytes()).digest()
        if digest not in self._values:
            self._values[digest] = self.add(packed(column.values))
        return {
            "title": column.title,
            "unit": unit_text(column.unit),
            "labels": None if column.labels is None else self._labels[column.labels],
            "values": self._values[digest],
        }
