"""`scm test`: solving each scenario that has an `expect`.

Both back ends build its model. They are held to be the same, so one solve serves for both.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from spec_compiler.control import Control
from spec_compiler.diagnostics import Diagnostic, SpecError
from spec_compiler.diagnostics.bugs import BackEndsDiffer
from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Expect
from spec_compiler.ir.expressions import ScenarioValue
from spec_compiler.ir.model import Program
from spec_compiler.ir.walk import descendants
from spec_compiler.limits import deep_stack
from spec_compiler.options import SolveOptions, shared_out
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.solved import Solved
from spec_compiler.pipeline.solving import solve
from spec_compiler.reports.junit import Verdict
from spec_compiler.results import expectations
from spec_compiler.results.result import Result
from spec_compiler.workers.batch import Lost, run_batch
from spec_compiler.workers.pool import Pool
from spec_compiler.workers.serving import Channel

_AGREE = "the back ends agree"


def tested_scenarios(program: Program) -> Iterator[str]:
    for name, scenario in program.scenarios.items():
        if any(isinstance(declaration, Expect) for declaration in scenario.declarations):
            yield name


@dataclass
class Tester:
    """`case` is the pattern for every scenario. One that others name is solved only once."""

    case: Case
    options: SolveOptions
    _solved: dict[str, Solved] = field(default_factory=dict)

    def test(self, scenario: str) -> Verdict:
        started = time.perf_counter()
        checks: dict[str, list[Diagnostic]] = {}
        result = None
        try:
            with deep_stack():
                result = self._expectations(scenario, checks)
            checks[_AGREE] = []
        except SpecError as fault:
            checks["it compiles"] = [
                diagnostic for diagnostic in fault.diagnostics if diagnostic.severity == "error"
            ]
        except BackEndsDiffer as fault:
            message = f"in scenario `{scenario}` the back ends disagree: {fault.__cause__}"
            hint = "report this as our bug"
            checks[_AGREE] = [Diagnostic("back-ends-disagree", "error", fault.span, message, hint)]
        return Verdict(
            self.case.files[0],
            scenario,
            result.status if result else None,
            result.objective if result else None,
            checks,
            time.perf_counter() - started,
        )

    def _solve(self, scenario: str) -> Solved:
        if scenario not in self._solved:
            case = replace(self.case, scenario=scenario)
            # A test must give the same plan every time, which the search need not.
            options = self.options.over({"method": "whole", **case.typed.options.solving})
            control = Control()
            solved = solve(case, options, control)
            if control.is_stopped:
                raise KeyboardInterrupt
            self._solved[scenario] = solved
        return self._solved[scenario]

    def _expectations(self, scenario: str, checks: dict[str, list[Diagnostic]]) -> Result:
        solved = self._solve(scenario)
        instance = solved.instance
        result = solved.result
        for expect in instance.model.all(Expect):
            for node in descendants(expect):
                if isinstance(node, ScenarioValue) and node.scenario is not None:
                    value = _scalar(self._solve(node.scenario).instance.store, node.name)
                    instance.store.scenario_values[node.scenario, node.name] = value
            span = expect.span
            title = f"{span.text[span.column - 1 :].strip()} ({span.file}:{span.line})"
            failure = expectations.failure(instance, expect, result)
            earlier = checks.setdefault(title, [])
            if failure is not None and not earlier:
                message = f"in scenario `{scenario}`: {failure.message}"
                earlier.append(replace(failure, message=message))
        return result


def verdicts_of(tests: Sequence[tuple[Tester, str]], jobs: int | None) -> Iterator[Verdict]:
    """In the order given, however they end."""
    at_once, each = shared_out(jobs, len(tests))
    for tester, _ in tests:
        tester.options = tester.options.on_cores(each)
    if at_once == 1:
        yield from (tester.test(scenario) for tester, scenario in tests)
        return
    ended: dict[int, Verdict] = {}
    shown = 0
    with Pool(at_once) as pool:
        for at, result in run_batch(pool, _test_on_worker, tests, Control()):
            if isinstance(result, Lost):
                tester, name = tests[at]
                failure = result.diagnostic(name, tester.case.program.scenarios[name].span)
                result = Verdict(
                    tester.case.files[0], name, None, None, {"it solves": [failure]}, 0
                )
            ended[at] = result
            while shown in ended:
                yield ended.pop(shown)
                shown += 1


def _test_on_worker(channel: Channel, tester: Tester, scenario: str) -> Verdict:
    return tester.test(scenario)


def _scalar(store: Store, name: str) -> float | None:
    values = store.values.get(name)
    if values is None or values.undefined is not None or not len(values.data):
        return None
    return float(values.data[0])
