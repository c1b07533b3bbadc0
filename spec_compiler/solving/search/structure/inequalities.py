"""Lot-sizing inequalities, where a quantity that needs a setup feeds a balance.

Takes: balances  stock[t] - stock[t-1] - make[t] = -demand[t],  with make[t] <= M * on[t].
Gives: stock[t-1] + sum(demand[u..l] * on[u] for u in t..l) >= demand[t..l]. Until the first setup,
the demand must come from stock. These are the (l,S) inequalities of Barany, Van Roy and Wolsey
(1984) for S = t..l.

Both forms are found in the matrix, so a balance that is written by hand counts too. Other inflows
and backlog join the stock on the left. What a parent item uses is replaced by the parent's own
balance, which gives the echelon stock. The proof needs only equations over vars that are not
negative, so no plan is cut off even where a row is not really a balance.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.matrix.problem import EQUAL
from spec_compiler.solving.search.params import LotSizingParams
from spec_compiler.solving.search.structure.model import SearchModel
from spec_compiler.solving.search.structure.setups import setups_of
from spec_compiler.solving.sparse import matrix_of

_CANCELLED = 1e-12  # what rounding leaves of two terms that cancel


class Inequalities(NamedTuple):
    """Rows that say `terms >= rhs`. Those with one `origin` start from the same balance."""

    terms: sparse.csr_array
    rhs: Floats
    origin: Ints


def lot_sizing_inequalities(model: SearchModel, params: LotSizingParams) -> Inequalities | None:
    """Derive the inequalities of all the balances that setups feed, if there are any."""
    setups = setups_of(model.problem)
    rows, signs, following = _balances(model, setups)
    if not len(rows):
        return None
    # Each balance now reads: inflows - outflows = demand.
    flows = sparse.csr_array(sparse.diags_array(signs) @ model.rows[rows])
    flows, demand = _echelons(flows, signs * model.problem.rhs[rows], setups, params)
    entries = flows.tocoo()
    made = (entries.data > 0) & (setups[entries.col] >= 0)
    others = matrix_of(entries.data[~made], entries.row[~made], entries.col[~made], flows.shape)
    on = matrix_of(np.ones(made.sum()), entries.row[made], setups[entries.col[made]], flows.shape)
    has_setup = np.diff(on.indptr) > 0

    parts: list[Inequalities] = []
    last = np.flatnonzero(has_setup)
    net = most = weighted = seen = sparse.csr_array((len(last), flows.shape[1]))
    total = np.zeros(len(last))
    steps: list[tuple[sparse.csr_array, Floats]] = []
    live = np.ones(len(last), dtype=bool)
    for _ in range(params.most_periods):
        net = net + others[last]
        most = most.maximum(net)
        steps.append((on[last], total))  # these setups, and the demand before them
        total = total + demand[last]
        weighted = sum(
            (sparse.diags_array(np.maximum(total - before, 0)) @ setup for setup, before in steps),
            start=seen,
        )
        useful = np.flatnonzero(live & (demand[last] > 0) & (total > 0))
        parts.append(Inequalities(sparse.csr_array(most + weighted)[useful], total[useful], useful))
        live &= following[last] >= 0
        last = np.where(live, following[last], last)
        if not live.any() or sum(part.terms.nnz for part in parts) > params.most_terms:
            break
    terms = sparse.vstack([part.terms for part in parts], format="csr")
    terms.eliminate_zeros()
    rhs = np.concatenate([part.rhs for part in parts])
    origin = np.concatenate([part.origin for part in parts])
    return Inequalities(terms, rhs, origin) if len(rhs) else None


def _balances(model: SearchModel, setups: Ints) -> tuple[Ints, Floats, Ints]:
    """Find the balances: their rows, the signs that make inflows positive, and each one's next.

    A stock links two equations of one statement, in which it has opposite coefficients.
    """
    problem = model.problem
    statements = model.structure.statements
    sound = (problem.senses == EQUAL) & (problem.sums(problem.lower[problem.columns] < 0) == 0)
    switched = sound & (problem.sums(setups[problem.columns] >= 0) > 0)
    rows = np.flatnonzero(sound & np.isin(statements, statements[switched]))
    columns = model.rows[rows].tocsc()
    owner = np.repeat(np.arange(problem.width), np.diff(columns.indptr))
    before = columns.indices[:-1]
    after = columns.indices[1:]
    links = (owner[:-1] == owner[1:]) & (columns.data[:-1] == -columns.data[1:])
    links &= (statements[rows[before]] == statements[rows[after]]) & (setups[owner[1:]] < 0)
    before = before[links]
    after = after[links]
    carried = np.sign(columns.data[1:][links])
    # With a backlog there are two links, of opposite signs. The setups then tell the sign.
    made = model.rows[rows] @ (setups >= 0).astype(float)
    signs = np.zeros(len(rows))
    following = np.full(len(rows), -1)
    for ends in (before, after):
        np.add.at(signs, ends, carried)
    linked = np.union1d(before, after)
    signs = np.where(signs == 0, np.where(made < 0, -1, 1), np.sign(signs))
    following[before] = np.searchsorted(linked, after)
    return rows[linked], signs[linked], following[linked]


def _echelons(
    flows: sparse.csr_array, demand: Floats, setups: Ints, params: LotSizingParams
) -> tuple[sparse.csr_array, Floats]:
    """Replace each outflow that another balance receives by that balance."""
    entries = flows.tocoo()
    inflow = (entries.data > 0) & (setups[entries.col] >= 0)
    once = inflow & (np.bincount(entries.col[inflow], minlength=flows.shape[1])[entries.col] == 1)
    receivers = matrix_of(
        1 / entries.data[once], entries.col[once], entries.row[once], flows.shape[::-1]
    )
    echelon = flows
    needs = demand
    for _ in range(params.most_levels):
        parents = sparse.csr_array(-echelon.minimum(0) @ receivers)
        if not parents.nnz or echelon.nnz > params.most_terms / params.most_periods:
            break
        echelon = sparse.csr_array(echelon + parents @ flows)
        needs = needs + parents @ demand
        echelon.data[np.abs(echelon.data) < _CANCELLED] = 0
        echelon.eliminate_zeros()
    return echelon, needs
