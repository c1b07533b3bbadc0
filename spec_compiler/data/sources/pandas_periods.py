"""The periods of pandas, which Parquet holds as counts from 1970, spelled as pandas spells them."""

import re
from collections.abc import Callable

import numpy as np
import polars as pl

EXTENSION = "pandas.period"
_FREQUENCY = re.compile(r'"freq":\s*"\d*([A-Za-z]+)(?:-([A-Z]+))?"')
_WEEKDAYS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")
# NumPy's unit for each frequency, under its present name and that of pandas before 2.2.
_UNITS = {
    name: unit
    for unit, names in {
        "Y": "Y A",
        "M": "M",
        "D": "D",
        "h": "h H",
        "m": "min T",
        "s": "s S",
        "ms": "ms L",
        "us": "us U",
        "ns": "ns N",
    }.items()
    for name in names.split()
}


def period_texts(counts: pl.Series, metadata: str) -> pl.Series | None:
    """None if the frequency that the metadata names is not known."""
    found = _FREQUENCY.search(metadata)
    spell = _speller(found[1], found[2]) if found else None
    if spell is None:
        return None
    texts = {count: spell(count) for count in counts.drop_nulls().unique()}
    return pl.Series([texts.get(count) for count in counts], dtype=pl.String)


def _speller(frequency: str, anchor: str | None) -> Callable[[int], str] | None:
    if frequency in _UNITS:
        minutes = ":00" if _UNITS[frequency] == "h" else ""
        return lambda count: _moment(count, _UNITS[frequency]) + minutes
    if frequency == "Q":
        return lambda count: f"{1970 + count // 4}Q{count % 4 + 1}"
    if frequency == "B":  # 1970 began on a Thursday
        return lambda count: _moment((count + 3) // 5 * 7 + (count + 3) % 5 - 3, "D")
    if frequency == "W" and anchor in _WEEKDAYS:
        end = _WEEKDAYS.index(anchor) - 4
        return lambda count: "/".join(_moment(7 * count + end - back, "D") for back in (6, 0))
    return None


def _moment(count: int, unit: str) -> str:
    return str(np.array(count).astype(f"datetime64[{unit}]")).replace("T", " ")
