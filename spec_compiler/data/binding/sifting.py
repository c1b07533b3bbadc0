"""`overdue` and `skip`: rows whose keys lie outside the sets."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.binding.key_cells import Note
from spec_compiler.data.binding.members import Members
from spec_compiler.data.columns import Axis
from spec_compiler.data.periods.calendar import BEFORE
from spec_compiler.ir.model import Model
from spec_compiler.ir.tables import FromTable


class Known(NamedTuple):
    """What has been worked out when a table is read. `holds` tells which tuples are in a set."""

    model: Model
    roots: Mapping[str, Members]
    holds: Callable[[str, Sequence[Ints]], Mask]
    note: Note


class Sifted(NamedTuple):
    """`codes` has overdue keys in the first period. `skipped` has the rows outside each set."""

    codes: list[Ints]
    overdue: Mask
    skipped: dict[str, Mask]

    @property
    def kept(self) -> Mask:
        return ~reduce(np.logical_or, self.skipped.values(), np.zeros_like(self.overdue))


def places_of(name: str, axes: Sequence[Axis], model: Model) -> list[list[int]]:
    """The key places that a set stands for: each of its own, or for a relation one tuple."""
    roots = model.set(name).roots
    if len(roots) == 1:
        alike = [at for at, axis in enumerate(axes) if axis.root == roots[0]]
        named = [at for at in alike if axes[at].set == name and name != roots[0]]
        return [[at] for at in named or alike]
    keys = [axis.root for axis in axes]
    for start in range(len(keys)):
        if tuple(keys[start : start + len(roots)]) == roots:
            return [[*range(start, start + len(roots))]]
    places: list[int] = []
    for root in roots:
        places.append(next(at for at, key in enumerate(keys) if key == root and at not in places))
    return [places]


def sifted(
    source: FromTable,
    axes: Sequence[Axis],
    codes: Sequence[Ints],
    given: Sequence[Mask | None],
    known: Known,
) -> Sifted:
    """Where `given` has a mask for a place, the other rows have no key there, and stay."""
    codes, size = list(codes), len(codes[0]) if codes else 0
    overdue, skipped = np.zeros(size, dtype=bool), {}
    for name in source.overdue:
        root = known.roots[known.model.set(name).roots[0]]
        inside = np.flatnonzero(known.holds(name, [np.arange(len(root))]))
        for (at,) in places_of(name, axes, known.model) if len(inside) else ():
            late = codes[at] == BEFORE
            if inside[0]:
                late |= (codes[at] >= 0) & (codes[at] < inside[0])
            codes[at] = codes[at].copy()
            codes[at][late] = inside[0]
            overdue |= late
    for name in source.skip:
        out = np.zeros(size, dtype=bool)
        for places in places_of(name, axes, known.model):
            unknown = reduce(np.logical_or, (codes[at] < 0 for at in places))
            if known.model.set(name).within and not unknown.all():
                unknown[~unknown] = ~known.holds(name, [codes[at][~unknown] for at in places])
            masks = (mask for at in places if (mask := given[at]) is not None)
            out |= reduce(np.logical_and, masks, unknown)
        skipped[name] = out
    return Sifted(codes, overdue, skipped)
