"""The whole Pyomo module: the way in to this stage."""

import os.path
import subprocess
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from ruff import find_ruff_bin

from spec_compiler.ir import declarations as d
from spec_compiler.ir import noise
from spec_compiler.ir.model import BASE, Model
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.limits import Limits
from spec_compiler.lowering.objective import chain_sense
from spec_compiler.writers.pyomo.helpers import function_helpers
from spec_compiler.writers.pyomo.identifiers import Identifiers, identifier
from spec_compiler.writers.pyomo.statements import comments, function


@cache
def templates() -> Environment:
    return Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


class Module:
    """The module's text, and the names that it gives to the spec's declarations."""

    def __init__(self, model: Model, limits: Limits) -> None:
        self.model, self._limits = model, limits
        self.names = cache(lambda centre: Identifiers(model, centre))
        self.text = _formatted(self._rendered())

    def _rendered(self) -> str:
        model = self.model
        functions = [function(model, centre, self.names, self._limits) for centre in model.stages]
        builders: dict[str, str] = {}
        for centre in model.centres:
            builders[centre.name] = fresh_name(
                f"build_{identifier(centre.name)}", builders.values()
            )
        source = os.path.basename(model.span.file)
        scenario = "" if model.scenario == BASE else f", scenario {model.scenario},"
        heading = [
            *(comments(model.doc) or [f"The model {model.name}."]),
            "",
            *comments(f"Generated from {source}{scenario} by spec-compiler."),
        ]
        given = model.options.solving
        options = {"limits/time": given.get("time_limit"), "limits/gap": given.get("gap")}
        return (
            templates()
            .get_template("module.py.j2")
            .render(
                heading=[line.replace("\\", "\\\\").replace('"', '\\"') for line in heading],
                name=repr(model.name),
                noise=noise,
                function_helpers=function_helpers(),
                functions=functions,
                builders=builders,
                helpers=set().union(*(made.helpers for made in functions)),
                aliased=sorted(set().union(*(made.aliased for made in functions))),
                options=repr({key: value for key, value in options.items() if value is not None}),
                criterion=self._criterion(),
            )
        )

    def _criterion(self) -> str:
        """A chain's total, in terms of the solved centres."""
        terms = []
        for objective in self.model.all(d.Objective) if self.model.centres else ():
            sign = "+" if objective.sense == chain_sense(self.model) else "-"
            for part in d.CRITERION_PARTS:
                name = self.names(objective.centre).declared[f"{objective.name}.{part}"]
                terms.append(f"{sign} solved[{objective.centre!r}].{name}")
        return " ".join(terms).removeprefix("+ ") or "0"


def _formatted(text: str) -> str:
    """In ruff's layout. The text is right without that, so a failure to format is no error."""
    try:
        command = [find_ruff_bin(), "format", "--isolated", "--no-cache", "-"]
        done = subprocess.run(command, input=text.encode(), capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return text
    return done.stdout.decode()
