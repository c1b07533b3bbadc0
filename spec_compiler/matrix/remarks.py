"""What is worth telling about a model that is legal, but may not be what was meant."""

from collections.abc import Iterator
from dataclasses import replace

from spec_compiler.data.arrays import first_and_count
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.matrix.always_on import always_on
from spec_compiler.matrix.linear import Lineariser
from spec_compiler.matrix.matrix import Matrix


def remarks(matrix: Matrix, lineariser: Lineariser) -> list[Diagnostic]:
    return [*_notices(matrix, lineariser.ev), *always_on(matrix, lineariser)]


def _notices(matrix: Matrix, ev: Evaluator) -> Iterator[Diagnostic]:
    """The notes that constraints carry, each at the first row where it applies.

    Caveats are kept in the store, for the explanation of a conflict.
    """
    for block in matrix.rows:
        constraint = block.constraint
        notice = constraint.notice
        if notice is None:
            continue
        indices = constraint.domain.indices
        applies = ev.column(notice.condition, Frame.over(indices, block.keys))
        if applies.any():
            row, count = first_and_count(applies)
            entry = ev.store.entry_at(constraint.title, indices, block.keys, row)
            message = f"`{entry}`{and_alike(count)}: {notice.message}"
            note = Diagnostic(notice.code, "note", constraint.span, message, notice.hint)
            if notice.is_caveat:
                ev.store.caveats[constraint.name] = replace(note, severity="warning")
            else:
                yield note
