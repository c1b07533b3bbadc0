"""Showing and saving a `Result` after its solve has ended."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

from spec_compiler.diagnostics.text import render_all
from spec_compiler.ir.model import BASE
from spec_compiler.limits import deep_stack
from spec_compiler.pipeline import views
from spec_compiler.pipeline.saving import save, targets
from spec_compiler.pipeline.solved import Solved
from spec_compiler.results.result import Result

_WIDTH = 110  # characters that a notebook's cell shows


def viewable(solved: Solved) -> Result:
    """The result holds on to its solved model. The views get a copy of it, so there is no ring."""
    result = replace(solved.result, outcomes={n: viewable(o) for n, o in solved.outcomes.items()})
    return result.with_views(_Views(solved))


@dataclass(frozen=True)
class _Views:
    solved: Solved

    def text(self) -> str:
        case = self.solved.case
        result = self.solved.result
        scenario = "" if case.scenario == BASE else f", scenario {case.scenario}"
        advice = 'To see one, write `result["{}"]`; for all, `result.write("plan.html")`.'
        with deep_stack():
            text = views.text(self.solved, case.program.name + scenario, (), _WIDTH, advice)
        grave = [
            diagnostic
            for diagnostic in result.diagnostics
            if diagnostic.severity != "note" or not result.has_plan
        ]
        return f"{text}\n{render_all(grave)}".rstrip("\n")

    def write(self, path: Path) -> None:
        case = self.solved.case
        result = self.solved.result
        if not result.has_plan:
            raise case.misuse(
                f"there is no plan to write ({result.status})", "print the result to see why"
            )
        with deep_stack():
            for note in save(self.solved, targets(case, [path], result.hedge is not None)):
                warnings.warn(note, stacklevel=3)
