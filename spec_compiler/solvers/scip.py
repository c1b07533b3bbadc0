"""Solving with SCIP."""

import os
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt

from spec_compiler.matrix.problem import EQUAL, Problem
from spec_compiler.options import Setting
from spec_compiler.solvers import protocol, scip_files
from spec_compiler.solvers.protocol import TIGHT, Answer, Monitor, Request, finite

TITLE = "SCIP"
HAS_INDICATORS = True
_HIGH_EFFORT = 0.3  # from here on, its heuristics are aggressive


@cache
def version() -> str:
    model = pyscipopt.Model()
    return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def check_options(options: Mapping[str, Setting]) -> None:
    saved = os.dup(2)  # SCIP prints its own complaint there
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
            _configured(Request(options=options))
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _configured(request: Request) -> Any:
    scip = pyscipopt.Model()
    scip.hideOutput(not request.log)
    scip.setParam("misc/catchctrlc", False)
    # With this on, SCIP 10.0 cuts off the optimum of some small models.
    scip.setParam("propagating/pseudoobj/propuseimplics", False)
    # SCIP's gap is never below ours, so it may stop on its own too.
    scip.setParam("limits/gap", min(request.gap, 1e20))
    if request.tight:
        scip.setParams({"numerics/feastol": TIGHT, "numerics/dualfeastol": TIGHT})
        scip.setParams({"numerics/epsilon": TIGHT / 100, "numerics/sumepsilon": TIGHT})
    _set_hints(scip, request)
    known = scip.getParams() if request.options else {}
    for name, value in request.options.items():
        if name not in known:
            raise protocol.unknown_option(TITLE, name, known, "limits/nodes")
        try:
            scip.setParam(name, protocol.option_value(type(known[name]), value))
        except Exception:  # PySCIPOpt raises all sorts
            raise protocol.wrong_option(TITLE, name, value, known[name]) from None
    return scip


def _set_hints(scip: Any, request: Request) -> None:
    """Translate a request's hints into SCIP's settings. Its LP solver has only the simplex."""
    hints = {
        "randomization/randomseedshift": request.seed,
        "lp/threads": request.threads,
        "limits/absgap": request.absolute_gap,
        "misc/usesymmetry": 0 if request.light else None,
    }
    for name, value in hints.items():
        if value is not None:
            scip.setParam(name, value)
    if request.effort is not None and request.effort >= _HIGH_EFFORT:
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.AGGRESSIVE)
    if request.few_cuts:
        scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)


def solve(problem: Problem, request: Request, monitor: Monitor) -> Answer:
    started = time.monotonic()
    scip = _configured(request)
    with tempfile.TemporaryDirectory(prefix="scm-") as folder:
        kept = np.ones(problem.height, dtype=bool)
        kept[list(request.indicators)] = False
        loaded = problem if kept.all() else problem.with_rows(kept)
        scip_files.load(scip, loaded, Path(folder, "model.lp"))
        if request.indicators:
            _add_indicators(scip, problem, request.indicators)
        elif request.start is not None:
            scip_files.offer(scip, request.start, Path(folder, "start.sol"))

        def best() -> tuple[float, Any]:
            plan = scip_files.best_plan(scip, problem.width, Path(folder, "best.sol"))
            return scip.getSolObjVal(scip.getBestSol()), plan

        def changed(model: Any, event: Any) -> None:
            # While SCIP frees its tree, it reports the best plan's value as a better bound.
            if scip.getStage() >= pyscipopt.SCIP_STAGE.EXITSOLVE:
                return
            new_plan = best() if event.getType() == events.BESTSOLFOUND else ()
            monitor.update(finite(scip.getDualbound()), *new_plan)
            if monitor.stop.is_set():
                _interrupt(scip)

        events = pyscipopt.SCIP_EVENTTYPE
        scip.attachEventHandlerCallback(changed, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED])
        left = max(request.seconds - (time.monotonic() - started), 0)
        scip.setParam("limits/time", min(left, scip.getParam("limits/time")))
        try:
            with _stoppable(scip, monitor.stop):
                scip.optimizeNogil()
        except Exception as fault:  # PySCIPOpt raises a plain Exception for numerical trouble
            return Answer("failed", reason=str(fault).removeprefix("SCIP: "))
        status = scip.getStatus()
        if status in ("infeasible", "unbounded", "inforunbd"):
            return Answer("infeasible" if status == "infeasible" else "undecided")
        bound = finite(scip.getDualbound())
        if not scip.getNSols():
            return Answer("stopped", bound=bound)
        objective, plan = best()
    proven = status == "optimal" or objective == bound
    return Answer("optimal" if proven else "stopped", plan, objective, bound)


def _interrupt(scip: Any) -> None:
    with suppress(Exception):  # SCIP refuses in some of its stages
        scip.interruptSolve()


@contextmanager
def _stoppable(scip: Any, stop: threading.Event) -> Iterator[None]:
    """Interrupt SCIP from another thread once `stop` is set."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            if stop.is_set():
                _interrupt(scip)

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _add_indicators(scip: Any, problem: Problem, terms: Mapping[int, int]) -> None:
    """Add big-M rows as indicator constraints, which no tolerance lets flow through."""
    variables = {var.name: var for var in scip.getVars()}
    for row, term in terms.items():
        others = [at for at in range(problem.starts[row], problem.starts[row + 1]) if at != term]
        switch = variables[f"x{problem.columns[term]}"]
        scip.chgVarType(switch, "B")
        for sign in (1, -1) if problem.senses[row] == EQUAL else (int(problem.senses[row]),):
            rest = pyscipopt.quicksum(
                sign * float(problem.values[at]) * variables[f"x{problem.columns[at]}"]
                for at in others
            )
            for on in (False, True):
                limit = sign * float(problem.rhs[row] - on * problem.values[term])
                scip.addConsIndicator(rest <= limit, switch, activeone=on)
    # Otherwise SCIP derives the same big-M rows again from the bounds.
    scip.setParam("constraints/indicator/addcoupling", False)


def simplex(problem: Problem, request: Request, monitor: Monitor) -> Answer:
    """Solve the relaxation in SCIP's LP solver, which has no presolve to hide duals and proofs."""
    lp = pyscipopt.LP()
    endless = lp.infinity()
    used, columns = np.unique(problem.columns, return_inverse=True)
    if len(used):
        bounds = (np.clip(b[used], -endless, endless) for b in (problem.lower, problem.upper))
        costs = problem.sign * problem.costs[used]
        lp.addCols([[]] * len(used), costs.tolist(), *(ends.tolist() for ends in bounds))
    terms = list(zip(columns.tolist(), problem.values.tolist(), strict=True))
    if problem.height:
        sides = (np.clip(side, -endless, endless).tolist() for side in problem.sides)
        lp.addRows([terms[a:b] for a, b in pairwise(problem.starts.tolist())], *sides)
    lp.setRealParam(pyscipopt.SCIP_LPPARAM.LPTILIM, min(max(request.seconds, 1e-3), 1e9))
    try:
        lp.solve()
        if lp.isOptimal():
            return Answer("optimal", duals=problem.sign * np.array(lp.getDual(), dtype=float))
        ray = lp.getDualRay()
    except Exception as fault:  # PySCIPOpt raises a plain Exception for numerical trouble
        return Answer("failed", reason=str(fault).removeprefix("SCIP: "))
    return Answer("stopped") if ray is None else Answer("infeasible", duals=np.array(ray))
