"""What the data stage needs of the evaluator, to read a declaration's table."""

from collections.abc import Sequence
from functools import partial

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.binding.prepared import Prepared
from spec_compiler.data.binding.sifting import Known
from spec_compiler.data.cleaning.filters import Value
from spec_compiler.data.tables import Tables
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import expressions as x
from spec_compiler.ir.printer import is_whole
from spec_compiler.ir.tables import FromTable


def table_of(ev: Evaluator, source: FromTable, tables: Tables) -> Prepared:
    return tables.get(source, partial(scalar, ev), ev.store.members)


def scalar(ev: Evaluator, expr: x.Expr) -> Value:
    """A literal's or a scalar param's value. A member is its number, or else its name."""
    if isinstance(expr, x.Number | x.Text | x.Truth):
        return expr.value
    values = ev.column(expr, Frame(1))
    if (root := x.root_of(expr)) is not None:
        key = ev.store.member(root, int(values[0]))
        return float(key) if is_whole(key) else key
    if values.dtype.kind == "i":
        return [*ev.store.texts][int(values[0])]
    return bool(values[0]) if values.dtype == bool else float(values[0])


def known(store: Store) -> Known:
    def holds(name: str, codes: Sequence[Ints]) -> Mask:
        return store.sets[name].find(codes, len(codes[0])) >= 0

    def note(found: Diagnostic) -> None:
        if found not in store.notes:  # a set and its params may say the same of their table
            store.note(found)

    return Known(store.model, store.members, holds, note)
