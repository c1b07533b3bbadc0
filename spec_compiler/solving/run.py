"""Solving a model, centre by centre: the way in to this stage."""

import tempfile
import time
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.diagnostics.diagnostic import unsilenced
from spec_compiler.diagnostics.phrases import figure as number
from spec_compiler.ir import declarations as d
from spec_compiler.ir.walk import uses
from spec_compiler.lowering.objective import chain_sense
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.precheck import precheck
from spec_compiler.results import figures
from spec_compiler.results.result import CentreResult, Result
from spec_compiler.solvers.scip import Effort
from spec_compiler.solving.duals import shadow_prices
from spec_compiler.solving.explanation import explain, row_name
from spec_compiler.solving.milp import Outcome, plainly_infeasible, solve_matrix
from spec_compiler.solving.rolling import Rolling, roll
from spec_compiler.solving.starts import Start, completed

if TYPE_CHECKING:
    from spec_compiler.writers.pyomo.backend import ThroughPyomo

SLOW_BUILD = 4.0  # seconds


@dataclass(frozen=True)
class Stage:
    centre: str | None
    matrix: Matrix
    outcome: Outcome
    seconds: float


@dataclass
class Run:
    """Each centre gets the whole of `effort`'s time limit."""

    instance: Instance
    effort: Effort
    backend_name: str = "direct"
    duals: bool = False
    explain_time: float = 0
    rolling: Rolling | None = None
    start: Start | None = None
    stages: list[Stage] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    interrupted: bool = False
    _stuck: tuple[Matrix, Outcome] | None = None  # a window that has no plan

    @cached_property
    def pyomo(self) -> "ThroughPyomo":
        from spec_compiler.writers.pyomo.backend import ThroughPyomo

        return ThroughPyomo(self.instance.store)

    def solve(self, before: str | None = None) -> bool:
        """Solve the centres in order, up to the one `before`. Says whether each has a plan."""
        for centre in self.instance.model.stages:
            if centre is not None and centre == before:
                break
            if self._solve_centre(centre).plan is None:
                return False
        return True

    def _solve_centre(self, centre: str | None) -> Outcome:
        matrix, effort = self.instance.build(centre), replace(self.effort, spent=0.0)
        if not self.stages:
            precheck(self.instance)
        if self.backend_name == "pyomo":
            self.instance.progress(f"building {matrix.name} in Pyomo", 0, 0)
            started = time.perf_counter()
            self.pyomo.confirm(matrix, centre)
            self._consider_direct(time.perf_counter() - started)
        outcome = Outcome("infeasible")
        if not plainly_infeasible(matrix):
            with tempfile.TemporaryDirectory(prefix="scm-") as folder:
                solve = self._rolled if self.rolling else self._whole
                outcome = solve(matrix, effort, Path(folder))
        self.interrupted |= effort.interrupted
        self.record(Stage(centre, matrix, outcome, effort.spent))
        if outcome.plan is not None and self.backend_name == "pyomo":
            self.pyomo.adopt(outcome.plan)
        return outcome

    def _whole(self, matrix: Matrix, effort: Effort, folder: Path) -> Outcome:
        store, progress = self.instance.store, self.instance.progress
        first = None
        if (
            self.start is not None
            and (first := completed(store, matrix, self.start, folder)) is None
        ):
            message = (
                f"the start is not used: no plan of `{matrix.name}` has its whole-number decisions"
            )
            hint = "it may be from another spec, or break a limit that has changed"
            self.diagnostics.append(warning("start-unused", store.model.span, message, hint))
        progress(f"solving {matrix.name}", 0, 0)
        return solve_matrix(matrix, effort, folder, first)

    def _rolled(self, matrix: Matrix, effort: Effort, folder: Path) -> Outcome:
        assert self.rolling is not None
        rolled = roll(self.instance, matrix, self.rolling, effort, folder)
        if rolled.stuck is not None and rolled.diagnostic is not None:
            self._stuck = rolled.stuck
            self.diagnostics.append(rolled.diagnostic)
        return rolled.outcome

    def _consider_direct(self, seconds: float) -> None:
        if seconds > SLOW_BUILD:
            message = f"building this model through Pyomo took {seconds:.0f} s"
            hint = "`--backend direct` builds the same model many times faster"
            note = Diagnostic("slow-build", "note", self.instance.model.span, message, hint)
            self.diagnostics.append(note)

    def record(self, stage: Stage) -> None:
        self.stages.append(stage)
        if stage.outcome.plan is not None:
            self.instance.adopt(stage.matrix, stage.outcome.plan, stage.centre)
        if stage.outcome.breach is not None:
            self.diagnostics.append(self._unverified(stage))

    def _unverified(self, stage: Stage) -> Diagnostic:
        assert stage.outcome.breach is not None
        (row, by), store = stage.outcome.breach, self.instance.store
        span, what = store.model.span, "changes its value"
        if row >= 0:
            block, own = stage.matrix.row_block(row)
            span, what = (
                block.constraint.span,
                f"breaks `{row_name(store, block, own)}` by {number(by)}",
            )
        shown = (
            "no plan is shown"
            if stage.outcome.plan is None
            else "this one holds, but may not be best"
        )
        message = f"once its integers are rounded, SCIP's best plan {what}; {shown}"
        return warning("unverified", span, message, "tighten the bounds that its big-M comes from")

    def result(self) -> Result:
        instance, last = self.instance, self.stages[-1]
        store, model = instance.store, instance.model
        seconds = sum(stage.seconds for stage in self.stages)
        if last.outcome.plan is not None:
            store.outcomes[None, "total_time"] = seconds
            self.diagnostics += figures.work_out_kpis(instance)
        failed, outcome = self._stuck or (last.matrix, last.outcome)
        if (
            outcome.status in ("infeasible", "unbounded")
            and self.explain_time
            and not self.interrupted
        ):
            instance.progress(f"finding out why {failed.name} has no plan", 0, 0)
            self.diagnostics += explain(store, failed, outcome.status, self.explain_time)
        diagnostics = unsilenced((*store.notes, *self.diagnostics), model.silences)
        if not model.centres:
            return Result(**self._fields(last), diagnostics=diagnostics)
        centres = {stage.centre or "": self._centre(stage) for stage in self.stages}
        chain = Result(
            last.outcome.status, seconds=seconds, centres=centres, diagnostics=diagnostics
        )
        if last.outcome.plan is None:
            return chain
        total = float(store.values["total_criterion"].data[0])
        proven = all(stage.outcome.status == "optimal" for stage in self.stages)
        sense = chain_sense(model)
        return replace(
            chain,
            status="optimal" if proven else "feasible",
            objective=total,
            bound=total if proven else None,
            gap=0.0 if proven else None,
            objective_name="total_criterion",
            sense=sense,
            breakdown={
                f"{name}.{part}": (1 if own.sense == sense else -1) * value + 0.0
                for name, own in centres.items()
                for part in d.CRITERION_PARTS
                if (value := getattr(own, part)) is not None
            },
            figures=figures.figures_of(store, None),
        )

    def _fields(self, stage: Stage) -> dict[str, Any]:
        outcome, objective = stage.outcome, stage.matrix.objective
        fields: dict[str, Any] = {"status": outcome.status, "seconds": stage.seconds}
        fields |= {"objective": outcome.objective, "bound": outcome.bound, "gap": outcome.gap}
        if objective is not None:
            name = objective.name.removeprefix(f"{stage.centre}.")
            fields |= {"objective_name": name, "sense": objective.sense}
        if outcome.plan is not None and self.duals:
            fields["prices"] = shadow_prices(self.instance.store, stage.matrix, outcome.plan)
            fields["integers_fixed"] = bool(stage.matrix.integer.any())
        if outcome.objective is not None:
            fields["figures"] = figures.figures_of(self.instance.store, stage.centre)
            if objective is not None:
                fields["breakdown"] = figures.breakdown(self.instance, objective, outcome.objective)
        return fields

    def _centre(self, stage: Stage) -> CentreResult:
        store, fields = self.instance.store, self._fields(stage)
        objective = stage.matrix.objective
        if objective is not None and stage.outcome.plan is not None:
            for part in d.PARTS:
                fields[part] = float(store.values[f"{objective.name}.{part}"].data[0]) + 0.0
        received, senders = {}, {}
        for param in store.model.all(d.Param):
            if param.centre == stage.centre and param.received:
                name = param.title.removeprefix(f"{stage.centre}.")
                shown = store.model.named.get(param.title, param)
                received[name] = figures.figure(store, shown)
                others = {store.model.named[used].centre for used in uses(param)}
                senders[name] = [
                    c for c in store.model.stages if c in others and c and c != stage.centre
                ]
        return CentreResult(**fields, received=received, senders=senders)
