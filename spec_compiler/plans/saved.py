"""A saved plan as it was read, whichever form it was in."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats
from spec_compiler.data.cells import cells, numerals
from spec_compiler.data.cells.cells import Reader
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Diagnostic, Span


class SavedTable(NamedTuple):
    """A table with the columns of a figure's indices, in order, and that of its values.

    `guessed` are the columns that were taken by their position, since their headers say nothing.
    `warnings` matter only if the figure is used.
    """

    table: Table
    keys: list[int]
    value: int
    guessed: tuple[int, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()

    def texts(self, column: int) -> pl.Series:
        return self.table.column(column).cells.cast(pl.String).fill_null("")

    def numbers(self, reader: Reader) -> Floats:
        """Read the values, with 0 for an empty cell. Any other that is no number is an error."""
        values, empty = numerals.numbers(self.table, self.value, reader)
        if (wrong := ~np.isfinite(values) & ~empty).any():
            hint = "write the decision's value, or remove the row for 0"
            raise cells.not_a(self.table, self.value, wrong, reader, "a number", hint)
        return np.where(empty, 0.0, values)

    def numbers_if_any(self) -> Floats:
        """Read the values, with 0 for an empty cell and NaN for any other that is no number."""
        empty = cells.is_missing(cells.trimmed(self.table.columns[self.value].cells))
        return np.where(empty, 0.0, numerals.numbers_if_any(self.table, self.value))


@dataclass(frozen=True)
class SavedFigure:
    """A var, let or KPI. A long one has several `tables`. Not every file tells its `kind`."""

    tables: list[SavedTable]
    kind: str | None = None
    unit: str | None = None
    index: tuple[str, ...] = ()
    percent: bool = False

    @cached_property
    def frame(self) -> pl.DataFrame:
        """Its members and then its values, as text. With no table, it has no columns."""
        parts = [
            pl.DataFrame({str(at): part.texts(c) for at, c in enumerate((*part.keys, part.value))})
            for part in self.tables
        ]
        return pl.concat(parts) if parts else pl.DataFrame()

    @property
    def is_scalar(self) -> bool:
        return self.frame.width == 1


@dataclass
class SavedPlan:
    """A result that was saved and perhaps edited, or tables that were made by hand.

    If it was read for a model, its `figures` are that model's vars, and `unknown_names` are those
    that the model lacks. If it `is_partial`, a figure that it lacks is unknown, and not 0.

    `members` are those of the plan's own sets, if it lists them. A zero that it leaves out can
    then be told from an entry that it never had. A `hedged` plan has only the shared decisions. If
    it `shares_until` a period, `members` end there, and `horizons` has the whole sets.

    `terms` are the objective's, or in a file that does not name them all, its breakdown. A hedge's
    objective is the expectation, or the mean of the `worst` share. `text_kpis` names the KPIs whose
    values are members or texts.
    """

    source: str
    figures: dict[str, SavedFigure] = field(default_factory=dict)
    members: dict[str, list[str]] = field(default_factory=dict)
    horizons: dict[str, list[str]] = field(default_factory=dict)
    unknown_names: dict[str, Span] = field(default_factory=dict)
    warnings: list[Diagnostic] = field(default_factory=list)  # on how it was read
    text_kpis: set[str] = field(default_factory=set)
    is_partial: bool = False
    status: str = ""
    objective: float | None = None
    objective_name: str | None = None
    unit: str | None = None
    terms: dict[str, float] = field(default_factory=dict)
    breakdown: dict[str, float] = field(default_factory=dict)
    about: dict[str, Any] = field(default_factory=dict)
    hedged: bool = False
    shares_until: bool = False
    worst: float | None = None
    is_chain: bool = False
    diagnostics: list[dict[str, Any]] = field(default_factory=list)  # as `--json` has them

    @property
    def has_plan(self) -> bool:
        return bool(self.figures)

    @property
    def measure(self) -> str:
        """What its objective is taken over."""
        if self.worst is not None:
            return f"worst {100 * self.worst:.3g}%"
        return "expectation" if self.hedged else "one scenario"

    def sets_under(self, header: str) -> list[str]:
        """Find the listed sets that a column may be named after. A second `week` is `week2`."""
        for name in (header, re.sub(r"\d$", "", header)):
            if roots := [r for r in self.members if r.rpartition(".")[2].lower() == name]:
                return roots
        return []

    def members_under(self, header: str) -> list[str]:
        """Give all the members that the plan lists for a column."""
        roots = self.sets_under(header)
        return [key for root in roots for key in self.horizons.get(root, self.members[root])]
