"""The plain strategy: the solver gets the whole model, and an earlier plan if there is one."""

from dataclasses import replace

from spec_compiler.matrix.matrix import Matrix
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.outcome import Outcome
from spec_compiler.solving.starts import first_plan
from spec_compiler.solving.task import Task


def solve_whole(matrix: Matrix, task: Task) -> Outcome:
    start, warnings = first_plan(matrix, task)
    task.progress(f"solving {matrix.name}", 0, 0)
    return replace(solve_milp(matrix.problem, task.engine, start), diagnostics=warnings)
