"""The facility-location form of a network with setups (Krarup and Bilde, 1977).

Takes: a network whose setups are all on arcs that bring goods in.
Gives: an LP with a column for the share of each demand that each source serves, by its cheapest
path, and a row  share <= setup  for each. Its bound is far above that of the plain LP.

It is a relaxation, because every flow splits into such paths, paths that leave the network again,
and cycles. The limits on the other arcs are left out. A demand has columns only for its cheapest
sources, and one that stands for all the others at the least of their costs.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import NegativeCycleError, shortest_path

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.matrix.problem import AT_MOST, EQUAL, Problem
from spec_compiler.solving.search.params import PathParams
from spec_compiler.solving.search.structure.axes import NONE
from spec_compiler.solving.search.structure.network import Network, network_of
from spec_compiler.solving.search.structure.setups import setups_of
from spec_compiler.solving.sparse import by_row, matrix_of, with_columns, with_terms

_NO_SHARE = 1e-6  # a smaller share of a demand is the solver's noise


@dataclass(frozen=True, eq=False)
class Paths:
    """The cheapest paths from a network's sources to its demands.

    The sources are the `columns` that bring goods in, and then the nodes with `supplies`.
    `costs` are for a unit from each source to each of the `demands`, and `exits` to the outside.
    """

    network: Network
    columns: Ints
    supplies: Floats
    demands: Floats
    costs: Floats
    exits: Floats

    def relaxation(self, depths: Ints) -> Problem:
        """Build the LP with that many sources for each demand.

        The network's columns come first, and those that stand for the other sources last.
        """
        problem = self.network.problem
        count = len(self.costs)
        wanted = len(self.demands)
        kept = self._kept(depths)
        sources, served = np.nonzero(kept)
        left_out = np.where(kept, np.inf, self.costs)
        beyond = left_out.min(axis=0)
        # What a source does not send by its own columns has left, or has gone by one of those.
        saved = (left_out - np.where(beyond < np.inf, beyond, 0)).min(axis=1)
        shares = self.costs[sources, served] * self.demands[served]
        costs = np.concatenate([shares, np.minimum(self.exits, saved), beyond * self.demands])

        setups = np.append(setups_of(problem)[self.columns], np.full(len(self.supplies), NONE))
        pairs = np.arange(len(sources))
        gated = pairs[setups[sources] != NONE]
        width = problem.width
        made = np.arange(len(self.columns))
        brought = matrix_of(self.network.gains[self.columns], made, self.columns, (count, width))
        sent = matrix_of(-self.demands[served], sources, pairs, (count, len(pairs)))
        met = matrix_of(np.ones(len(pairs)), served, pairs, (wanted, len(pairs)))
        gates = -sparse.eye_array(width, format="csr")[setups[sources[gated]]]
        inner = (self.network.tails != NONE)[problem.columns]
        others = np.flatnonzero((problem.senses != EQUAL) & (problem.sums(inner) == 0))
        blocks = [
            [by_row(problem)[others], None, None, None],
            [brought, sent, -sparse.eye_array(count), None],
            [None, met, None, sparse.eye_array(wanted)],
            [gates, sparse.eye_array(len(pairs), format="csr")[gated], None, None],
        ]
        senses = problem.senses[others], np.repeat((EQUAL, AT_MOST), (count + wanted, len(gated)))
        rhs = problem.rhs[others], 0.0 * made, -self.supplies, np.ones(wanted), 0.0 * gated
        off_arcs = replace(problem, costs=np.where(self.network.gains > 0, 0, problem.costs))
        exists = costs < np.inf
        wider = with_columns(off_arcs, np.where(exists, costs, 0), np.where(exists, np.inf, 0))
        terms = sparse.block_array(blocks, format="csr")
        return with_terms(wider, terms, np.concatenate(senses), np.concatenate(rhs)).relaxed()

    def too_shallow(self, point: Floats) -> Mask:
        """Find the demands that a point of the relaxation serves from beyond their sources."""
        return point[-len(self.demands) :] > _NO_SHARE

    def _kept(self, depths: Ints) -> Mask:
        """Choose the paths that get a column. A supply has to go somewhere, so it keeps all."""
        made = len(self.columns)
        kept = self.costs < np.inf
        ranks = np.argsort(np.argsort(self.costs[:made], axis=0, kind="stable"), axis=0)
        kept[:made] &= ranks < depths
        return kept


def paths_of(problem: Problem, params: PathParams) -> Paths | None:
    """Find the cheapest paths, if the problem is such a network and is not too large."""
    if (network := network_of(problem)) is None:
        return None
    setups = setups_of(network.problem)
    gains = network.gains
    switched = (setups != NONE) & (gains > 0)
    if not switched.any() or (switched & ~network.sources).any() or gains[setups[switched]].any():
        return None
    columns = np.flatnonzero(network.sources)
    nodes = len(network.demand)
    supplying = np.flatnonzero(network.demand < 0)
    wanting = np.flatnonzero(network.demand > 0)
    starts = np.append(network.heads[columns], supplying)
    if not len(wanting) or len(starts) * nodes > params.most_pairs:
        return None
    if (network.problem.costs < 0).any() and nodes * len(gains) > params.most_work:
        return None
    unit_costs = network.problem.costs / np.where(gains > 0, gains, 1)
    try:
        costs = _distances(network, unit_costs, starts)
    except NegativeCycleError:
        return None
    costs[: len(columns)] += unit_costs[columns, None]
    amounts = -network.demand[supplying], network.demand[wanting]
    return Paths(network, columns, *amounts, costs[:, wanting], costs[:, nodes])


def _distances(network: Network, unit_costs: Floats, starts: Ints) -> Floats:
    """Find the least cost from each start to every node, and last to the outside."""
    outside = len(network.demand)
    arcs = np.flatnonzero(network.tails != NONE)
    arcs = arcs[np.argsort(unit_costs[arcs])]
    tails = network.tails[arcs]
    heads = network.heads[arcs]
    heads[heads == NONE] = outside
    cheapest = np.unique(tails * (outside + 1) + heads, return_index=True)[1]
    costs = unit_costs[arcs][cheapest]
    size = outside + 1
    graph = matrix_of(costs, tails[cheapest], heads[cheapest], (size, size))
    return np.asarray(shortest_path(graph, "J" if (costs < 0).any() else "D", indices=starts))
