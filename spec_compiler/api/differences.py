"""`diff`, and what it gives."""

import os
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from spec_compiler.diagnostics.text import printable
from spec_compiler.plans.diff import moved
from spec_compiler.plans.reading import read_plan
from spec_compiler.plans.saved import SavedPlan
from spec_compiler.plans.tidy import distinct_names
from spec_compiler.reports import change_notices, changes_output
from spec_compiler.results.notebooks import preformatted
from spec_compiler.results.result import Result

Given = Result | str | os.PathLike[str]


def diff(old: Given, new: Given) -> "Diff":
    """Find what changed between two results, each a `Result` or a saved one's path."""
    sides = {"old": old, "new": new}
    plans = [read_plan(given) for given in sides.values()]
    paths = {side: given for side, given in sides.items() if not isinstance(given, Result)}
    names = [os.fspath(paths.get(side, side)) for side in sides]
    return Diff(plans[0], plans[1], names, [*map(Path, paths.values())])


@dataclass(frozen=True, repr=False)
class Diff:
    """`objective`, `breakdown` and `kpis` are as `scm diff --json` has them."""

    _old: SavedPlan
    _new: SavedPlan
    _names: list[str]
    _inputs: list[Path]

    @cached_property
    def _content(self) -> dict[str, Any]:
        return changes_output.as_json(self._old, self._new)

    @property
    def objective(self) -> dict[str, float | None]:
        return dict(self._content["objective"])

    @property
    def breakdown(self) -> dict[str, dict[str, float | None]]:
        return dict(self._content["breakdown"])

    @property
    def kpis(self) -> dict[str, dict[str, Any]]:
        return dict(self._content["kpis"])

    @cached_property
    def decisions(self) -> dict[str, pl.DataFrame]:
        """For each that moved: its indices as texts, and `old`, `new` and `change`."""
        frames = {}
        for move in moved(self._old, self._new):
            titles = distinct_names([*move.decision.indices], 1000, ("old", "new", "change"))
            frames[move.decision.name] = move.entries.rename(
                dict(zip(move.entries.columns, titles, strict=False))
            )
        return frames

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves it as .xlsx, .html or .json."""
        for note in changes_output.save(
            self._old, self._new, self._names, [Path(path)], self._inputs
        ):
            warnings.warn(note, stacklevel=2)

    def __repr__(self) -> str:
        table = changes_output.as_text(self._old, self._new, self._names)
        notices = change_notices.notices(self._old, self._new, self._names)
        lines = (printable(f"{notice.severity}: {notice.text}") for notice in notices)
        return (table + "\n".join(lines)).rstrip("\n")

    def _repr_html_(self) -> str:
        return preformatted(repr(self))
