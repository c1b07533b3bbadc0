"""The members of a declaration's entries, as a report's columns."""

from collections.abc import Sequence

from spec_compiler.data.arrays import Ints
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.reports.html.columns import Column
from spec_compiler.reports.wording import set_headings


def index_columns(store: Store, found: d.Decl, codes: Sequence[Ints]) -> list[Column]:
    roots = [index.root for index in found.domain.indices]
    return [
        Column(title, members, labels=tuple(store.members[root].keys.to_list()))
        for title, root, members in zip(set_headings(roots), roots, codes, strict=True)
    ]
