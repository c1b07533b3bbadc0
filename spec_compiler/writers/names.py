"""Names for LP and MPS files, in the subset that SCIP, HiGHS, CPLEX, glpsol and cbc all read.

A name is `base(key,key)`. It is held as a head, `base(key,`, and a tail, `key)`, so that there are
far fewer strings than names.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Ints
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Declaration
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.matrix.matrix import joined

LONGEST = 100  # cbc loses longer names


@dataclass(frozen=True)
class Names:
    """Name n is `head_texts[heads[n]] + tail_texts[tails[n]]`."""

    head_texts: pl.Series
    tail_texts: pl.Series
    heads: Ints
    tails: Ints

    def take(self, rows: Ints | slice | None) -> "Names":
        if rows is None:
            return self
        return Names(self.head_texts, self.tail_texts, self.heads[rows], self.tails[rows])

    def spelled(self) -> pl.Series:
        return self.head_texts.gather(self.heads) + self.tail_texts.gather(self.tails)

    @staticmethod
    def one(name: str) -> "Names":
        only = np.zeros(1, dtype=np.uint32)
        return Names(pl.Series([name]), pl.Series([""]), only, only)

    @staticmethod
    def chained(parts: Sequence["Names"]) -> "Names":
        def renumbered(texts: list[pl.Series], places: list[Ints]) -> tuple[pl.Series, Ints]:
            starts = np.cumsum([0, *map(len, texts)], dtype=np.uint32)
            moved = [place + start for place, start in zip(places, starts, strict=False)]
            return pl.concat([pl.Series([], dtype=pl.String), *texts]), joined(moved, np.uint32)

        head_texts, heads = renumbered([p.head_texts for p in parts], [p.heads for p in parts])
        tail_texts, tails = renumbered([p.tail_texts for p in parts], [p.tails for p in parts])
        return Names(head_texts, tail_texts, heads, tails)


class Namer:
    """Gives each declaration a base of its own, and each member a label of its own."""

    def __init__(self, store: Store, declarations: Iterable[Declaration]) -> None:
        self._store = store
        self._labels: dict[str, pl.Series] = {}
        self._bases: dict[str, str] = {}
        taken: set[str] = set()
        # Names that are fit as they stand go first, so that they never have to give way.
        local = {found.name: found.name.removeprefix(f"{found.centre}.") for found in declarations}
        for name in sorted(local, key=lambda name: (portable(local[name]) != local[name], name)):
            self._bases[name] = fresh_name(portable(local[name]), taken)
            taken.add(self._bases[name])
        self.one = f"{fresh_name('one', taken)}()"  # the column fixed at 1
        self.spare_row = f"{fresh_name('nothing', taken)}()"
        self.no_objective = f"{fresh_name('objective', taken)}()"

    def scalar(self, declaration: Declaration) -> str:
        return f"{self._bases[declaration.name]}()"

    def names(self, declaration: Declaration, keys: Keys) -> Names:
        base = self._bases[declaration.name]
        labels = [self._labels_of(index.root) for index in declaration.domain.indices]
        if not labels or not len(keys):
            return Names.one(f"{base}()").take(np.zeros(len(keys), dtype=np.uint32))
        leading, heads, tails = _split(keys)
        parts = [
            axis_labels.gather(codes) for axis_labels, codes in zip(labels, leading, strict=False)
        ]
        head_texts = pl.Series([f"{base}("])
        if parts:
            columns = pl.DataFrame({str(place): part for place, part in enumerate(parts)})
            middle = pl.concat_str(pl.all(), separator=",")
            head_texts = columns.select(
                pl.concat_str(pl.lit(f"{base}("), middle, pl.lit(","))
            ).to_series()
        names = Names(head_texts, labels[-1] + ")", heads, tails)
        widest = sum(
            int(np.max(t.str.len_bytes().to_numpy())) for t in (head_texts, names.tail_texts)
        )
        return names if widest <= LONGEST else _shortened(names, base)

    def _labels_of(self, root: str) -> pl.Series:
        if root not in self._labels:
            keys = self._store.members[root].keys
            odd = set(keys.str.replace_all(r"[A-Za-z0-9_.]+", "").str.join("").item() or "")
            escapes = {c: "".join(f"%{byte:02X}" for byte in c.encode()) for c in odd}
            self._labels[root] = keys.str.replace_many(escapes) if odd else keys
        return self._labels[root]


def portable(name: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(
        r"[^A-Za-z0-9_]", lambda m: "_" if m[0].isascii() else f"u{ord(m[0]):04x}", plain
    )
    # After a coefficient, CPLEX takes the start of `e2` or `ee` for an exponent.
    return (plain if re.match(r"(?![eE][0-9eE])[A-Za-z_]", plain) else f"_{plain}")[:70]


def _split(keys: Keys) -> tuple[list[Ints], Ints, Ints]:
    """The distinct tuples of all places but the last; each key's tuple; and its last member."""
    last = len(keys.sizes) - 1
    if len(keys.stored) <= last:
        front, size = Keys(keys.sizes[:last], keys.stored, keys.count), keys.sizes[last]
        heads = np.repeat(np.arange(len(front), dtype=np.uint32), size)
        tails = np.tile(np.arange(size, dtype=np.uint32), len(front))
        return [front.column(place) for place in range(last)], heads, tails
    fresh = np.zeros(len(keys), dtype=bool)
    for column in keys.stored[:last]:
        fresh[1:] |= column[1:] != column[:-1]
    heads = np.cumsum(fresh, dtype=np.uint32)
    fresh[0] = True
    return [c[fresh] for c in keys.stored[:last]], heads, keys.stored[last].astype(np.uint32)


def _shortened(names: Names, base: str) -> Names:
    """A name that is too long becomes `base(#n)`, with n its entry's number."""
    whole = names.spelled()
    count = np.arange(len(whole), dtype=np.uint32)
    numbered = f"{base}(#" + pl.Series(count + 1).cast(pl.String) + ")"
    texts = whole.zip_with(whole.str.len_bytes() <= LONGEST, numbered)
    return Names(texts, pl.Series([""]), count, np.zeros_like(count))
