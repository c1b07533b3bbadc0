"""Blocks: the parts that a model falls into without the few rows that link one set's members."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from spec_compiler.data.arrays import Ints
from spec_compiler.matrix.problem import EQUAL
from spec_compiler.solving.search.params import BlockParams
from spec_compiler.solving.search.structure.axes import NONE, Axis
from spec_compiler.solving.search.structure.model import SearchModel


@dataclass(frozen=True, eq=False)
class Blocks:
    """A split by the set `name`. Each column is in one block, as is each row but the `links`."""

    name: str
    links: Ints
    columns: list[Ints]
    rows: list[Ints]

    def __len__(self) -> int:
        return len(self.columns)


def blocks_of(model: SearchModel, params: BlockParams) -> Blocks | None:
    """Split a model by the set that needs the fewest links, if any set gives useful blocks."""
    problem = model.problem
    candidates = []
    for axis in model.axes:
        members = axis.members[problem.columns]
        first = problem.extremes(np.minimum, np.where(members == NONE, axis.size, members), 0)
        linking = first < problem.extremes(np.maximum, members, 0)
        # Blocks that are solved apart all but never meet an equation between them.
        if (
            len(linking)
            and linking.mean() <= params.most_links
            and (problem.senses[linking] != EQUAL).all()
        ):
            candidates.append((int(linking.sum()), axis, linking))
    for _, axis, linking in sorted(candidates, key=lambda entry: entry[0]):
        labels = _labels(model, axis, np.flatnonzero(~linking))
        counts = np.bincount(labels, model.decisions)
        is_even = counts.max() <= params.largest * counts.sum()
        if is_even and counts.mean() >= params.fewest_decisions:
            inner = np.flatnonzero(~linking)
            rows = _grouped(labels[problem.columns[problem.starts[inner]]], len(counts))
            columns = _grouped(labels, len(counts))
            return Blocks(axis.name, np.flatnonzero(linking), columns, [inner[r] for r in rows])
    return None


def _labels(model: SearchModel, axis: Axis, inner: Ints) -> Ints:
    """Give each column's block. The parts that have no decisions make one block together."""
    labels = axis.members
    if (shared := labels == NONE).any():
        # A column that has no member ties together all the members that it meets.
        nodes = np.where(shared, axis.size + np.cumsum(shared) - 1, labels)
        terms = model.rows[inner]
        count = int(nodes.max()) + 1
        firsts = np.repeat(terms.indices[terms.indptr[:-1]], np.diff(terms.indptr))
        edges = np.ones(terms.nnz, dtype=bool), (nodes[firsts], nodes[terms.indices])
        graph = sparse.coo_array(edges, shape=(count, count))
        labels = connected_components(graph, directed=False)[1][nodes]
    decided = np.bincount(labels, model.decisions) > 0
    return np.unique(np.where(decided[labels], labels, -1), return_inverse=True)[1]


def _grouped(labels: Ints, count: int) -> list[Ints]:
    """List the places that have each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.cumsum(np.bincount(labels, minlength=count))[:-1])
