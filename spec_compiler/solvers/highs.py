"""Solving with HiGHS."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from spec_compiler.data.arrays import Ints
from spec_compiler.matrix.problem import Problem
from spec_compiler.options import Setting
from spec_compiler.solvers import protocol
from spec_compiler.solvers.protocol import TIGHT, Answer, Monitor, Request, finite

TITLE = "HiGHS"
HAS_INDICATORS = False
_TOLERANCES = ("primal", "dual", "mip")
_LIMITS = ("Limit", "Interrupt", "ObjectiveBound", "ObjectiveTarget")
_LP_METHODS = {"simplex": "simplex", "interior": "ipm"}
_FEW_CUTS = {"mip_pool_soft_limit": 1, "mip_pool_age_limit": 0, "mip_lp_age_limit": 0}
_PREPARATIONS = (
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_root_reduced_cost",
    "mip_detect_symmetry",
)
# A lazy row is added once it is broken by this share of its limit, and this amount.
_LAZY_SHARE = 1e-4
_LAZY_AMOUNT = 1e-6
_threads: int | None = None  # what this process's last solve asked for


def version() -> str:
    return str(highspy.Highs().version())


def check_options(options: Mapping[str, Setting]) -> None:
    _configured(Request(options=options))


def _hints(request: Request) -> dict[str, Setting]:
    """Translate a request's hints into HiGHS's options."""
    hints: dict[str, Setting | None] = {
        "random_seed": request.seed,
        "threads": request.threads,
        "mip_abs_gap": request.absolute_gap,
        "solver": None if request.lp_method is None else _LP_METHODS[request.lp_method],
        "mip_heuristic_effort": request.effort,
    }
    if request.few_cuts:
        hints |= _FEW_CUTS
    if request.light:
        hints |= dict.fromkeys(_PREPARATIONS, False)
    return {name: value for name, value in hints.items() if value is not None}


def _configured(request: Request) -> Any:
    """Make a HiGHS with a request's settings. An older one ignores a hint that it lacks."""
    highs: Any = highspy.Highs()
    settings: dict[str, Setting] = {
        "output_flag": request.log,
        "time_limit": float(request.seconds),
        "mip_rel_gap": float(request.gap),
        "mip_abs_gap": 0.0,
        "small_matrix_value": 1e-12,
        "large_matrix_value": 1e20,
    }
    if request.tight:
        settings |= {f"{name}_feasibility_tolerance": TIGHT for name in _TOLERANCES}
    for name, value in (settings | _hints(request)).items():
        highs.setOptionValue(name, value)
    for name, value in request.options.items():
        _set(highs, name, value)
    return highs


def _set(highs: Any, name: str, value: Setting) -> None:
    if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
        known = [option for option in dir(highs.getOptions()) if not option.startswith("_")]
        raise protocol.unknown_option(TITLE, name, known, "mip_max_nodes")
    default = highs.getOptionValue(name)[1]
    try:
        status = highs.setOptionValue(name, protocol.option_value(type(default), value))
    except (KeyError, ValueError, TypeError):
        status = None
    if status != highspy.HighsStatus.kOk:
        raise protocol.wrong_option(TITLE, name, value, default)


def _allow_threads(highs: Any) -> None:
    """Let HiGHS take another number of threads than in this process's last solve.

    It sizes one scheduler for the whole process, and fails any solve that asks for another size.
    """
    global _threads
    wanted = highs.getOptionValue("threads")[1]
    if _threads not in (None, wanted):
        highspy.Highs.resetGlobalScheduler(True)
    _threads = wanted


def _loaded(problem: Problem, request: Request) -> Any:
    highs = _configured(request)
    _allow_threads(highs)
    by_row = int(highspy.MatrixFormat.kRowwise)
    size = (problem.width, problem.height)
    objective = (problem.sign, problem.constant, problem.costs)
    terms = (problem.starts[:-1].astype(np.int32), problem.columns.astype(np.int32), problem.values)
    bounds = (problem.lower, problem.upper, *problem.sides)
    integer = problem.integer.astype(np.int32)
    highs.passModel(*size, len(problem.values), by_row, *objective, *bounds, *terms, integer)
    return highs


def solve(problem: Problem, request: Request, monitor: Monitor) -> Answer:
    if not problem.width:
        return Answer("optimal", np.zeros(0), problem.constant, problem.constant)
    highs = _loaded(problem, request)
    if request.start is not None:
        highs.setSolution(problem.width, np.arange(problem.width, dtype=np.int32), request.start)

    if request.basis is not None and len(request.basis):
        _set_basis(highs, request.basis, problem.width)

    def improved(event: Any) -> None:
        news = event.data_out
        plan = np.array(news.mip_solution)
        monitor.update(finite(news.mip_dual_bound), news.objective_function_value, plan)

    def waiting(event: Any) -> None:
        monitor.update(finite(event.data_out.mip_dual_bound))
        event.data_in.user_interrupt = monitor.stop.is_set()

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(waiting)
    highs.run()
    status = highs.getModelStatus().name
    info = highs.getInfo()
    if status != "kOptimal" and not status.endswith(_LIMITS):
        return _without_plan(highs)
    is_lp = not problem.integer.any()
    bound = None if is_lp else finite(info.mip_dual_bound)
    if status != "kOptimal" and info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer("stopped", bound=bound)
    plan = np.array(highs.getSolution().col_value)
    objective = info.objective_function_value
    # HiGHS also calls a plan optimal once it is within the gap that was asked for.
    loose = request.gap > 0 or request.absolute_gap is not None
    loose = loose or any("_gap" in name for name in request.options)
    closed = is_lp or not loose or abs(objective - info.mip_dual_bound) <= 1e-9 * abs(objective)
    if status == "kOptimal" and closed:
        duals = np.array(highs.getSolution().row_dual) if is_lp else None
        return Answer("optimal", plan, objective, objective, duals, _basis(highs, request))
    return Answer("stopped", plan, objective, bound)


def _basis(highs: Any, request: Request) -> Ints | None:
    """Give the status of each column, and then of each row, if the request asks for them."""
    if request.basis is None:
        return None
    basis = highs.getBasis()
    return np.array([status.value for status in (*basis.col_status, *basis.row_status)], np.int8)


def _set_basis(highs: Any, statuses: Ints, width: int) -> None:
    known = np.array([highspy.HighsBasisStatus(value) for value in range(5)], dtype=object)
    kinds = known[statuses]
    basis = highspy.HighsBasis()
    basis.col_status = kinds[:width].tolist()
    basis.row_status = kinds[width:].tolist()
    highs.setBasis(basis)


def solve_lazily(problem: Problem, request: Request) -> Answer:
    """Solve an LP with lazy rows. If time runs out, it is `stopped` with the rows so far."""
    assert request.lazy is not None
    groups = request.lazy
    rows = np.flatnonzero(request.lazy < 0)
    highs = _loaded(problem.take_rows(rows), request)
    answer = Answer("stopped")
    norms = np.sqrt(problem.sums(problem.values**2))
    while True:
        highs.run()
        if highs.getModelStatus().name != "kOptimal":
            return answer
        solution = highs.getSolution()
        duals = np.zeros(problem.height)
        plan = np.array(solution.col_value)
        duals[rows] = solution.row_dual
        answer = Answer("stopped", plan, problem.value(plan), problem.value(plan), duals)
        over = problem.senses * (problem.sums(problem.values * plan[problem.columns]) - problem.rhs)
        over[rows] = 0
        broken = np.flatnonzero(over > _LAZY_SHARE * np.abs(problem.rhs) + _LAZY_AMOUNT)
        if not len(broken):
            return replace(answer, status="optimal")
        broken = broken[np.argsort(-(over / norms)[broken], kind="stable")]
        broken = broken[np.unique(groups[broken], return_index=True)[1]]
        added = problem.take_rows(broken)
        rows = np.append(rows, broken)
        terms = added.starts[:-1].astype(np.int32), added.columns.astype(np.int32), added.values
        highs.addRows(added.height, *added.sides, len(added.values), *terms)
        highs.setOptionValue("solver", "simplex")  # which goes on from the last basis


def simplex(problem: Problem, request: Request, monitor: Monitor) -> Answer:
    if not problem.width:
        return Answer("optimal", duals=np.zeros(problem.height))
    highs = _loaded(problem.relaxed(), request)
    highs.run()
    status = highs.getModelStatus().name
    if status == "kOptimal":
        return Answer("optimal", duals=np.array(highs.getSolution().row_dual))
    if status == "kInfeasible":
        _, exists, ray = highs.getDualRay()
        return Answer("infeasible", duals=np.array(ray) if exists else np.ones(problem.height))
    return Answer("stopped") if status.endswith(_LIMITS) else _without_plan(highs)


def _without_plan(highs: Any) -> Answer:
    status = highs.getModelStatus()
    if status.name == "kInfeasible":
        return Answer("infeasible")
    if status.name in ("kUnbounded", "kUnboundedOrInfeasible"):
        return Answer("undecided")
    return Answer("failed", reason=highs.modelStatusToString(status).lower())
