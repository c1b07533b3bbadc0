"""What `Spec.test` gives."""

from dataclasses import dataclass, replace

from spec_compiler.diagnostics import Diagnostic
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.solving import refuse_beyond, settled
from spec_compiler.reports.junit import Verdict
from spec_compiler.studies.testing import Tester, tested_scenarios


@dataclass(frozen=True, repr=False)
class Tested:
    """It is true if every expectation holds."""

    _verdicts: tuple[Verdict, ...]

    @property
    def scenarios(self) -> dict[str, bool]:
        """Whether each passed."""
        return {verdict.scenario: not verdict.failed for verdict in self._verdicts}

    @property
    def failures(self) -> list[Diagnostic]:
        return [fault for v in self._verdicts for faults in v.checks.values() for fault in faults]

    def __bool__(self) -> bool:
        return not self.failures

    def __repr__(self) -> str:
        lines = [
            f"{'ok  ' if passed else 'FAIL'}  {name}" for name, passed in self.scenarios.items()
        ]
        return "\n".join([*lines, *map(str, self.failures)]) or "no scenario has an `expect`"


def tested(case: Case, scenario: str | None, options: SolveOptions) -> Tested:
    refuse_beyond(case, options, "test")
    settled(replace(case), options)  # a misuse is raised, and is no failed test
    tester = Tester(case, replace(options, backend="pyomo"))
    names = [scenario] if scenario else tested_scenarios(case.program)
    return Tested(tuple(map(tester.test, names)))
