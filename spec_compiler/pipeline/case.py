"""One scenario of a spec with its data and settings. Each stage is made when first asked for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from spec_compiler.data.sources.shelf import Shelf
from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error
from spec_compiler.diagnostics.bugs import compiling
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir.declarations import tables_read
from spec_compiler.ir.model import BASE, Model, Program
from spec_compiler.ir.tables import folded
from spec_compiler.limits import Limits
from spec_compiler.lowering.lower import lower
from spec_compiler.lowering.scenarios import flatten
from spec_compiler.lowering.settings import with_settings
from spec_compiler.options import Setting

if TYPE_CHECKING:
    from spec_compiler.data.sources.sources import Source
    from spec_compiler.matrix.instance import Instance


@dataclass
class Case:
    program: Program
    files: tuple[str, ...]
    limits: Limits
    scenario: str = BASE
    data: Source | None = None
    settings: Mapping[str, Setting] = field(default_factory=dict)
    merge: Literal["criterion", "with_anticipated"] | None = None  # a chain into one model
    moved: Mapping[str, str] = field(default_factory=dict)  # a worker's copy of each source
    frames: Mapping[str, Any] = field(default_factory=dict)  # in place of some of its tables
    shelf: Shelf = field(default_factory=Shelf)  # the tables that have been read, shared by copies

    @cached_property
    def typed(self) -> Model:
        model = with_settings(flatten(self.program, self.scenario), self.settings)
        if self.merge is None:
            return model
        from spec_compiler.lowering.merging import merged

        return merged(model, self.merge == "with_anticipated")

    @cached_property
    def core(self) -> Model:
        with compiling(self.program.name, self.program.span):
            return lower(self.typed, self.limits)

    @cached_property
    def instance(self) -> Instance:
        from spec_compiler.data.sources.shelved_sources import ShelvedSources
        from spec_compiler.data.tables import Tables
        from spec_compiler.matrix.instance import Instance

        read = [
            source.file
            for declaration in self.typed.declarations
            for source in tables_read(declaration)
        ]
        for name in (name for name in self.frames if folded(name) not in map(folded, read)):
            hint = did_you_mean(name, read, f"it reads {listing([*dict.fromkeys(read)])}")
            raise self.misuse(f"the spec reads no table `{name}`", hint)
        sources = ShelvedSources(self.core, self.data, self.moved, self.frames, self.shelf)
        return Instance(self.core, Tables(self.core, sources), self.limits)

    def with_tables(self, frames: Mapping[str, Any]) -> Case:
        """Give this case with those frames in place of its tables of their names.

        It keeps the lowered model, and reads only the files that have changed.
        """
        case = replace(self, frames=frames)
        case.typed = self.typed
        case.core = self.core
        return case

    @property
    def inputs(self) -> list[Path]:
        """The files that no output may replace."""
        return [*map(Path, self.files), *chain(*self.instance.tables.sources.contents().values())]

    @property
    def notes(self) -> list[Diagnostic]:
        """The warnings and notes from reading the data, if it has been read."""
        return self.instance.store.notes if "instance" in self.__dict__ else []

    def check(self) -> None:
        """Raise every error that can be found with the data, short of solving."""
        from spec_compiler.matrix.precheck import precheck

        self.instance.build(self.core.stages[0])
        # Expectations are about the spec's own data, and may name members that other data lacks.
        precheck(self.instance, expects=self.data is None and not (self.settings or self.frames))

    def centre(self, name: str | None) -> str | None:
        """Resolves `--centre`, which is required if the spec has several centres."""
        centres = [centre.name for centre in self.core.centres]
        if name in self.core.stages:
            return name
        if name is None and len(centres) == 1:
            return centres[0]
        if name is None:
            hint = f"pick one with `--centre`: {listing(centres, 'or')}"
            raise self.misuse("each centre of a chain is a model of its own", hint)
        hint = did_you_mean(name, centres, f"its centres: {listing(centres)}")
        raise self.misuse(f"the spec has no centre `{name}`", hint)

    def misuse(self, message: str, hint: str) -> SpecError:
        return error("usage", Span.start_of(self.files[0]), message, hint)
