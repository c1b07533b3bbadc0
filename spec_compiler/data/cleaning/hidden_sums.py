"""Finding by their numbers alone the rows that add up others.

Any table has some row that adds up its neighbours by chance. So each match is weighed in bits: n
bits are a chance of about one in 2^n. A match weighs more the more digits agree, in the more
columns. Round numbers, columns that are in proportion, and groups that repeat add little or
nothing. Groups that follow each other add their weights; a match that might be anywhere loses some.
"""

from math import comb, factorial, log2
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Array, Floats, Ints, Mask
from spec_compiler.data.cleaning.blocks import last_digit

LIKELY = 10.0  # bits from which sums are hardly chance
POSSIBLE = 6.0  # bits from which they are worth a note
_MOST_COLUMNS = 24
_MOST_LEVELS = 6
_MOST_PASSED = 4  # rows between two groups, such as the sums of a higher level
_PASSING = 3.0  # the cost of each such row
_WHOLE_TABLE = 2.0  # the gain if several groups take in all the rows
_OPEN_END = 4.0  # the cost of stopping short of the table's end


class Sums(NamedTuple):
    """Rows that add up others, the weight of that, and whether their groups span the table."""

    rows: Ints
    bits: float
    spans_table: bool = True


NO_SUMS = Sums(np.empty(0, dtype=np.int64), -np.inf)


def hidden_sums(values: Floats, is_read: Mask, stated: Floats | None = None) -> Sums:
    """Find the sums among rows, level by level. An empty cell is NaN.

    `stated` are rows that claim to be totals. One that adds up the sums bears them out.
    """
    if len(values) < 3 or not is_read.any():
        return NO_SUMS
    rest = np.arange(len(values))
    first = _best_level(values, is_read, stated)
    if first.bits < LIKELY:
        # A note takes more among round numbers, or in a part of the table.
        is_round = not np.nansum(values[:, is_read] % 5)
        least = POSSIBLE + 2 * is_round + 2 * (not first.spans_table)
        return first if first.bits >= least else NO_SUMS
    level = first
    for _ in range(_MOST_LEVELS):
        rest = np.delete(rest, level.rows)
        level = _best_level(values[rest], is_read, None) if len(rest) > 2 else NO_SUMS
        # In a table that has sums, more of them are no surprise.
        if level.bits < (POSSIBLE / 2 if level.spans_table else LIKELY):
            break
    return first._replace(rows=np.setdiff1d(np.arange(len(values)), rest))


def _best_level(values: Floats, is_read: Mask, stated: Floats | None) -> Sums:
    grid = _Grid.of(values, is_read)
    if not grid.is_read.any():
        return NO_SUMS
    upwards = _best_chain(grid.reversed())
    chains = [_best_chain(grid), upwards._replace(rows=len(values) - 1 - upwards.rows)]
    for at, chain in enumerate(chains):
        if stated is not None and len(chain.rows) > 1 and chain.spans_table:
            added = np.nansum(values[chain.rows], axis=0)
            if (np.isclose(stated, added) & (added != 0))[:, is_read].any():
                chains[at] = chain._replace(bits=chain.bits + LIKELY)
    return max(_sum_of_all(grid), *chains, key=lambda sums: sums.bits)


class _Grid(NamedTuple):
    """The columns that tell most, as whole multiples of their last digit.

    In a sparse table no one column tells much, so one more, which `is_added`, has each row's sum.
    """

    units: Ints
    given: Mask
    is_read: Mask
    is_added: Mask

    @staticmethod
    def of(values: Floats, is_read: Mask) -> "_Grid":
        adds_column = bool(np.count_nonzero(is_read) > 2)
        if adds_column:
            values = np.column_stack([np.nansum(values[:, is_read], axis=1), values])
            is_read = np.append(True, is_read)
        numbers = np.nan_to_num(values)
        order = np.lexsort((-np.count_nonzero(numbers, axis=0), ~is_read))[:_MOST_COLUMNS]
        units = np.round(numbers[:, order] / last_digit(numbers[:1000, order]).min(axis=0))
        exact = abs(units).sum(axis=0) < 2**53
        order = order[exact]
        given = ~np.isnan(values[:, order])
        is_added = (order == 0) & adds_column
        return _Grid(units[:, exact].astype(np.int64), given, is_read[order], is_added)

    def reversed(self) -> "_Grid":
        return self._replace(units=self.units[::-1], given=self.given[::-1])

    def weigh(
        self, heads: Ints, sums: Ints, sizes: Ints, parts: list[Ints]
    ) -> tuple[Floats, Array]:
        """Give the bits of each row's match with a sum, or -inf; and the proportions of its group.

        `parts` are some of the `sizes` rows in each sum, which show how round the numbers are.
        """
        totals = self.units[heads]
        shown = [self.units[rows] for rows in parts]
        slack = np.minimum(np.sqrt(sizes * (sizes > 1)).astype(int)[:, None], abs(totals) // 100)
        error = abs(totals - sums)
        counts = (totals != 0) | (sums != 0)
        fits = counts & (error <= slack)
        step = np.maximum(np.gcd.reduce([totals, *shown]), 1)
        bits = np.log2(np.maximum(abs(totals) / step, 1)) - (step % 5 == 0)
        bits -= (error > 0) * np.log2(4 * slack + 2)
        is_copy = np.any([part == totals for part in shown], axis=0)
        bits = np.where(fits & ~is_copy, np.maximum(bits, 0), 0)
        shares = np.round((shown[0] + np.pi * shown[-1]) / np.where(totals, totals, 1), 2)
        weight = np.maximum(_once_each(bits * ~self.is_added, shares), bits.max(axis=1))
        weight -= _choices(counts.sum(axis=1), fits.sum(axis=1))
        enough = 2 * fits.sum(axis=1) >= (counts & self.given[heads]).sum(axis=1)
        matches = enough & fits[:, self.is_read].any(axis=1)
        best = bits.argmax(axis=1)
        return np.where(matches, weight, -np.inf), shares[np.arange(len(heads)), best]


def _once_each(bits: Floats, shares: Floats) -> Floats:
    """Add up the columns' bits. Of columns in the same proportions, only the best counts."""
    order = np.lexsort((-bits, shares))
    ranked = np.take_along_axis(shares, order, axis=1)
    is_new = np.diff(ranked, axis=1, prepend=np.inf) != 0
    return np.asarray((np.take_along_axis(bits, order, axis=1) * is_new).sum(axis=1))


_CHOICES = np.array(
    [[log2(comb(n, k) or 1) for k in range(_MOST_COLUMNS + 1)] for n in range(_MOST_COLUMNS + 1)]
)


def _choices(columns: Ints, matching: Ints) -> Floats:
    """Give the bits that are lost because any of the columns might have been those that match."""
    return np.asarray(_CHOICES[columns, matching])


def _sum_of_all(grid: _Grid) -> Sums:
    """Weigh the row that is most like the sum of all the others, wherever it stands."""
    height = len(grid.units)
    heads = np.unique(abs(grid.units[:, grid.is_read]).argmax(axis=0))
    heads = np.union1d(heads, [0, height - 1])
    parts = [(heads + offset) % height for offset in (1, 2, -1)]
    others = grid.units.sum(axis=0) - grid.units[heads]
    bits, _ = grid.weigh(heads, others, np.full(len(heads), height - 1), parts)
    # An ordinary row is often as large as two others, but seldom as large as many.
    amounts = abs(grid.units[:, grid.is_read]).sum(axis=1, dtype=float)
    second, largest = np.sort(amounts)[-2:]
    count = min(int(np.count_nonzero(amounts)) - 1, round(2 * largest / max(second, 1) - 1))
    dwarfs = count > 2 and largest > 2 * second
    rarity = log2(factorial(min(count, 7))) if dwarfs else 0 if count > 2 else -2
    bits += np.minimum(min(rarity, LIKELY), np.maximum(bits, 0))
    bits -= _PASSING * ((heads > 0) & (heads < height - 1))
    has_parts = np.count_nonzero(amounts) > 2
    return Sums(heads[[bits.argmax()]], float(bits.max())) if has_parts else NO_SUMS


def _groups(grid: _Grid) -> tuple[Ints, Ints, Floats]:
    """List the rows that add up a run just below them, with the run's end and the match's bits."""
    height = len(grid.units)
    sums = np.vstack([np.zeros_like(grid.units[:1]), np.cumsum(grid.units, axis=0)])
    pairs = []
    for at in np.flatnonzero(grid.is_read)[:3]:
        order = np.argsort(sums[:, at], kind="stable")
        wanted = sums[1:, at] + grid.units[:, at]
        above = sums[order, at].searchsorted(wanted, side="right")
        for places in (above - 1, above):
            ends = order[places.clip(0, height)]
            heads = np.flatnonzero(ends > np.arange(height) + 1)
            is_near = abs(sums[ends[heads], at] - wanted[heads]) <= np.sqrt(ends[heads] - heads)
            pairs.append(heads[is_near] * (height + 1) + ends[heads[is_near]])
    heads, ends = np.divmod(np.unique(np.concatenate(pairs)), height + 1)
    sizes = ends - heads - 1
    parts = [heads + 1, np.minimum(heads + 2, ends - 1), ends - 1]
    bits, shares = grid.weigh(heads, sums[ends] - sums[heads + 1], sizes, parts)
    matches = np.isfinite(bits)
    heads = heads[matches]
    ends = ends[matches]
    sizes = sizes[matches]
    if 2 * len(np.unique(heads[sizes == 2])) > height:  # a series such as 1, 2, 3, 5, 8
        return heads[:0], ends[:0], np.empty(0)
    # The run might have had any length, and a group that repeats another tells nothing new.
    is_first = np.isin(np.arange(len(heads)), np.unique(shares[matches], return_index=True)[1])
    weights = np.where(is_first, bits[matches] - np.log2(sizes) + 1, 0)
    return heads, ends, np.where(sizes > 1, weights, -1)


class _Chain(NamedTuple):
    """A group under its `head` row, the chain `before` it, and the bits of both."""

    bits: float
    head: int
    before: "_Chain | None"
    from_start: bool


def _best_chain(grid: _Grid) -> Sums:
    """Find the weightiest sequence of groups, each a sum with its parts below it."""
    height = len(grid.units)
    anywhere = log2(height) + 3
    ending_at: dict[int, _Chain] = {}
    for head, end, bits in zip(*(each.tolist() for each in _groups(grid)), strict=True):
        cost = min(head * _PASSING, anywhere)
        best = _Chain(bits - cost, head, None, head <= 1)
        for passed in range(_MOST_PASSED + 1):
            before = ending_at.get(head - passed)
            if before is not None and (score := before.bits + bits - passed * _PASSING) > best.bits:
                best = _Chain(score, head, before, before.from_start)
        if end not in ending_at or ending_at[end].bits < best.bits:
            ending_at[end] = best
    scores = {end: c.bits + (1 if end == height else -_OPEN_END) for end, c in ending_at.items()}
    if not scores:
        return NO_SUMS
    end = max(scores, key=lambda end: scores[end])
    heads = []
    link: _Chain | None = ending_at[end]
    while link is not None:
        heads.append(link.head)
        link = link.before
    spans_table = end == height and ending_at[end].from_start
    if spans_table and len(heads) == 1 and heads[0] == 0:
        return NO_SUMS  # this is the sum of all, which is weighed as such
    bonus = _WHOLE_TABLE * (spans_table and len(heads) > 1)
    return Sums(np.array(heads[::-1]), scores[end] + bonus, spans_table)
