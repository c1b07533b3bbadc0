"""`diff`, and what it gives."""

import os
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from spec_compiler.diagnostics.text import printable
from spec_compiler.plans.tidy import distinct_names
from spec_compiler.plans import diff as changes
from spec_compiler.reports import changes_output
from spec_compiler.reports.reading import Saved, from_json, read_saved
from spec_compiler.results.notebooks import preformatted
from spec_compiler.results.result import Result

Given = Result | str | os.PathLike[str]


def diff(old: Given, new: Given) -> "Diff":
    """What changed between two results, each a `Result` or a saved one's path."""
    pair = (old, new)
    saved = [
        from_json(one.as_json()) if isinstance(one, Result) else read_saved(Path(one))
        for one in pair
    ]
    names = [
        word if isinstance(one, Result) else os.fspath(one)
        for one, word in zip(pair, ("old", "new"), strict=True)
    ]
    return Diff(
        saved[0], saved[1], names, [Path(one) for one in pair if not isinstance(one, Result)]
    )


@dataclass(frozen=True, repr=False)
class Diff:
    """`objective`, `breakdown` and `kpis` are as `scm diff --json` has them."""

    _old: Saved
    _new: Saved
    _names: list[str]
    _inputs: list[Path]

    @cached_property
    def _content(self) -> dict[str, Any]:
        return changes.as_json(self._old, self._new)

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
        found = {}
        for moved in changes.moved(self._old, self._new):
            titles = distinct_names([*moved.decision.indices], 1000, ("old", "new", "change"))
            found[moved.decision.name] = moved.entries.rename(
                dict(zip(moved.entries.columns, titles, strict=False))
            )
        return found

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves it as .xlsx, .html or .json."""
        for note in changes_output.save(
            self._old, self._new, self._names, [Path(path)], self._inputs
        ):
            warnings.warn(note, stacklevel=2)

    def __repr__(self) -> str:
        table = changes_output.as_text(self._old, self._new, self._names)
        notices = changes.notices(self._old, self._new, self._names)
        lines = (printable(f"{notice.severity}: {notice.text}") for notice in notices)
        return (table + "\n".join(lines)).rstrip("\n")

    def _repr_html_(self) -> str:
        return preformatted(repr(self))
