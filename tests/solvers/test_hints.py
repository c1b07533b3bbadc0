"""Each solver translates a request's hints into its own options."""

import threading

import highspy
import pytest

from spec_compiler.solvers import highs, scip
from spec_compiler.solvers.protocol import Monitor, Request
from tests.solving.search.alone import built

HINTED = Request(
    seed=7,
    threads=1,
    absolute_gap=0.25,
    lp_method="interior",
    effort=0.5,
    few_cuts=True,
    light=True,
)


def test_highs_takes_every_hint():
    options = highs._configured(HINTED).getOptions()
    assert (options.random_seed, options.threads, options.mip_abs_gap) == (7, 1, 0.25)
    assert (options.solver, options.mip_heuristic_effort) == ("ipm", 0.5)
    assert (options.mip_pool_soft_limit, options.mip_detect_symmetry) == (1, False)


def test_scip_takes_those_that_it_has():
    model = scip._configured(HINTED)
    names = ("randomization/randomseedshift", "lp/threads", "limits/absgap", "misc/usesymmetry")
    assert [model.getParam(name) for name in names] == [7, 1, 0.25, 0]


@pytest.mark.parametrize("solver", [highs, scip])
def test_hints_leave_the_optimum_alone(solver):
    highspy.Highs.resetGlobalScheduler(True)  # other tests may have asked for more threads
    matrix, _ = built("var x: integer <= 3\nconstraint c: 2 * x <= 5\nmaximize v: x")
    answer = solver.solve(matrix.problem, HINTED, Monitor(0, lambda news: None, threading.Event()))
    assert answer.objective == pytest.approx(2)
