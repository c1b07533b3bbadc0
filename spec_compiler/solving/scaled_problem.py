"""A problem as the heuristics see it: scaled and minimised. And the way back."""

import math
from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.problem import Problem
from spec_compiler.matrix.scaling import Scaling, scaling_of
from spec_compiler.solving.verification import Verifier


class ScaledProblem:
    """The `original` and the scaled `problem`. It converts plans and values between the two."""

    def __init__(self, problem: Problem) -> None:
        self.original = problem
        self._scaling = scaling_of(problem)
        self._factor = problem.sign * self._scaling.objective
        scaled = replace(self._scaling, objective=self._factor).applied(problem)
        self.problem = replace(scaled, maximize=False)

    @property
    def unit(self) -> float:
        """What a gain of 1 in the scaled objective is worth in the original."""
        return 1 / abs(self._factor)

    def verifier(self) -> Verifier:
        """Make a verifier of scaled plans, which passes just those that pass once restored."""
        ones = Scaling(np.ones(self.problem.height), np.ones(self.problem.width), 1.0)
        return Verifier(self.problem, ones, self._scaling.rows)

    def original_verifier(self) -> Verifier:
        return Verifier(self.original, self._scaling)

    def plan(self, original: Floats) -> Floats:
        return original / self._scaling.columns

    def value(self, original: float) -> float:
        return original * self._factor

    def restored_plan(self, plan: Floats) -> Floats:
        return plan * self._scaling.columns

    def restored_value(self, value: float) -> float | None:
        return None if math.isinf(value) else value / self._factor + 0.0

    def restored_problem(self, tightened: Problem) -> Problem:
        """Scale a tightened problem back. It may have more rows than the original."""
        rows = np.append(self._scaling.rows, np.ones(tightened.height - self.problem.height))
        back = Scaling(1 / rows, 1 / self._scaling.columns, 1 / self._factor)
        return replace(back.applied(tightened), maximize=self.original.maximize)
