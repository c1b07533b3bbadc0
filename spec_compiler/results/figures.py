"""Reading a solved instance's values out, under the spec's own names."""

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Array, Ints, Mask, first_and_count
from spec_compiler.data.binding.members import Members
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.expressions import root_of
from spec_compiler.ir.printer import WHOLE
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.matrix.instance import Instance
from spec_compiler.results.result import REMAINDER, Figure


def figures_of(store: Store, centre: str | None) -> dict[str, Figure]:
    return {
        found.name.removeprefix(f"{centre}."): figure(store, found)
        for found in store.model.declarations
        if found.centre == centre and found.name in store.values and _is_reported(found)
    }


def _is_reported(found: d.Decl) -> bool:
    return not found.hidden and (found.reported if isinstance(found, d.Param) else True)


def figure(store: Store, found: d.Decl, among: Mask | bool = True) -> Figure:
    """Of an indexed var, only the entries that are `among` those and are not 0."""
    stored = store.values[found.name]
    rows: Ints = np.arange(len(stored.keys))
    if isinstance(found, d.Var) and found.domain.indices:
        rows = np.flatnonzero((stored.data != 0) & among)
    values = _values(store, found, stored.data[rows])
    if stored.undefined is not None:
        values = values.scatter(np.flatnonzero(stored.undefined), None)
    kind = "let" if isinstance(found, d.Param) else type(found).__name__.lower()
    frame = indexed(store, found, stored.keys, rows, values)
    return Figure(kind, found.unit, found.doc, frame, isinstance(found, d.Kpi) and found.percent)


def indexed(
    store: Store,
    found: d.Decl,
    keys: Keys,
    rows: Ints,
    values: pl.Series,
    taken: tuple[str, ...] = (),
) -> pl.DataFrame:
    """Some entries of a declaration, with a column for each index, named after its set."""
    columns: dict[str, pl.Series] = {}
    for index, codes in zip(found.domain.indices, keys.at(rows), strict=True):
        members = store.members[index.root]
        name = fresh_name(members.name.rpartition(".")[2].lower(), [*columns, "value", *taken])
        columns[name] = member_column(members, codes)
    return pl.DataFrame({**columns, "value": values})


def member_column(members: Members, codes: Ints) -> pl.Series:
    whole = members.keys.str.contains(f"^({WHOLE.pattern})$").all()
    return (members.keys.cast(pl.Int64) if whole else members.keys).gather(codes)


def _values(store: Store, found: d.Decl, data: Array) -> pl.Series:
    if isinstance(found, d.Var) and found.type != "continuous" and not (np.abs(data) > 2**53).any():
        return pl.Series(data.astype(np.int64))
    if isinstance(found, d.Kpi | d.Param) and found.type in ("member", "text"):
        root = found.root if isinstance(found, d.Param) else root_of(found.expr)
        if root is None:
            return pl.Series(store.plain(data, "text", None), dtype=pl.String)
        members = store.members[root]
        inside = (data >= 0) & (data < len(members))
        return member_column(members, np.where(inside, data, 0)).scatter(
            np.flatnonzero(~inside), None
        )
    return pl.Series(data if data.dtype == bool else data + 0.0)


def work_out_kpis(instance: Instance) -> list[Diagnostic]:
    """Evaluates the KPIs and post-solve checks. Warns of undefined KPIs and failed checks."""
    warnings = []
    for found in instance.model.declarations:
        if isinstance(found, d.Kpi) and (values := instance.work_out(found)).undefined is not None:
            row, count = first_and_count(values.undefined)
            entry = instance.store.entry_at(found.name, found.domain.indices, values.keys, row)
            message = f"`{entry}` is undefined for this plan, and is null{and_alike(count)}"
            hint = "a divisor may be 0: say what to report then, with `if`"
            warnings.append(warning("undefined-kpi", found.span, message, hint))
        elif isinstance(found, d.Check) and found.solved:
            with instance.evaluating(found):
                failure = instance.failure(found)
            if failure is not None:
                hint = found.hint or "declare the quantity `integer` to make the breaks exact"
                warnings.append(warning(found.code, found.span, failure, hint))
    return warnings


def breakdown(instance: Instance, objective: d.Objective, total: float) -> dict[str, float]:
    with instance.evaluating(objective):
        shares = {
            share.name.removeprefix(f"{objective.centre}."): float(
                instance.ev.column(share.expr, Frame(1))[0]
            )
            + 0.0
            for share in objective.breakdown
        }
    remainder = total - sum(shares.values())
    if shares and abs(remainder) > 1e-9 * max(map(abs, shares.values())):
        shares[REMAINDER] = remainder
    return shares


def members_of(store: Store) -> dict[str, list[int | str]]:
    """Those of the sets that index the decisions. They tell a zero from what the plan never had."""
    decided = (var for var in store.model.all(d.Var) if not var.hidden and var.name in store.values)
    roots = dict.fromkeys(index.root for var in decided for index in var.domain.indices)
    return {root: store.members[root].plain.tolist() for root in roots}
