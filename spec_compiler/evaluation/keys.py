"""Sorted tuples of member codes, and finding tuples among them."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from spec_compiler.data.arrays import Ints, Mask

ABSENT = -1
_WIDEST = 2**62


def fits_table(span: int, rows: int) -> bool:
    """Whether an array with a slot for every possible key costs little beside the rows."""
    return span <= 8 * rows + 2**16


def pack(columns: Sequence[Ints], sizes: Sequence[int], rows: int) -> tuple[Ints, int]:
    """One number for each tuple, in the tuples' order, and a bound on those numbers."""
    if not columns:
        return np.zeros(rows, dtype=np.int64), 1
    packed, span = columns[0], sizes[0]
    for column, size in zip(columns[1:], sizes[1:], strict=True):
        if span * size >= _WIDEST:
            distinct, packed = np.unique(packed, return_inverse=True)
            span = len(distinct)
        packed = np.multiply(packed, size, out=None if packed is columns[0] else packed)
        packed += column
        span *= size
    return packed, span


def ordering(packed: Ints) -> tuple[Ints | None, Mask]:
    """How to sort (None if sorted), and which of the sorted keys repeat the one before."""
    order = None
    if (packed[1:] < packed[:-1]).any():
        order = np.argsort(packed, kind="stable")
        packed = packed[order]
    repeats = np.zeros(len(packed), dtype=bool)
    np.equal(packed[1:], packed[:-1], out=repeats[1:])
    return order, repeats


def distinct(packed: Ints, span: int) -> tuple[Ints, Ints]:
    """One row for each distinct key, and for every row its key's place among those."""
    if not fits_table(span, len(packed)):
        _, samples, places = np.unique(packed, return_index=True, return_inverse=True)
        return samples, places
    slots = np.full(span, ABSENT)
    slots[packed] = np.arange(len(packed))
    used = np.flatnonzero(slots != ABSENT)
    samples = slots[used]
    slots[used] = np.arange(len(used))
    return samples, slots[packed]


def runs(starts: Ints, counts: Ints) -> Ints:
    """Runs of `counts` consecutive numbers from `starts`, one after another."""
    numbers = np.repeat(starts - (np.cumsum(counts) - counts), counts)
    numbers += np.arange(len(numbers))
    return numbers


def spread(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Each number's run, and the numbers."""
    return np.repeat(np.arange(len(counts)), counts), runs(starts, counts)


class Keys:
    """The entries of a set or a declaration, sorted.

    Trailing places that run over whole root sets are not stored: each tuple of `stored` stands for
    all their combinations, and finding one is arithmetic. `sizes` are those of the root sets.
    """

    def __init__(self, sizes: Sequence[int], stored: Sequence[Ints] = (), count: int = 1) -> None:
        self.sizes, self.stored = tuple(sizes), tuple(stored)
        self.count = len(stored[0]) if stored else count
        self.block = math.prod(self.sizes[len(stored) :])
        self._by_place: dict[int, tuple[Ints, Ints]] = {}

    def __len__(self) -> int:
        return self.count * self.block

    def compact(self) -> "Keys":
        """The same keys, with the last place not stored if every tuple has all its members."""
        size = self.sizes[-1] if self.stored else 0
        if self.block != 1 or size < 2 or not self.count or self.count % size:
            return self
        *others, last = (column.reshape(-1, size) for column in self.stored)
        # The keys are sorted and distinct, so a run's two ends tell.
        if any((column[:, 0] != column[:, -1]).any() for column in others):
            return self
        return Keys(self.sizes, [column[:, 0].copy() for column in others], len(last))

    @staticmethod
    def of(sizes: Sequence[int], columns: Sequence[Ints], count: int = 1) -> "Keys":
        """Builds keys from the leading places of tuples, which may be unsorted and repeat."""
        if not columns:
            return Keys(sizes, (), min(count, 1))
        order, repeats = ordering(pack(columns, sizes[: len(columns)], count)[0])
        if order is not None or repeats.any():
            kept = np.flatnonzero(~repeats) if order is None else order[~repeats]
            columns = [column[kept] for column in columns]
        return Keys(sizes, columns)

    def column(self, place: int) -> Ints:
        if place < len(self.stored):
            return (
                np.repeat(self.stored[place], self.block) if self.block != 1 else self.stored[place]
            )
        if not len(self):
            return np.empty(0, dtype=np.int64)
        inner = math.prod(self.sizes[place + 1 :])
        cycle = np.repeat(np.arange(self.sizes[place]), inner)
        return np.tile(cycle, len(self) // len(cycle))

    def at(self, rows: Ints) -> list[Ints]:
        """The columns at some rows, without spelling out the others."""
        dense: list[Ints] = []
        for size in reversed(self.sizes[len(self.stored) :]):
            rows, code = np.divmod(rows, max(size, 1))
            dense.insert(0, code)
        return [column[rows] for column in self.stored] + dense

    def find(self, columns: Sequence[Ints], rows: int) -> Ints:
        """Each tuple's position, or a negative number. Every code must be within its root set."""
        lead = len(self.stored)
        return self.extended(self.find_stored(columns[:lead], rows), columns[lead:])

    def extended(self, found: Ints, columns: Sequence[Ints]) -> Ints:
        """From positions among the stored tuples, with the codes of the other places."""
        # ABSENT stays negative: -size plus a code below size.
        sizes = [max(size, 1) for size in self.sizes[len(self.stored) :]]
        return pack([found, *columns], [1, *sizes], len(found))[0]

    def find_stored(self, columns: Sequence[Ints], rows: int) -> Ints:
        if not len(self) or not columns:
            return np.zeros(rows, dtype=np.int64) if len(self) else np.full(rows, ABSENT)
        sizes = self.sizes[: len(columns)]
        if math.prod(sizes) >= _WIDEST:
            both = [np.concatenate(pair) for pair in zip(self.stored, columns, strict=True)]
            packed, _ = pack(both, sizes, self.count + rows)
            return _search(packed[: self.count], packed[self.count :])
        wanted, span = pack(columns, sizes, rows)
        if fits_table(span, max(rows, self.count)):
            return self._slots.take(wanted)
        return _search(self._packed, wanted)

    def with_member(self, place: int, codes: Ints) -> tuple[Ints, Ints]:
        """Each code's row, and each tuple that has that code at the place. The index is kept."""
        if place not in self._by_place:
            order: Ints = np.argsort(self.column(place), kind="stable")
            self._by_place[place] = order, self.column(place)[order]
        order, members = self._by_place[place]
        starts = np.searchsorted(members, codes)
        rows, places = spread(starts, np.searchsorted(members, codes, side="right") - starts)
        return rows, order[places]

    @cached_property
    def _packed(self) -> Ints:
        return pack(self.stored, self.sizes[: len(self.stored)], self.count)[0]

    @cached_property
    def _slots(self) -> Ints:
        slots = np.full(math.prod(self.sizes[: len(self.stored)]), ABSENT)
        slots[self._packed] = np.arange(self.count)
        return slots


def _search(known: Ints, wanted: Ints) -> Ints:
    places = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    places[known[places] != wanted] = ABSENT
    return places
