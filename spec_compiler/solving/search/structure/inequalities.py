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
from spec_compiler.solving.search.structure.model import SearchModel, matrix_of
from spec_compiler.solving.search.structure.setups import setups_of

_LONGEST, _DEEPEST = 8, 12  # periods in an inequality, and levels in a bill of materials
_MOST_TERMS = 3_000_000


class Inequalities(NamedTuple):
    """`terms >= rhs`. Those with one `origin` start from the same balance."""

    terms: sparse.csr_array
    rhs: Floats
    origin: Ints


def lot_sizing_inequalities(model: SearchModel) -> Inequalities | None:
    setups = setups_of(model.problem)
    rows, signs, following = _balances(model, setups)
    if not len(rows):
        return None
    # Each balance now reads: inflows - outflows = demand.
    flows = sparse.csr_array(sparse.diags_array(signs) @ model.rows[rows])
    flows, demand = _echelons(flows, signs * model.problem.rhs[rows], setups)
    entries = flows.tocoo()
    made = (entries.data > 0) & (setups[entries.col] >= 0)
    others = matrix_of(entries.data[~made], entries.row[~made], entries.col[~made], flows.shape)
    on = matrix_of(np.ones(made.sum()), entries.row[made], setups[entries.col[made]], flows.shape)
    has_setup = np.diff(on.indptr) > 0

    found: list[Inequalities] = []
    last = np.flatnonzero(has_setup)
    net = most = weighted = seen = sparse.csr_array((len(last), flows.shape[1]))
    total, steps = np.zeros(len(last)), list[tuple[sparse.csr_array, Floats]]()
    live = np.ones(len(last), dtype=bool)
    for _ in range(_LONGEST):
        net = net + others[last]
        most = most.maximum(net)
        steps.append((on[last], total))  # these setups, and the demand before them
        total = total + demand[last]
        weighted = sum(
            (sparse.diags_array(np.maximum(total - before, 0)) @ setup for setup, before in steps),
            start=seen,
        )
        useful = np.flatnonzero(live & (demand[last] > 0) & (total > 0))
        found.append(Inequalities(sparse.csr_array(most + weighted)[useful], total[useful], useful))
        live &= following[last] >= 0
        last = np.where(live, following[last], last)
        if not live.any() or sum(part.terms.nnz for part in found) > _MOST_TERMS:
            break
    terms = sparse.vstack([part.terms for part in found], format="csr")
    terms.eliminate_zeros()
    rhs = np.concatenate([part.rhs for part in found])
    origin = np.concatenate([part.origin for part in found])
    return Inequalities(terms, rhs, origin) if len(rhs) else None


def _balances(model: SearchModel, setups: Ints) -> tuple[Ints, Floats, Ints]:
    """The rows, the sign that makes each one's inflows positive, and the place of the next.

    A stock links two equations of one statement, in which it has opposite coefficients.
    """
    problem, statements = model.problem, model.structure.statements
    sound = (problem.senses == EQUAL) & (problem.sums(problem.lower[problem.columns] < 0) == 0)
    switched = sound & (problem.sums(setups[problem.columns] >= 0) > 0)
    rows = np.flatnonzero(sound & np.isin(statements, statements[switched]))
    columns = model.rows[rows].tocsc()
    owner = np.repeat(np.arange(problem.width), np.diff(columns.indptr))
    before, after = columns.indices[:-1], columns.indices[1:]
    links = (owner[:-1] == owner[1:]) & (columns.data[:-1] == -columns.data[1:])
    links &= (statements[rows[before]] == statements[rows[after]]) & (setups[owner[1:]] < 0)
    before, after, carried = before[links], after[links], np.sign(columns.data[1:][links])
    # With a backlog there are two links, of opposite signs. The setups then tell the sign.
    made = model.rows[rows] @ (setups >= 0).astype(float)
    signs, following = np.zeros(len(rows)), np.full(len(rows), -1)
    for ends in (before, after):
        np.add.at(signs, ends, carried)
    linked = np.union1d(before, after)
    signs = np.where(signs == 0, np.where(made < 0, -1, 1), np.sign(signs))
    following[before] = np.searchsorted(linked, after)
    return rows[linked], signs[linked], following[linked]


def _echelons(
    flows: sparse.csr_array, demand: Floats, setups: Ints
) -> tuple[sparse.csr_array, Floats]:
    """With each outflow that another balance receives replaced by that balance."""
    entries = flows.tocoo()
    inflow = (entries.data > 0) & (setups[entries.col] >= 0)
    once = inflow & (np.bincount(entries.col[inflow], minlength=flows.shape[1])[entries.col] == 1)
    receivers = matrix_of(
        1 / entries.data[once], entries.col[once], entries.row[once], flows.shape[::-1]
    )
    echelon, needs = flows, demand
    for _ in range(_DEEPEST):
        parents = sparse.csr_array(-echelon.minimum(0) @ receivers)
        if not parents.nnz or echelon.nnz > _MOST_TERMS / _LONGEST:
            break
        echelon, needs = sparse.csr_array(echelon + parents @ flows), needs + parents @ demand
        echelon.data[np.abs(echelon.data) < 1e-12] = 0
        echelon.eliminate_zeros()
    return echelon, needs
