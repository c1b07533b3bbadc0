"""Solving a model, centre by centre: the way in to this stage."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from spec_compiler.control import Deadline, Interrupt
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.precheck import precheck
from spec_compiler.options import SolveOptions
from spec_compiler.results.result import Figure
from spec_compiler.solvers.protocol import Answer
from spec_compiler.solving.analysis.duals import shadow_prices
from spec_compiler.solving.analysis.explanation import explain, unverified
from spec_compiler.solving.context import Context, Start
from spec_compiler.solving.engine import Engine, Watch
from spec_compiler.solving.milp import plainly_infeasible
from spec_compiler.solving.modes.ranks import solve_in_turn
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.strategies import strategy_for
from spec_compiler.workers.processes import warm_up

if TYPE_CHECKING:
    from spec_compiler.solving.modes.fix.fix import Fix
    from spec_compiler.solving.modes.fix.holding import Holding
    from spec_compiler.writers.pyomo.backend import ThroughPyomo

SLOW_BUILD = 4.0  # seconds
# Pyomo's seconds for a term, and for a row or a column, on the machine of docs/performance.md.
_PER_TERM, _PER_LINE = 5e-6, 12e-6


@dataclass(frozen=True)
class Stage:
    """One centre's solve, or that of a whole model with no centres."""

    centre: str | None
    matrix: Matrix
    outcome: Solution
    seconds: float
    prices: dict[str, Figure] | None = None


@dataclass
class Run:
    """Each centre gets the whole time limit. `backend` is the one that built the last of them."""

    instance: Instance
    options: SolveOptions
    watch: Watch | None = None
    start: Start | None = None
    interrupt: Interrupt = field(default_factory=Interrupt)
    fix: Fix | None = None
    stages: list[Stage] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.backend = self.options.backend or "pyomo"
        self.solver = self.options.solver or "scip"

    @cached_property
    def pyomo(self) -> ThroughPyomo:
        from spec_compiler.writers.pyomo.backend import ThroughPyomo

        return ThroughPyomo(self.instance.store)

    def solve(self, before: str | None = None) -> bool:
        """Solve the centres in order, up to the one `before`. Says whether each has a plan."""
        for centre in self.instance.model.stages:
            if centre is not None and centre == before:
                break
            warm_up(self.solver, self.options.log)
            if not self.adopt(self._solved(self.built(centre), centre)):
                return False
        return True

    def adopt(self, stage: Stage) -> bool:
        """Records a centre's outcome, and takes its plan if it has one."""
        self.stages.append(stage)
        if (plan := stage.outcome.plan) is None:
            return False
        self.instance.adopt(stage.matrix, plan, stage.centre)
        if any(block.var.stands_for for block in stage.matrix.columns):
            settled = replace(stage.outcome, objective=stage.matrix.problem.value(plan))
            self.stages[-1] = replace(stage, outcome=settled)
        if self.backend == "pyomo":
            self.pyomo.adopt(plan)
        return True

    def built(self, centre: str | None, copies: int = 1) -> Matrix:
        """`copies` counts the models of its size that are being built."""
        matrix = self.instance.build(centre)
        if not self.stages:
            precheck(self.instance)
        estimate = _PER_TERM * matrix.non_zeros + _PER_LINE * (matrix.width + matrix.height)
        estimate *= copies
        if self.options.backend is None and self.backend == "pyomo" and estimate > SLOW_BUILD:
            self.backend = "direct"
            message = f"`{matrix.name}` is built directly: Pyomo would take about {estimate:.0f} s"
            self._note_slow(message, "it is the same model; `--backend pyomo` forces Pyomo")
        if self.backend == "pyomo":
            self.instance.progress(f"building {matrix.name} in Pyomo", 0, 0)
            backend, started = self.pyomo, time.perf_counter()
            backend.confirm(matrix, centre)
            if (seconds := time.perf_counter() - started) > SLOW_BUILD:
                message = f"building this model through Pyomo took {seconds:.0f} s"
                self._note_slow(
                    message, "`--backend direct` builds the same model many times faster"
                )
        return matrix

    def _note_slow(self, message: str, hint: str) -> None:
        span = self.instance.model.span
        self.diagnostics.append(Diagnostic("slow-build", "note", span, message, hint))

    def before_last_rank(self, matrix: Matrix, centre: str | None) -> Stage:
        """Solves all but the last of a matrix's objectives, and gives it their rows."""
        return self._solved(matrix, centre, last_too=False)

    @contextmanager
    def context(self, sparing: bool = False) -> Iterator[tuple[Context, Engine]]:
        """Starts the clock. Also gives the engine for what follows the solve, and may spare it
        some time."""
        options, store = self.options, self.instance.store
        engine = Engine(
            self.solver, Deadline(), options.gap or 0, options.option or {}, options.log
        )
        engine.wait_until_ready()
        deadline = Deadline(interrupt=self.interrupt).within(options.time_limit)
        with self.interrupt.caught():
            # After Ctrl-C in an earlier centre, a plan for the chain needs one for this centre too.
            solving = deadline.last_chance() if self.interrupt else deadline
            solving = solving.sparing(0.1, 60) if sparing else solving
            solver = replace(engine, deadline=solving, listener=self._listen)
            context = Context(
                solver, options, store, self.instance.progress, self.watch, self.start
            )
            yield context, engine.aside(deadline)

    def _solved(self, matrix: Matrix, centre: str | None, last_too: bool = True) -> Stage:
        holding = None if self.fix is None else self.fix.holding(matrix, self.instance.store)
        strategy = strategy_for(self.options)
        with self.context(self.options.duals and bool(matrix.integer.any())) as (context, aside):

            def optimise(whole: Matrix) -> tuple[Matrix, Solution]:
                if plainly_infeasible(whole.problem):
                    return whole, Solution("infeasible")
                if whole.earlier:
                    return solve_in_turn(whole, context, strategy, last_too)
                return whole, strategy(whole, context)

            started = time.monotonic()
            last, outcome = holding.solve(optimise, context.engine) if holding else optimise(matrix)
            stage = Stage(centre, last, outcome, time.monotonic() - started)
            stage = self.completed(stage, self.instance.store, aside, holding)
        # Reports show the spec's own bounds, and not the held values.
        return replace(stage, matrix=replace(last, columns=matrix.columns)) if holding else stage

    def _listen(self, answer: Answer) -> None:
        if self.watch is not None:
            self.watch(answer.objective, answer.bound)

    def completed(
        self, stage: Stage, store: Store, engine: Engine, holding: Holding | None = None
    ) -> Stage:
        """With its shadow prices, or with the reason why it has no plan."""
        matrix, outcome = stage.matrix, stage.outcome
        self.diagnostics += outcome.diagnostics
        if outcome.violation is not None:
            self.diagnostics.append(unverified(store, matrix, outcome, engine.title))
        if self.fix is not None:
            self.diagnostics += self.fix.findings(outcome.plan)
        failed, status = outcome.stuck or (matrix, outcome.status)
        seconds = self.options.explain_time
        if status in ("infeasible", "unbounded") and seconds and not self.interrupt:
            self.instance.progress(f"finding out why {failed.name} has no plan", 0, 0)
            engine = replace(engine, deadline=engine.deadline.within(seconds))
            if holding is not None and status == "infeasible" and outcome.stuck is None:
                self.diagnostics += holding.conflicts(engine)
            else:
                self.diagnostics += explain(store, failed, status, engine)
        if outcome.plan is None or not self.options.duals:
            return stage
        self.instance.progress("finding the shadow prices", 0, 0)
        prices = shadow_prices(store, matrix, outcome, engine)
        if isinstance(prices, Diagnostic):
            self.diagnostics.append(prices)
            return stage
        return replace(stage, prices=prices)
