"""Reading a problem's equations as a network: each is a node, and each column in them an arc."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.matrix.problem import AT_MOST, EQUAL, Problem
from spec_compiler.solving.search.structure.axes import NONE
from spec_compiler.solving.search.structure.setups import setups_of
from spec_compiler.solving.sparse import by_row, with_columns, with_terms

_ROUNDING = 1e-12  # the share by which goods may seem to change on a round trip
_MOST_FACTOR = 1e6  # between the units of two nodes; more would drown a solver's tolerances


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and arcs. What comes into a node less what goes out is its `demand`, or supply.

    `problem` has the columns of the one given, counted from their lower bounds, and then slacks.
    A unit of a column takes `gains` from its tail to its head. Either may be NONE, for the outside.
    """

    problem: Problem
    demand: Floats
    tails: Ints
    heads: Ints
    gains: Floats

    @property
    def sources(self) -> Mask:
        return np.asarray((self.tails == NONE) & (self.heads != NONE))


def network_of(given: Problem) -> Network | None:
    """Read a problem as a network.

    Gives None if a column is in over two equations, or if goods grow or shrink on a round trip.
    """
    if not np.isfinite(given.lower).all() or (given.lower[given.integer] % 1).any():
        return None
    problem = _with_outlets(given.shifted(given.lower))
    nodes = np.flatnonzero(problem.senses == EQUAL)
    terms = sparse.csc_array(by_row(problem)[nodes] @ sparse.diags_array(1.0 * (problem.upper > 0)))
    terms.eliminate_zeros()
    counts = np.diff(terms.indptr)
    if not len(nodes) or counts.max() > 2 or (scaling := _factors(terms)) is None:
        return None
    factors, parts = scaling
    owners = np.repeat(np.arange(problem.width), counts)
    rows = terms.indices
    # Each part is turned so that its setups, or else its demand, draw goods in.
    made = (factors[rows] * terms.data) * (setups_of(problem)[owners] >= 0)
    by_setups = np.bincount(parts[rows], made, parts.max() + 1)
    by_demand = np.bincount(parts, factors * problem.rhs[nodes])
    factors *= np.where(np.where(by_setups != 0, by_setups, by_demand) < 0, -1, 1)[parts]
    flows = factors[rows] * terms.data
    gains = np.zeros(problem.width)
    tails = np.full(problem.width, NONE)
    heads = np.full(problem.width, NONE)
    tails[owners[flows < 0]] = rows[flows < 0]
    heads[owners[flows > 0]] = rows[flows > 0]
    gains[owners] = np.abs(flows)
    return Network(problem, factors * problem.rhs[nodes], tails, heads, gains)


def _with_outlets(problem: Problem) -> Problem:
    """Turn limits such as `sum(sales) <= demand` into equations with a slack, and so into nodes.

    The upper bound of a column that earns is such a limit too.
    """
    equations = np.bincount(problem.columns, problem.senses[problem.rows] == EQUAL, problem.width)
    loose = (equations == 1) & (setups_of(problem) < 0) & ~problem.binary
    limits = (problem.senses != EQUAL) & (problem.sums(~loose[problem.columns]) == 0)
    uses = np.bincount(problem.columns, limits[problem.rows], problem.width)
    limits &= problem.sums(uses[problem.columns] > 1) == 0
    earning = np.flatnonzero(loose & (uses == 0) & (problem.costs < 0) & (problem.upper < np.inf))
    bounds = sparse.eye_array(problem.width, format="csr")[earning]
    senses = np.append(problem.senses, np.full(len(earning), AT_MOST))
    limits = np.append(limits, np.ones(len(earning), dtype=bool))
    slacks = sparse.diags_array(1.0 * senses, format="csc")[:, np.flatnonzero(limits)]
    terms = sparse.hstack([sparse.vstack([by_row(problem), bounds]), slacks], format="csr")
    wider = with_columns(problem, np.zeros(limits.sum()))
    rhs = np.append(problem.rhs, problem.upper[earning])
    return with_terms(wider, terms, np.where(limits, EQUAL, senses), rhs)


def _factors(terms: sparse.csc_array) -> tuple[Floats, Ints] | None:
    """Find each row's factor, under which a column's two terms cancel, and its connected part."""
    count = terms.shape[0]
    firsts = terms.indptr[:-1][np.diff(terms.indptr) == 2]
    upper_rows = terms.indices[firsts]
    lower_rows = terms.indices[firsts + 1]
    ratios = -terms.data[firsts] / terms.data[firsts + 1]
    graph = sparse.csr_array(
        (np.ones(len(upper_rows)), (upper_rows, lower_rows)), shape=(count, count)
    )
    parts = connected_components(graph, directed=False)[1]
    pairs = zip(upper_rows.tolist(), lower_rows.tolist(), strict=True)
    steps = dict(zip(pairs, ratios.tolist(), strict=True))
    factors = np.ones(count)
    for root in np.unique(parts, return_index=True)[1][np.bincount(parts) > 1]:
        order, parents = breadth_first_order(graph, root, directed=False)
        for node, parent in zip(order[1:].tolist(), parents[order[1:]].tolist(), strict=True):
            factors[node] = factors[parent] * (steps.get((parent, node)) or 1 / steps[node, parent])
    fits = np.allclose(factors[upper_rows] * ratios, factors[lower_rows], rtol=_ROUNDING, atol=0)
    is_modest = np.abs(factors).min() > 1 / _MOST_FACTOR and np.abs(factors).max() < _MOST_FACTOR
    return (factors, parts) if fits and is_modest else None
