"""A plan that is to be held, as it was read."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Diagnostic, Span


class SavedTable(NamedTuple):
    """`keys` are the columns of a var's indices, in order. `warnings` matter only if it is held."""

    table: Table
    keys: list[int]
    value: int
    warnings: tuple[Diagnostic, ...] = ()


@dataclass
class SavedPlan:
    """`tables` are by var; a long one has several. `unknown_names` are the names that the spec lacks.

    `members` are those of the plan's own sets, if it lists them. A zero that it leaves out can
    then be told from an entry that it never had.
    """

    source: str
    tables: dict[str, list[SavedTable]] = field(default_factory=dict)
    members: dict[str, list[str]] = field(default_factory=dict)
    unknown_names: dict[str, Span] = field(default_factory=dict)
    warnings: list[Diagnostic] = field(default_factory=list)
