"""Solving a model, centre by centre: the way in to this solved."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from spec_compiler.control import Control, Deadline, Stopped
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.precheck import precheck
from spec_compiler.matrix.selection import Selection
from spec_compiler.options import SolveOptions, cores
from spec_compiler.results.result import Figure
from spec_compiler.solvers.protocol import SUBPROBLEMS, Answer, module_of
from spec_compiler.solving.analysis.duals import shadow_prices
from spec_compiler.solving.analysis.explanation import explain, unverified
from spec_compiler.solving.context import Context, Start
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.search.statistics import print_statistics
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.strategies import strategy_for
from spec_compiler.workers.pool import open_pool
from spec_compiler.workers.processes import warm_up

if TYPE_CHECKING:
    from spec_compiler.plans.saved import SavedPlan
    from spec_compiler.solving.modes.fix.fix import Fix
    from spec_compiler.solving.modes.fix.holding import Holding
    from spec_compiler.writers.pyomo.backend import ThroughPyomo

SLOW_BUILD = 4.0  # seconds
# Pyomo's seconds for a term, and for a row or a column, on the machine of docs/performance.md.
_PER_TERM = 5e-6
_PER_LINE = 12e-6
# What a solve with integers leaves for the shadow prices: a share of the time, and at most so much.
_PRICES_SHARE = 0.1
_PRICES_SECONDS = 60


@dataclass(frozen=True)
class CentreSolution:
    """One centre's solve, or that of a whole model with no centres."""

    centre: str | None
    matrix: Matrix
    solution: Solution
    seconds: float
    prices: dict[str, Figure] | None = None


@dataclass
class Run:
    """One solve of a model. Each centre gets the whole time limit.

    `instance` is replaced by one with each centre's plan, so the first is left as it was.
    `backend` is the one that built the last centre.
    """

    instance: Instance
    options: SolveOptions
    control: Control = field(default_factory=Control)
    start: SavedPlan | None = None
    fix: Fix | None = None
    solutions: list[CentreSolution] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.backend = self.options.backend or "pyomo"
        self.solver = self.options.solver or "scip"
        self.has_plan_to_save = False  # whether a stop must still let a model be built

    @cached_property
    def pyomo(self) -> ThroughPyomo:
        from spec_compiler.writers.pyomo.backend import ThroughPyomo

        return ThroughPyomo(self.instance.store)

    def solve(self, before: str | None = None) -> bool:
        """Solve the centres in order, up to the one `before`. Says whether each has a plan."""
        for centre in self.instance.model.stages:
            if centre is not None and centre == before:
                break
            warm_up(module_of(self.solver), self.options.log)
            if not self.take(self._solved(self.build(centre), centre)):
                return False
        return True

    def take(self, solved: CentreSolution) -> bool:
        """Record a centre's solution, and go on with its plan. Says whether it has one."""
        plan = solved.solution.plan
        if plan is not None:
            self.has_plan_to_save = True
            self.instance = self.instance.with_plan(solved.matrix, plan, solved.centre)
            if any(block.var.stands_for for block in solved.matrix.columns):
                plan = self.instance.plan_of(solved.matrix)
                value = solved.matrix.problem.value(plan)
                solved = replace(
                    solved, solution=replace(solved.solution, plan=plan, objective=value)
                )
            if self.backend == "pyomo":
                self.pyomo.adopt(plan, self.instance.store)
        self.solutions.append(solved)
        return plan is not None

    def build(self, centre: str | None, copies: int = 1) -> Matrix:
        """Build a centre's matrix, and check it against Pyomo unless that would be slow.

        `copies` counts the models of this size that are being built.
        """
        matrix = self.instance.build(centre, self._building)
        if not self.solutions:
            precheck(self.instance)
        estimate = _PER_TERM * matrix.non_zeros + _PER_LINE * (matrix.width + matrix.height)
        estimate *= copies
        if self.options.backend is None and self.backend == "pyomo" and estimate > SLOW_BUILD:
            self.backend = "direct"
            message = f"`{matrix.name}` is built directly: Pyomo would take about {estimate:.0f} s"
            self._note_slow(message, "it is the same model; `--backend pyomo` forces Pyomo")
        if self.backend == "pyomo":
            self._building(f"building {matrix.name} in Pyomo")
            backend = self.pyomo
            started = time.perf_counter()
            backend.confirm(matrix, centre)
            if (seconds := time.perf_counter() - started) > SLOW_BUILD:
                message = f"building this model through Pyomo took {seconds:.0f} s"
                hint = "`--backend direct` builds the same model many times faster"
                self._note_slow(message, hint)
        return matrix

    def _building(self, phase: str, done: int = 0, total: int = 0) -> None:
        """Tell of a step of a build. A stop ends it, unless a plan would be lost."""
        self.control.begin(phase, done, total)
        if self.control.is_stopped and not self.has_plan_to_save:
            raise Stopped

    def _note_slow(self, message: str, hint: str) -> None:
        span = self.instance.model.span
        self.diagnostics.append(Diagnostic("slow-build", "note", span, message, hint))

    @contextmanager
    def clock(self, store: Store, spares: bool = False) -> Iterator[tuple[Context, Engine]]:
        """Start the time limit, and give the context of a solve and the engine for what follows.

        If it `spares`, the solve leaves that engine some of the time.
        """
        options = self.options
        gap = options.gap or 0
        engine = Engine(self.solver, Deadline(), gap, options.option or {}, options.log)
        engine.wait_until_ready()
        deadline = Deadline(control=self.control).within(options.time_limit)
        pool = open_pool(options.jobs or cores(), options.scheduler, SUBPROBLEMS)
        with self.control.catching_ctrl_c(), pool:
            # After a stop in an earlier centre, a plan for the chain needs one for this centre too.
            solving = deadline.last_chance() if self.control.is_stopped else deadline
            if spares:
                solving = solving.sparing(_PRICES_SHARE, _PRICES_SECONDS)
            solver = replace(engine, deadline=solving, listener=self._listen)
            yield Context(solver, options, store, pool, self.control), engine.aside(deadline)
        self.diagnostics += pool.notes

    def start_for(self, matrix: Matrix, store: Store) -> Start | None:
        """Match the saved plan of `--start` to a matrix's columns."""
        if self.start is None:
            return None
        from spec_compiler.plans.matching import match_plan

        match = match_plan(self.start, Selection(), matrix, store)
        # What does not fit is left to the solver, so only how the plan was read is worth a word.
        self.diagnostics += (*self.start.warnings, *match.remarks)
        if store.model.centres and self.start.figures and not match.columns.any():
            return None  # it is a start for other centres
        return Start(match.columns, match.values)

    def _solved(self, matrix: Matrix, centre: str | None) -> CentreSolution:
        store = self.instance.store
        holding = None
        if self.fix is not None:
            holding = self.fix.hold(matrix, store, self.fix.match(matrix, store))
        start = self.start_for(matrix, store)
        strategy = strategy_for(self.options, fix=holding)
        spares = self.options.duals and bool(matrix.integer.any())
        with self.clock(store, spares) as (context, aside):
            started = time.monotonic()
            solution = strategy(matrix, replace(context, start=start))
            seconds = time.monotonic() - started
            self.explain(solution, store, aside, holding)
            prices = self._prices(solution, aside)
        if self.options.log:
            print_statistics(matrix.name, solution.statistics)
        assert solution.matrix is not None
        # Reports show the spec's own bounds, and not the held values.
        shown = replace(solution.matrix, columns=matrix.columns) if holding else solution.matrix
        return CentreSolution(centre, shown, solution, seconds, prices)

    def _listen(self, answer: Answer) -> None:
        self.control.improve(answer.objective, answer.bound)

    def explain(
        self, solution: Solution, store: Store, engine: Engine, holding: Holding | None
    ) -> None:
        """Keep a solution's diagnostics, and find out why it has no plan, if it has none."""
        assert solution.matrix is not None
        self.diagnostics += solution.diagnostics
        if solution.violation is not None:
            self.diagnostics.append(unverified(store, solution.matrix, solution, engine.title))
        if self.fix is not None:
            self.diagnostics += self.fix.findings(solution.plan)
        failed, status = solution.stuck or (solution.matrix, solution.status)
        seconds = self.options.explain_time
        if status not in ("infeasible", "unbounded") or not seconds or self.control.is_stopped:
            return
        self.control.begin(f"finding out why {failed.name} has no plan")
        engine = replace(engine, deadline=engine.deadline.within(seconds))
        if holding is not None and status == "infeasible" and solution.stuck is None:
            self.diagnostics += holding.conflicts(engine)
        else:
            self.diagnostics += explain(store, failed, status, engine)

    def _prices(self, solution: Solution, engine: Engine) -> dict[str, Figure] | None:
        if solution.plan is None or not self.options.duals:
            return None
        self.control.begin("finding the shadow prices")
        prices = shadow_prices(self.instance.store, solution, engine)
        if isinstance(prices, Diagnostic):
            self.diagnostics.append(prices)
            return None
        return prices
