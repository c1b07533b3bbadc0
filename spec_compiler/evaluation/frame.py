"""The rows that an expression is evaluated at: a column of member codes for each bound index."""

from collections.abc import Callable, Iterable, Sequence, Set
from functools import partial
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Ints
from spec_compiler.evaluation.keys import Keys
from spec_compiler.ir.expressions import Index

Column = Ints | Callable[[], Ints]


class View(NamedTuple):
    """Some of a frame's indices, as the rows of another frame. `expand` picks those rows."""

    frame: "Frame"
    names: Set[str]
    expand: Callable[[Ints], Ints]


class Frame:
    """Row r stands on the row `pick[r]` of `parent`, whose columns are fetched as needed."""

    def __init__(
        self,
        size: int,
        columns: Iterable[tuple[Index, Column]] = (),
        parent: "Frame | None" = None,
        pick: Ints | None = None,
    ) -> None:
        self.size, self.parent, self.pick = size, parent, pick
        self.indices: dict[str, Index] = dict(parent.indices) if parent else {}
        self._columns: dict[str, Column] = {}
        for index, column in columns:
            self.indices[index.name], self._columns[index.name] = index, column
        self._views: list[View] = []
        if parent is not None:
            self._views.append(View(parent, parent.indices.keys() - self._columns, _picking(pick)))

    @staticmethod
    def over(indices: Sequence[Index], keys: Keys) -> "Frame":
        frame = Frame(len(keys), ((i, partial(keys.column, at)) for at, i in enumerate(indices)))
        if keys.stored and keys.block > 1:
            stored = Frame(keys.count, zip(indices, keys.stored, strict=False))
            frame._views.append(
                View(stored, stored.indices.keys(), partial(np.repeat, repeats=keys.block))
            )
        return frame

    def joined(
        self,
        rows: Ints,
        other: "Frame",
        theirs: Ints | None,
        new: Sequence[Index],
        shared: Iterable[str] = (),
    ) -> "Frame":
        """Our `rows` beside the other's, which adds the indices `new` and agrees on `shared`."""
        expand = _picking(theirs)
        columns = [(index, partial(_fetch, other, index.name, expand)) for index in new]
        frame = Frame(len(rows), columns, self, rows)
        frame._views.append(View(other, {*shared, *(index.name for index in new)}, expand))
        return frame

    def __getitem__(self, name: str) -> Ints:
        column = self._columns.get(name)
        if column is None:
            column = _fetch(self._views[0].frame, name, self._views[0].expand)
        elif callable(column):
            column = column()
        self._columns[name] = column
        return column

    def derived(self, names: Set[str], compute: "Callable[[Frame], Ints]") -> Ints:
        """A column that depends on `names` alone, computed on the fewest rows that have them."""
        for view in self._views:
            if names <= view.names and view.frame.size <= self.size:
                return view.expand(view.frame.derived(names, compute))
        return compute(self)

    def take(self, rows: Ints, columns: Iterable[tuple[Index, Ints]] = ()) -> "Frame":
        return Frame(len(rows), columns, self, rows)

    def rebound(self, columns: Iterable[tuple[Index, Ints]]) -> "Frame":
        """The same rows under other names, as inside another declaration."""
        return Frame(self.size, columns, self)

    def rows_in(self, ancestor: "Frame") -> Ints:
        """The row of `ancestor` that each row stands on."""
        if ancestor.size == 1:
            return np.zeros(self.size, dtype=np.int64)
        if self is ancestor:
            return np.arange(self.size)
        assert self.parent is not None
        if self.parent is ancestor and self.pick is not None:
            return self.pick
        return _picking(self.pick)(self.parent.rows_in(ancestor))


def _picking(rows: Ints | None) -> Callable[[Ints], Ints]:
    return lambda column: column if rows is None else column.take(rows)


def _fetch(frame: Frame, name: str, expand: Callable[[Ints], Ints]) -> Ints:
    return expand(frame[name])
