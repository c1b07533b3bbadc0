"""Spec text for hints, which a user can copy as it stands."""

from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable, folded
from spec_compiler.syntax.scanner import RESERVED


def label(name: str) -> str:
    """A table's or a column's name as a spec writes it."""
    return name if name.isidentifier() and name not in RESERVED else quoted(name)


def in_table(source: FromTable, clause: str) -> str:
    """`add ...`: a clause for the `table` statement of a source, which may not have one yet."""
    if source.rules is not None:
        return f"add `{clause}` to `table {source.rules.title}`"
    if label(source.table) == source.table:
        return f"add `table {source.table} {{ {clause} }}`"
    # A table's name matches with or without its spaces, so the `from`s can stay as they are.
    name = "_".join(source.table.replace("-", " ").split())
    if label(name) == name and folded(name) == folded(source.table):
        return f"add `table {name} {{ {clause} }}`"
    return f"add `table NAME from {quoted(source.table)} {{ {clause} }}`, and read from `NAME`"


def after_from(source: FromTable, words: str) -> str:
    return f"write `{words}` after `from {label(source.table)}{'(...)' * bool(source.columns)}`"


def local(name: str) -> str:
    """A set's name without its centre."""
    return name.rpartition(".")[2]
