"""Running a step of the search alone: no threads, no workers, and a clock that only solves move."""

import math
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from textwrap import dedent

import highspy
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import spec_compiler
from spec_compiler.api.spec import case_of
from spec_compiler.solvers.subproblems import solve_subproblem
from spec_compiler.solving.scaled_problem import ScaledProblem
from spec_compiler.solving.search.incumbent import Incumbent
from spec_compiler.solving.search.params import DEFAULTS
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.statistics import Recorder
from spec_compiler.solving.search.structure.axes import structure_of
from spec_compiler.solving.search.structure.model import SearchModel
from spec_compiler.solving.sparse import by_row

TICK = 0.125  # seconds that each solve takes


def tuned(**groups):
    """The default params with some changed, as in `tuned(schedule={"large_terms": 0})`."""
    changed = {name: replace(getattr(DEFAULTS, name), **group) for name, group in groups.items()}
    return replace(DEFAULTS, **changed)


def optimum_of(problem, relaxed=False):
    """What SciPy makes of a problem."""
    answer = milp(
        problem.sign * problem.costs,
        constraints=LinearConstraint(by_row(problem), *problem.sides),
        integrality=problem.integer & (not relaxed),
        bounds=Bounds(problem.lower, problem.upper),
        options={"mip_rel_gap": 0},
    )
    return problem.sign * answer.fun + problem.constant


@cache
def built(text):
    """A spec's matrix, and its structure."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.scm")
        path.write_text(dedent(text), encoding="utf-8")
        case = case_of(spec_compiler.load(path), None, None, None)
        matrix = case.instance.build()
    return matrix, structure_of(matrix, case.core)


@cache
def optima(text):
    """The optimum of a spec's LP, and its true one."""
    problem = built(text)[0].problem
    return optimum_of(problem, relaxed=True), optimum_of(problem)


class CountingClock:
    left = math.inf

    def __init__(self):
        self.seconds = 0.0

    def now(self):
        return self.seconds

    def sleep(self, seconds):
        self.seconds += seconds


class Bench:
    """The state of a search on a spec. Its `objective` and `bound` are in the spec's own units."""

    def __init__(self, text, params=DEFAULTS):
        highspy.Highs.resetGlobalScheduler(True)  # other tests may have asked for more threads
        self.text = text
        self.matrix, structure = built(text)
        self.scaled = ScaledProblem(self.matrix.problem)
        self.clock = CountingClock()
        self.requests = []
        recorder = Recorder(self.clock.now, self.scaled.unit)
        best = Incumbent(self.scaled.verifier(), recorder)
        model = SearchModel(self.scaled.problem, structure, params.schedule)
        self.state = SearchState(model, best, recorder, params, self.clock)

    def solve(self, problem, request):
        """Solve in this process, with no limit that real time could reach."""
        self.requests.append(request)
        self.clock.sleep(TICK)
        patience = math.inf if request.patience else 0
        return solve_subproblem(
            None, problem, replace(request, seconds=math.inf, patience=patience)
        )

    def run(self, *steps, seconds=100):
        for step in steps:
            step.run(self.state, self.solve, seconds)
        return self

    @property
    def lp_optimum(self):
        return optima(self.text)[0]

    @property
    def optimum(self):
        return optima(self.text)[1]

    @property
    def bound(self):
        return self.scaled.restored_value(self.state.best.bound)

    @property
    def objective(self):
        """The best plan's value, once it has been checked here against the spec's own matrix."""
        assert self.state.best.plan is not None, "there is no plan"
        problem = self.matrix.problem
        plan = self.scaled.restored_plan(self.state.best.plan)
        least, most = problem.sides
        sums = by_row(problem) @ plan
        assert (least - 1e-6 <= sums).all() and (sums <= most + 1e-6).all()
        assert (problem.lower <= plan).all() and (plan <= problem.upper).all()
        assert np.array_equal(plan[problem.integer], np.round(plan[problem.integer]))
        return float(problem.costs @ plan) + problem.constant

    @property
    def statistics(self):
        return {step.name: step for step in self.state.recorder.so_far()}
