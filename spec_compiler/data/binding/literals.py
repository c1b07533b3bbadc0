"""Reading a declaration's rows from a literal in the spec."""

from collections.abc import Callable, Mapping

import numpy as np

from spec_compiler.data.arrays import Ints
from spec_compiler.data.binding.binding import Records
from spec_compiler.data.binding.members import Members, unknown_member
from spec_compiler.data.columns import Axis
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.ir import declarations as d


def inline_records(
    declared: d.Set | d.Param,
    source: d.Inline,
    axes: list[Axis],
    roots: Mapping[str, Members],
    order: Callable[[str], Ints],
) -> Records:
    """`order` gives a set's members in the order that a list of values follows."""

    def code(key: str | d.Position, axis: Axis, span: Span) -> int:
        if isinstance(key, str):
            if key not in roots[axis.root].codes:
                raise unknown_member(key, roots[axis.root], span)
            return roots[axis.root].codes[key]
        members = order(axis.set)
        if key.length != len(members):
            message = (
                f"this list has {counted(key.length, 'value')}, "
                f"but `{axis.set}` has {counted(len(members), 'member')}"
            )
            hint = "give one value for each member, in order"
            if declared.domain.where is not None:
                hint = "a list also runs over what the `where` leaves out: write `{member: value}`"
            raise error("bad-literal", span, message, hint)
        return int(members[key.at])

    entries = source.entries
    codes: list[Ints] = [
        np.array([code(entry.keys[place], axis, entry.span) for entry in entries], dtype=np.int64)
        for place, axis in enumerate(axes)
    ]
    values: list[object] = [entry.value for entry in entries]
    kind: type = object
    if isinstance(declared, d.Param) and declared.root is not None:
        value_axis = Axis(declared.root, declared.root, ())
        values, kind = (
            [code(str(entry.value), value_axis, entry.span) for entry in entries],
            np.int64,
        )
    elif isinstance(declared, d.Param) and declared.type != "text":
        kind = bool if declared.type == "bool" else float
    return Records(
        len(entries),
        codes,
        lambda row, _: entries[row].span,
        np.array(values, dtype=kind),
        np.zeros(len(entries), dtype=bool),
    )
