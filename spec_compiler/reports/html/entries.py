"""Reading a solved instance into a report's columns."""

from collections.abc import Sequence

import numpy as np

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.expressions import Expr
from spec_compiler.matrix.instance import Instance
from spec_compiler.reports.html.columns import Column
from spec_compiler.reports.html.wording import heading


def index_columns(store: Store, found: d.Decl, codes: Sequence[Ints]) -> list[Column]:
    """Each is named after its set. Where a set comes twice, the places are numbered."""
    roots, columns = [index.root for index in found.domain.indices], []
    for place, (root, members) in enumerate(zip(roots, codes, strict=True)):
        title = heading(root.rpartition(".")[2])
        title += f" {roots[: place + 1].count(root)}" if roots.count(root) > 1 else ""
        columns.append(Column(title, members, labels=tuple(store.members[root].keys.to_list())))
    return columns


def evaluated(instance: Instance, found: d.Decl, expr: Expr, codes: Sequence[Ints]) -> Floats:
    """Evaluates at some entries of `found`. A fault gives NaN, so a report never fails a solve."""
    frame = Frame(len(codes[0]) if codes else 1, zip(found.domain.indices, codes, strict=True))
    with instance.evaluating(found):
        values, unknown = instance.ev.leniently(expr, frame)
    return np.where(unknown, np.nan, values)


def description(store: Store, found: d.Decl) -> str:
    """A construct's part has no `##` text of its own, so it takes the construct's."""
    return found.doc or store.model.named.get(found.title, found).doc
