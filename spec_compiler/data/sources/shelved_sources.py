"""Reading a table from the shelf, for as long as its files stay as they were."""

import os
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from spec_compiler.data.sources.shelf import Shelf
from spec_compiler.data.sources.sources import Source, Sources
from spec_compiler.data.table import Request, Table
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.ir.model import Model
from spec_compiler.ir.tables import folded

# A file that changes twice within one tick of its file system's clock may look unchanged.
_FINE_TICK = 0.016  # seconds, where times have fractions
_COARSE_TICK = 2.0  # and where they have none
_SECOND = 10**9


class _Stamp(NamedTuple):
    """What shows that a file has changed, without opening it. Times are in nanoseconds."""

    path: str
    size: int
    inode: int
    modified: int
    changed: int


class ShelvedSources(Sources):
    """Sources that read a table from its file only if the shelf does not have it as it stands."""

    def __init__(
        self,
        model: Model,
        source: Source | None,
        moved: Mapping[str, str],
        frames: Mapping[str, Any],
        shelf: Shelf,
    ) -> None:
        super().__init__(model, source, moved, frames)
        self._shelf = shelf
        self._frame_names = {folded(name) for name in frames}

    def read(self, request: Request) -> Table:
        # A frame may be changed in place, and nothing shows it.
        basis = None if folded(request.name) in self._frame_names else self._basis
        if basis is None:
            return super().read(request)
        table = self._shelf.take(request, basis)
        if table is None:
            notes: list[Diagnostic] = []
            table = super().read(replace(request, note=notes.append))
            table = replace(table, notes=(*table.notes, *notes))
            self._shelf.put(table, basis)
        # The copy shares the cells. It works the rest out anew, and so gives its warnings again.
        return replace(table, request=request)

    @cached_property
    def _basis(self) -> object | None:
        """The sources with the stamps of their files, or None if a change could go unseen.

        They are taken before anything is read, so a later change makes the next solve read again.
        """
        basis = []
        for layer in self._layers:
            if layer.named_by == "frames":
                continue
            if not isinstance(layer.source, Path):
                return None
            try:
                stamps = sorted(_stamps(layer.source))
            except (OSError, ValueError):
                return None
            if not _have_settled(stamps):
                return None
            basis.append((layer.source, layer.named_by, stamps))
        return basis


def _stamps(source: Path) -> Iterator[_Stamp]:
    """Those of a folder's files, or of one file and the log that a database keeps beside it."""
    log = Path(f"{source.resolve()}-wal")
    for path in source.iterdir() if source.is_dir() else [source, *[log] * log.exists()]:
        status = path.stat()
        if not path.is_dir():
            times = (status.st_mtime_ns, status.st_ctime_ns)
            yield _Stamp(os.path.abspath(path), status.st_size, status.st_ino, *times)


def _have_settled(stamps: list[_Stamp]) -> bool:
    """Whether any further change will show in the stamps. It waits out a fine tick for that."""
    for stamp in stamps:
        age = time.time() - max(stamp.modified, stamp.changed) / _SECOND
        is_coarse = stamp.modified % _SECOND == 0
        if age < -_FINE_TICK or (is_coarse and age < _COARSE_TICK):
            return False
        if age < _FINE_TICK:
            time.sleep(_FINE_TICK - age)
    return True
