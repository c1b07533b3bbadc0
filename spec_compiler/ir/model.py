"""A whole spec, and the model of one of its scenarios."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeVar

from pydantic import Field, InstanceOf

from spec_compiler.diagnostics.diagnostic import Silence
from spec_compiler.ir.declarations import Decl, Declaration, Let, Objective, Param, Set
from spec_compiler.ir.node import Located, Node
from spec_compiler.ir.tables import TableRules
from spec_compiler.options import ABOUT

BASE = "base"
D = TypeVar("D", bound=Declaration)


class DataPath(Located):
    """`data "folder"`, relative to the file that says so."""

    path: str
    of_scenario: bool = False  # such a source lies over `--data`, and the spec's own lie under it


class Options(Node):
    """How to read the data, and in `solving` the spec's values for some of `SolveOptions`."""

    solving: dict[str, float | str] = Field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None

    @staticmethod
    def of(given: Mapping[str, Any]) -> "Options":
        reading = {name: value for name, value in given.items() if name not in ABOUT}
        return Options(solving={name: given[name] for name in ABOUT if name in given}, **reading)

    @property
    def given(self) -> dict[str, float | str]:
        return self.solving | {name: value for name, value in self if isinstance(value, str)}


class Centre(Located):
    name: str
    doc: str = ""


class Scenario(Located):
    """What a scenario changes in its parent. The scenario `base` has none, and declares the rest.

    An override has the name of the param that it changes, and the domain that it reaches.
    One with a `probability` is an outcome for hedging; its children do not inherit that.
    """

    name: str
    doc: str = ""
    parent: str | None = None
    declarations: tuple[Decl, ...] = ()
    overrides: tuple[Param, ...] = ()
    dropped: tuple[str, ...] = ()
    data: tuple[DataPath, ...] = ()
    tables: tuple[TableRules, ...] = ()
    options: Options
    probability: float | None = None


class Program(Located):
    """A checked spec: the typed IR."""

    name: str
    doc: str = ""
    centres: tuple[Centre, ...] = ()
    scenarios: dict[str, Scenario]
    silences: tuple[InstanceOf[Silence], ...] = ()

    @property
    def probabilities(self) -> dict[str, float]:
        """Of the scenarios that are outcomes."""
        return {n: s.probability for n, s in self.scenarios.items() if s.probability is not None}


class Model(Located):
    """One scenario, whole. After lowering, each declaration follows those that it uses.

    `centres` are in solving order. `data` is the default source, if any, and `extra_data` what
    scenarios and later `data` lines lay over it, the last on top.
    """

    name: str
    doc: str = ""
    scenario: str = BASE
    centres: tuple[Centre, ...] = ()
    declarations: tuple[Decl, ...]
    data: DataPath | None = None
    extra_data: tuple[DataPath, ...] = ()
    silences: tuple[InstanceOf[Silence], ...] = ()
    options: Options

    @cached_property
    def named(self) -> dict[str, Decl]:
        return {declaration.name: declaration for declaration in self.declarations}

    def holding(self, declarations: "list[Decl] | tuple[Decl, ...]") -> "Model":
        """The same model with other declarations."""
        model = self.but(declarations=tuple(declarations))
        model.__dict__.pop("named", None)
        return model

    def all(self, kind: type[D]) -> list[D]:
        return [d for d in self.declarations if isinstance(d, kind)]

    def set(self, name: str) -> Set:
        declaration = self.named[name]
        assert isinstance(declaration, Set)
        return declaration

    def objective(self, centre: str | None = None) -> Objective | None:
        return next((d for d in self.all(Objective) if d.centre == centre), None)

    def earlier_ranks(self, centre: str | None = None) -> list[Let]:
        """The objectives that are optimised before `objective(centre)`, in order."""
        ranked = {let.rank.place: let for let in self.all(Let) if let.rank and let.centre == centre}
        return [ranked[place] for place in sorted(ranked)]

    @property
    def stages(self) -> list[str | None]:
        """The MILPs to solve, in order: the centres' names, or None for a single model."""
        return [centre.name for centre in self.centres] or [None]
