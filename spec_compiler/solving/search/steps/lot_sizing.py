"""A better bound, from the LP with lot-sizing inequalities."""

import numpy as np

from spec_compiler.matrix.problem import AT_LEAST
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.state import SearchState, Solve
from spec_compiler.solving.search.steps.relaxation import solve_relaxation
from spec_compiler.solving.search.structure.inequalities import lot_sizing_inequalities

_NO_PRICE = 1e-9  # a smaller dual is the solver's noise


class AddLotSizingInequalities:
    """Solves the LP again with the inequalities, and adds those that have a price to the model."""

    name = "lot-sizing inequalities"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.lot_sizing
        plain = state.model
        relaxation = state.relaxation
        lp_seconds = params.share * state.budget(seconds).left
        if relaxation is None or params.lp_factor * relaxation.seconds > lp_seconds:
            return
        with state.recorder.timing(self.name):
            cuts = lot_sizing_inequalities(plain, params)
        if cuts is None:
            return
        if not (cuts.terms @ relaxation.point < params.broken_below * cuts.rhs).any():
            return
        senses = np.full(len(cuts.rhs), AT_LEAST)
        height = plain.problem.height
        model = plain.with_cuts(cuts.terms, senses, cuts.rhs)
        request = Request(lp_seconds, lazy=np.append(np.full(height, -1), cuts.origin))
        with state.core(self.name):
            state.tell("adding lot-sizing inequalities")
            answer = solve_relaxation(self.name, state, solve, model, request)
        if answer.duals is not None:
            rows = np.flatnonzero(np.abs(answer.duals[height:]) > _NO_PRICE)
            if cuts.terms[rows].nnz <= params.kept_terms * plain.size:
                state.model = plain.with_cuts(cuts.terms[rows], senses[rows], cuts.rhs[rows])
