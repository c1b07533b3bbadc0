"""Solving a case through the compiler's public API, and having each answer judged."""

from contextlib import contextmanager
from dataclasses import dataclass, field

import spec_compiler
from tests.reference.case import ROUTES
from tests.reference.figures import Disagreement
from tests.reference.given_plans import HAND_MADE, hand_made_plan, saved_plan
from tests.reference.hedge_judge import HedgeJudge
from tests.reference.judge import Judge, Unloadable
from tests.reference.values import Refused


@dataclass
class Verdict:
    """`unused` has the features of the case that did not come into play."""

    outcome: str = ""
    disagreements: list = field(default_factory=list)
    unused: frozenset = frozenset()


def compare(case, folder, routes=ROUTES):
    """Solves a case through each of the routes that can express it, with its files in `folder`."""
    verdict = Verdict()
    try:
        compiler = _Compiler(case, folder)
    except Disagreement as disagreement:
        return Verdict(disagreements=[str(disagreement)])
    if case.fix and compiler.plan is None:
        verdict.unused = frozenset(name for name in case.features if name.startswith("--fix"))
    judge = (HedgeJudge if case.hedge else Judge)(case, compiler.plan and compiler.plan.fixed)
    for route in (route for route in routes if route in case.routes):
        # A core spec treats what it receives as data, so it stands for the chain as it is.
        is_merged = case.centralised and route != "core"
        try:
            outcome = judge.outcome(compiler.solve(route, is_merged), is_merged)
            verdict.outcome = verdict.outcome or outcome
        except Disagreement as disagreement:
            verdict.disagreements.append(f"{route}: {disagreement}")
    return verdict


@contextmanager
def _crashes_as_disagreements():
    try:
        yield
    except spec_compiler.SpecError:
        raise
    except Exception as error:
        cause = error.__cause__ or error
        raise Disagreement(f"the compiler crashed with {cause!r}") from error


class _Compiler:
    def __init__(self, case, folder):
        self.case = case
        self.folder = folder
        self.spec = self._loaded()
        self.plan = self._given_plan()

    def _loaded(self):
        path = self.folder / "spec.scm"
        path.write_text(self.case.text, encoding="utf-8")
        try:
            with _crashes_as_disagreements():
                return spec_compiler.load(path)
        except spec_compiler.SpecError as error:
            return Unloadable(error)

    def _given_plan(self):
        """The plan to fix. Where none can be made, the case is solved without one."""
        if self.case.fix is None or isinstance(self.spec, Unloadable):
            return None
        try:
            if self.case.fix.form == HAND_MADE:
                return hand_made_plan(self.case, self.folder)
            with _crashes_as_disagreements():
                return saved_plan(self.spec, self.case, self.folder)
        except (Refused, spec_compiler.SpecError):
            return None

    def solve(self, route, is_merged):
        """The result, or the error with which the compiler refused."""
        if isinstance(self.spec, Unloadable):
            return self.spec
        picked = {"set": self.case.set_option()}
        if self.case.hedge is None:
            picked["scenario"] = self.case.scenario
        try:
            with _crashes_as_disagreements():
                if route != "core":
                    options = self._options(is_merged)
                    return self.spec.solve(backend=route, explain_time=0, **picked, **options)
                core = self.folder / "core.scm"
                self.spec.write(core, **picked)
                return spec_compiler.load(core).solve(backend="direct", explain_time=0)
        except spec_compiler.SpecError as error:
            return error

    def _options(self, is_merged):
        case = self.case
        options = {
            "centralised": is_merged,
            "with_anticipated": is_merged and case.with_anticipated,
        }
        if self.plan:
            options |= {"fix": self.plan.argument, **_choosing(case.fix.selection)}
        if case.hedge:
            worst = case.hedge.worst and float(case.hedge.worst)
            options |= {"hedge": True, "worst": worst, **_choosing(case.hedge.selection)}
        return options


def _choosing(selection):
    until = None if selection.until is None else str(selection.until)
    return {"only": list(selection.only) or None, "until": until}
