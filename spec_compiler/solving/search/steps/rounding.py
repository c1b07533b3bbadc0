"""A first plan from the LP's optimum: round the decisions, and solve for the rest."""

import numpy as np

from spec_compiler.data.arrays import Floats, Mask
from spec_compiler.matrix.problem import EQUAL
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.cores import Priority
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.structure.model import SearchModel


def round_relaxation(search: SearchState) -> None:
    """Setups and trucks go up, as that breaks the fewest rows; other decisions go to the nearest
    whole number, or else down."""
    model, relaxation = search.model, search.relaxation
    assert relaxation is not None
    point, rest = relaxation.point, np.flatnonzero(~model.decisions)
    up, down = np.ceil(point - 1e-6), np.floor(point + 1e-6)
    enables, tried = _enables(model), list[Floats]()
    for others in (np.round(point), down, up):
        rounded = np.where(model.decisions, np.where(enables, up, others), point)
        if any(np.array_equal(rounded, earlier) for earlier in tried):
            continue
        tried.append(rounded.copy())
        with search.cores.taken(Priority.FIRST) as core:
            search.tell("rounding the LP")
            request = Request(min(2 * relaxation.seconds + 1, 0.05 * search.seconds_left))
            answer = search.cores.solve(core, model.subproblem(rest, rounded).relaxed(), request)
        if answer.plan is not None:
            rounded[rest] = answer.plan
            if search.best.offer(rounded):
                return


def _enables(model: SearchModel) -> Mask:
    """The columns that only ease rows as they grow, or are binaries that ease some."""
    problem = model.problem
    senses = problem.senses[problem.rows]
    eases, tightens = senses * problem.values < 0, (senses * problem.values > 0) | (senses == EQUAL)
    eased, tightened = (
        np.bincount(problem.columns, part, problem.width) for part in (eases, tightens)
    )
    safe = (tightened == 0) | (problem.binary & (eased >= tightened))
    return np.asarray((eased > 0) & safe)
