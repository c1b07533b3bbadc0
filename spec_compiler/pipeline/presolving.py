"""What must be solved before a model can be handed over: earlier centres, and earlier ranks."""

from collections.abc import Callable
from functools import partial
from typing import Any

from spec_compiler.control import Control
from spec_compiler.diagnostics import error
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.joint import Joint
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.solving.modes.hedge.two_stage import expected_allowance
from spec_compiler.solving.modes.ranks import ranked
from spec_compiler.solving.run import Run
from spec_compiler.solving.strategies import strategy_for

Tell = Callable[[str], None]


def pyomo_model(case: Case, centre: str | None) -> Any:
    """Build a centre's Pyomo model, with a row for each objective that ranks before its last."""
    run = solve_earlier_centres(case, centre, "pyomo", lambda note: None, Control())
    matrix = run.instance.build(centre)
    model = run.pyomo.build(centre)
    if matrix.earlier:
        limited = with_earlier_ranks(run.instance, matrix, lambda note: None, run.control)
        run.pyomo.hold_ranks(model, matrix.earlier, limited.rows[len(matrix.rows) :])
    return model


def solve_earlier_centres(
    case: Case, centre: str | None, backend: str, tell: Tell, control: Control
) -> Run:
    """Give a run in which the centres before this one have been solved."""
    run = _run(case.instance, backend, control)
    earlier = [name for name in case.core.stages[: case.core.stages.index(centre)] if name]
    if not earlier:
        return run
    tell(f"solving {listing(earlier)} first, for the instructions that `{centre}` receives")
    if not run.solve(before=centre):
        failed = run.solutions[-1]
        span = next(each.span for each in case.core.centres if each.name == failed.centre)
        message = f"`{failed.centre}` has no plan ({failed.solution.status}) to instruct `{centre}`"
        raise error("no-plan", span, message, "`scm solve` tells more")
    return run


def with_earlier_ranks(
    instance: Instance, matrix: Matrix, tell: Tell, control: Control, joint: Joint | None = None
) -> Matrix:
    """Solve all but the last of a matrix's objectives, and give it with their limits as rows."""
    names = [rank.let.name for rank in matrix.earlier]
    tell(f"solving for {listing(names)} first: the file has the last objective, and those as rows")
    run = _run(instance, "direct", control)
    allowance = None if joint is None else partial(expected_allowance, joint)
    strategy = strategy_for(run.options, partial(ranked, allowance=allowance, last_too=False))
    with run.clock(instance.store if joint is None else joint.store) as (context, _):
        solution = strategy(matrix, context)
    if solution.plan is None:
        failed = matrix.earlier[len(solution.earlier)].let
        message = f"`{failed.name}` has no plan ({solution.status}) to hold later ranks to"
        raise error("no-plan", failed.span, message, "`scm solve` tells more")
    if solution.status != "optimal":
        tell("the solve stopped at a limit, so those rows hold the best that was found")
    assert solution.matrix is not None
    return solution.matrix


def _run(instance: Instance, backend: str, control: Control) -> Run:
    options = SolveOptions(backend=backend, explain_time=0).over(instance.model.options.solving)
    return Run(instance, options, control)
