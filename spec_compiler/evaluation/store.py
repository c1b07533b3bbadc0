"""Everything that has been worked out for a model so far, by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.data.binding.members import Members
from spec_compiler.data.cleaning.tally import Tally
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.diagnostics.diagnostic import unsilenced
from spec_compiler.evaluation.keys import Keys
from spec_compiler.ir.expressions import Index
from spec_compiler.ir.model import Model
from spec_compiler.limits import Limits


@dataclass(frozen=True)
class Values:
    """Numbers, truths, or the codes of members or texts. An undefined KPI's are in `undefined`.

    Unless `complete`, the keys are just the entries that the data gives.
    """

    keys: Keys
    data: Array
    complete: bool = True
    undefined: Array | None = None


@dataclass
class Store:
    model: Model
    limits: Limits
    members: dict[str, Members] = field(default_factory=dict)
    sets: dict[str, Keys] = field(default_factory=dict)
    listed: dict[str, Ints] = field(default_factory=dict)  # a subset's members as they were given
    values: dict[str, Values] = field(default_factory=dict)
    texts: dict[str, int] = field(default_factory=dict)
    scenario_values: dict[tuple[str | None, str], float | None] = field(default_factory=dict)
    defaults: dict[str, tuple[list[Ints], Array]] = field(default_factory=dict)  # the last taken
    tallies: dict[str, Tally] = field(default_factory=dict)  # of what is read from tables
    notes: list[Diagnostic] = field(default_factory=list)
    # What to say of a constraint, by its name, if it is part of a conflict.
    caveats: dict[str, Diagnostic] = field(default_factory=dict)

    def copy(self) -> "Store":
        """A store that shares all the values so far, and is filled further on its own."""
        parts = {part.name: getattr(self, part.name) for part in fields(self)}
        filled: dict[str, Any] = {
            name: part.copy() for name, part in parts.items() if isinstance(part, dict | list)
        }
        return Store(**parts | filled)

    def note(self, *diagnostics: Diagnostic | None) -> None:
        """Keep warnings and notes, unless the spec silences them."""
        self.notes += unsilenced(filter(None, diagnostics), self.model.silences)

    def note_once(self, *diagnostics: Diagnostic) -> None:
        """The same, for a place that may be evaluated many times."""
        for found in diagnostics:
            if not any((old.code, old.span) == (found.code, found.span) for old in self.notes):
                self.note(found)

    def sizes(self, indices: Sequence[Index]) -> list[int]:
        return [len(self.members[index.root]) for index in indices]

    def text_code(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))

    def member(self, root: str, code: int) -> str:
        """A member for a message, even one that lies beyond the horizon."""
        keys = self.members[root].keys
        if 0 <= code < len(keys):
            return str(keys[int(code)])
        if not len(keys):
            return "?"
        return f"{keys[0]} - {-code}" if code < 0 else f"{keys[-1]} + {code - len(keys) + 1}"

    def entry(self, name: str, roots: Sequence[str], codes: Sequence[int]) -> str:
        """`demand[bolt, 3]`."""
        members = [self.member(root, code) for root, code in zip(roots, codes, strict=True)]
        return f"{name}[{', '.join(members)}]" if members else name

    def entry_at(self, name: str, indices: Sequence[Index], keys: Keys, row: int) -> str:
        codes = [int(column[0]) for column in keys.at(np.array([row]))]
        return self.entry(name, [index.root for index in indices], codes)

    def plain(self, values: Array, kind: str, root: str | None) -> list[object]:
        """Stored values as JSON holds them."""
        if root is not None:
            return list(self.members[root].plain[values].tolist())
        if kind == "text":
            return list(np.array([*self.texts], dtype=object)[values].tolist())
        return list(values.tolist())
