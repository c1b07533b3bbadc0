"""The one place that runs SCIP."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import polars as pl
import pyscipopt

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import did_you_mean
from spec_compiler.lowering.settings import TRUTHS, Setting
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.solvers.handover import Handover
from spec_compiler.solvers.scip_files import read_problem, write_best_plan

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution"]
# Told the best plan's value so far, and the bound; either may be None.
Watch = Callable[[float | None, float | None], None]


@dataclass
class Effort:
    """How SCIP is to run. The clock starts with the first run, and all later runs share it."""

    time_limit: float | None = None
    gap: float | None = None
    options: Mapping[str, Setting] = field(default_factory=dict)
    watch: Watch | None = None
    log: bool = False
    spent: float = 0.0
    interrupted: bool = False

    @property
    def left(self) -> float:
        return math.inf if self.time_limit is None else max(self.time_limit - self.spent, 0)


@dataclass(frozen=True)
class Answer:
    """What SCIP says, not yet checked. It is `undecided` between infeasible and unbounded."""

    status: Status | Literal["undecided"]
    plan: Floats | None = None
    objective: float | None = None
    bound: float | None = None


def version() -> str:
    model = pyscipopt.Model()
    return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def configured(effort: Effort) -> Any:
    scip = pyscipopt.Model()
    scip.hideOutput(not effort.log)
    scip.setParam("misc/catchctrlc", False)
    scip.setParam("limits/time", min(effort.left, 1e20))
    scip.setParam("limits/gap", min(effort.gap or 0, 1e20))
    for name, value in effort.options.items():
        _set(scip, name, value)
    return scip


def _set(scip: Any, name: str, value: Setting) -> None:
    known, place = scip.getParams(), Span.start_of("--option")
    if name not in known:
        hint = did_you_mean(name, known, "its options have names like `limits/nodes`")
        raise error("usage", place, f"SCIP has no option `{name}`", hint)
    kind = type(known[name])
    try:
        with _silenced(2):
            scip.setParam(name, TRUTHS[str(value).lower()] if kind is bool else kind(value))
    except Exception:  # PySCIPOpt raises all sorts
        message = f"SCIP's `{name}` cannot be `{value}`"
        raise error("usage", place, message, f"its default is {known[name]}") from None


def loaded(handover: Handover, effort: Effort) -> Any:
    scip = configured(effort)
    with _logging(effort):
        read_problem(scip, handover.path)
    return scip


def run(
    matrix: Matrix, handover: Handover, effort: Effort, prepare: Callable[[Any], None] | None = None
) -> Answer:
    scip = loaded(handover, effort)
    if prepare is not None:
        prepare(scip)
    optimize(scip, effort)
    status = scip.getStatus()
    if status in ("infeasible", "unbounded"):
        return Answer(status)
    if status == "inforunbd":
        return Answer("undecided")
    bound = _finite(scip.getDualbound())
    if not scip.getNSols():
        return Answer("no_solution", bound=bound)
    plan, objective = _best_plan(scip, matrix, handover), scip.getSolObjVal(scip.getBestSol())
    proven = status == "optimal" or (status == "gaplimit" and objective == bound)
    return Answer("optimal" if proven else "feasible", plan, objective, bound)


def starting_from(plan: Floats, handover: Handover) -> Callable[[Any], None]:
    """Offers SCIP a first plan, which it takes only if it holds."""

    def prepare(scip: Any) -> None:
        variables, first = scip.getVars(), scip.createSol()
        columns = handover.columns(pl.Series([var.name for var in variables], dtype=pl.String))
        # The only column that is not the matrix's is the one fixed at 1.
        for var, value in zip(variables, np.append(plan, 1.0)[columns].tolist(), strict=True):
            if value:
                first[var] = value
        scip.addSol(first)

    return prepare


def optimize(scip: Any, effort: Effort) -> None:
    """SCIP gets its own thread, so that Ctrl-C reaches us and ends it with its best plan."""
    if effort.watch is not None:
        _attach(scip, effort.watch)
    faults: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            scip.optimizeNogil()
        except BaseException as fault:
            faults.append(fault)
        finally:
            done.set()

    started = time.perf_counter()
    with _logging(effort):
        threading.Thread(target=work, daemon=True).start()
        while not done.is_set():
            try:
                if effort.interrupted:
                    with suppress(Exception):  # SCIP refuses in some of its stages; we ask again
                        scip.interruptSolve()
                done.wait(0.05)
            except KeyboardInterrupt:
                effort.interrupted = True
    effort.spent += time.perf_counter() - started
    if faults:
        hint = "this is mostly due to numbers of very different sizes: tighten bounds, or rescale"
        raise error(
            "solver-failed",
            Span.start_of("SCIP"),
            f"SCIP gave up: {str(faults[0]).removeprefix('SCIP: ')}",
            hint,
        )


def _attach(scip: Any, watch: Watch) -> None:
    def changed(model: Any, event: Any) -> None:
        # While a new plan is being announced, `getPrimalbound` still gives the one before.
        best = model.getSolObjVal(model.getBestSol()) if model.getNSols() else None
        watch(best, _finite(model.getDualbound()))

    events = pyscipopt.SCIP_EVENTTYPE
    scip.attachEventHandlerCallback(changed, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED])


def _finite(value: float) -> float | None:
    return value if abs(value) < 1e20 else None


def _best_plan(scip: Any, matrix: Matrix, handover: Handover) -> Floats:
    """Through a file, which lists the values that are not 0: far quicker than var by var."""
    path = handover.path.with_suffix(".sol")
    write_best_plan(scip, path)
    cells = pl.Series(path.read_text().splitlines()[1:], dtype=pl.String).str.extract_groups(
        r"^(\S+)\s+(\S+)"
    )
    names, values = cells.struct.unnest().get_columns()
    columns = handover.columns(names)
    plan = np.zeros(matrix.width)
    plan[columns[columns >= 0]] = values.cast(pl.Float64, strict=False).to_numpy()[columns >= 0]
    return plan


@contextmanager
def _logging(effort: Effort) -> Iterator[None]:
    """SCIP prints to standard output, which is for results."""
    if not effort.log:
        yield
        return
    sys.stdout.flush()
    with _redirected(1, 2):
        yield


@contextmanager
def _silenced(descriptor: int) -> Iterator[None]:
    with open(os.devnull, "w") as nowhere, _redirected(descriptor, nowhere.fileno()):
        yield


@contextmanager
def _redirected(descriptor: int, target: int) -> Iterator[None]:
    saved = os.dup(descriptor)
    os.dup2(target, descriptor)
    try:
        yield
    finally:
        os.dup2(saved, descriptor)
        os.close(saved)
