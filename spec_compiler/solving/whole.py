"""The plain strategy: the solver gets the whole model, and an earlier plan if there is one."""

from dataclasses import replace

from spec_compiler.matrix.matrix import Matrix
from spec_compiler.solving.context import Context
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.starts import first_plan


def solve_whole(matrix: Matrix, context: Context) -> Solution:
    """Solve a matrix with the chosen solver alone."""
    start, warnings = first_plan(matrix, context)
    context.control.begin(f"solving {matrix.name}")
    return replace(solve_milp(matrix.problem, context.engine, start), diagnostics=warnings)
