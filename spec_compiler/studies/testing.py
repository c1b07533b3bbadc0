"""`scm test`: solving each scenario that has an `expect`, through both back ends."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from spec_compiler.diagnostics import Diagnostic, SpecError
from spec_compiler.diagnostics.phrases import figure
from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Expect
from spec_compiler.ir.expressions import Outcome
from spec_compiler.ir.model import Program
from spec_compiler.ir.walk import descendants
from spec_compiler.limits import deep_stack
from spec_compiler.pipeline.case import BACKENDS, Case, Solver
from spec_compiler.reports.junit import Verdict
from spec_compiler.results import expectations
from spec_compiler.results.result import Result
from spec_compiler.solving.run import Run
from spec_compiler.studies.processes import Lost, in_processes


def tested_scenarios(program: Program) -> Iterator[str]:
    for name, scenario in program.scenarios.items():
        if any(isinstance(found, Expect) for found in scenario.declarations):
            yield name


@dataclass
class Tester:
    """`case` is the pattern for every scenario. One that others name is solved only once."""

    case: Case
    solver: Solver
    _solved: dict[tuple[str, str], tuple[Run, Result]] = field(default_factory=dict)

    def test(self, scenario: str) -> Verdict:
        started = time.perf_counter()
        checks: dict[str, list[Diagnostic]] = {}
        results: dict[str, Result] = {}
        try:
            with deep_stack():
                for backend in BACKENDS:
                    results[backend] = self._expectations(scenario, backend, checks)
            checks["the back ends agree"] = list(self._disagreements(scenario, results))
        except SpecError as fault:
            checks["it compiles"] = [one for one in fault.diagnostics if one.severity == "error"]
        result = results.get(BACKENDS[0])
        return Verdict(
            self.case.files[0],
            scenario,
            result.status if result else None,
            result.objective if result else None,
            checks,
            time.perf_counter() - started,
        )

    def _solve(self, scenario: str, backend: str) -> tuple[Run, Result]:
        if (scenario, backend) not in self._solved:
            case = replace(self.case, scenario=scenario)
            run, result = case.solve(replace(self.solver, backend=backend))
            if run.interrupted:
                raise KeyboardInterrupt
            self._solved[scenario, backend] = run, result
        return self._solved[scenario, backend]

    def _expectations(
        self, scenario: str, backend: str, checks: dict[str, list[Diagnostic]]
    ) -> Result:
        run, result = self._solve(scenario, backend)
        for expect in run.instance.model.all(Expect):
            for node in descendants(expect):
                if isinstance(node, Outcome) and node.scenario is not None:
                    other, _ = self._solve(node.scenario, backend)
                    value = _scalar(other.instance.store, node.name)
                    run.instance.store.outcomes[node.scenario, node.name] = value
            span = expect.span
            title = f"{span.text[span.column - 1 :].strip()} ({span.file}:{span.line})"
            failure = expectations.failure(run.instance, expect, result)
            earlier = checks.setdefault(title, [])
            if failure is not None and not earlier:
                where = f"scenario `{scenario}`" + (
                    "" if backend == BACKENDS[0] else f", back end `{backend}`"
                )
                earlier.append(replace(failure, message=f"in {where}: {failure.message}"))
        return result

    def _disagreements(self, scenario: str, results: dict[str, Result]) -> Iterator[Diagnostic]:
        first, second = results.values()
        if not _compatible(first, second):
            told = [
                f"`{name}` is {own.status}"
                + (f" at {figure(own.objective)}" if own.objective is not None else "")
                for name, own in results.items()
            ]
            hint = "report this as our bug"
            if first.centres:
                hint = (
                    "an earlier centre may have tied plans that instruct differently: break the tie"
                )
            message = f"in scenario `{scenario}` the back ends disagree: {', and '.join(told)}"
            span = self.case.program.scenarios[scenario].span
            yield Diagnostic("back-ends-disagree", "error", span, message, hint)


def verdicts_of(tests: Sequence[tuple[Tester, str]], jobs: int) -> Iterator[Verdict]:
    """In the order given, however they end."""
    if jobs == 1:
        yield from map(_test, tests)
        return
    ended: dict[int, Verdict] = {}
    shown = 0
    for at, result in in_processes(_test, tests, jobs):
        if isinstance(result, Lost):
            tester, name = tests[at]
            failure = result.diagnostic(name, tester.case.program.scenarios[name].span)
            result = Verdict(tester.case.files[0], name, None, None, {"it solves": [failure]}, 0)
        ended[at] = result
        while shown in ended:
            yield ended.pop(shown)
            shown += 1


def _test(test: tuple[Tester, str]) -> Verdict:
    tester, scenario = test
    return tester.test(scenario)


def _scalar(store: Store, name: str) -> float | None:
    values = store.values.get(name)
    if values is None or values.undefined is not None or not len(values.data):
        return None
    return float(values.data[0])


def _compatible(first: Result, second: Result) -> bool:
    """A solve that stopped at a limit only has to stay within the other's bound."""
    statuses = {first.status, second.status}
    if statuses & {"infeasible", "unbounded"}:
        return len(statuses - {"no_solution"}) == 1
    sign = -1 if first.sense == "maximize" else 1
    for one, other in ((first, second), (second, first)):
        if one.objective is not None and other.bound is not None:
            slack = 1e-6 * max(1, abs(one.objective))
            if sign * one.objective < sign * other.bound - slack:
                return False
    return True
