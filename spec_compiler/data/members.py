"""The members of a root set. Everywhere else a member is its code: its position here."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import polars as pl

from spec_compiler.data import calendar
from spec_compiler.data.arrays import Array, Ints
from spec_compiler.data.cells import trimmed
from spec_compiler.diagnostics import Span
from spec_compiler.ir.printer import plain_member

UNKNOWN = -1
# Reads some distinct keys as moments in time.
Dating = Callable[[list[str]], list[calendar.Moment | None]]


class Members:
    def __init__(self, name: str, keys: pl.Series, time: bool = False) -> None:
        self.name, self.keys, self.time = name, keys, time

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def codes(self) -> dict[str, int]:
        return dict(zip(self.keys.to_list(), range(len(self)), strict=True))

    @cached_property
    def plain(self) -> Array:
        """As results hold them: whole numbers as ints, and the rest as text."""
        return np.array([plain_member(key) for key in self.keys], dtype=object)

    @cached_property
    def _enum(self) -> pl.Enum:
        return pl.Enum(self.keys)

    def encode(self, cells: pl.Series, dating: Dating | None = None) -> Ints:
        """The code of each cell, or UNKNOWN. Only cells that miss as they stand are tidied."""
        codes = self._exactly(cells)
        if (missed := np.flatnonzero(codes == UNKNOWN)).size:
            keys = tidy(cells.gather(missed))
            if self.time and dating is not None:
                keys = keys.replace(
                    self._respelled(keys.unique(maintain_order=True).to_list(), dating)
                )
            codes[missed] = self._exactly(keys)
        return codes

    def _respelled(self, keys: list[str], dating: Dating) -> dict[str, str]:
        """Our own spelling of each key that is one of our periods."""
        listed = self.keys.to_list()
        pairs = zip(calendar.moments(listed, "dmy", Span.start_of), listed, strict=True)
        # A period that the spec spells 03/04/2026 has no sure date.
        spellings = {
            m.place: key for m, key in pairs if m is not None and not calendar.is_numeric(key)
        }
        found = zip(keys, dating(keys) if spellings else [None] * len(keys), strict=True)
        return {key: spellings.get(moment.place, key) if moment else key for key, moment in found}

    def _exactly(self, cells: pl.Series) -> Ints:
        codes = cells.cast(pl.String).cast(self._enum, strict=False).to_physical()
        return codes.cast(pl.Int64).fill_null(UNKNOWN).to_numpy(writable=True)


def tidy(cells: pl.Series) -> pl.Series:
    """Cells as keys: trimmed, with composed accents, and `1001.0` as `1001`."""
    text = trimmed(cells).str.normalize("NFC").str.replace_all("[\u00a0\u202f]", " ")
    return text.str.replace(r"^(-?[0-9]+)(\.0+|,00?)$", "${1}")


def in_time_order(keys: pl.Series, dating: Dating) -> pl.Series:
    """Periods sorted if all are numbers or all are dates, and otherwise as they are.

    Dates are written year first, and two spellings of one period become one member.
    """
    numbers = keys.cast(pl.Int64, strict=False)
    if not numbers.has_nulls():
        return keys.gather(np.argsort(numbers.to_numpy(), kind="stable"))
    read = dating(keys.to_list())
    found = [moment for moment in read if moment is not None]
    if len(found) < len(keys) or len({moment.kind for moment in found}) > 1:
        return keys
    spelled: dict[calendar.Moment, str] = {}
    for moment, key in zip(found, keys, strict=True):
        spelled.setdefault(moment, moment.key if moment.kind == "day" else key)
    return pl.Series([*spelled.values()]).gather(calendar.in_order([*spelled]))
