"""Renaming, such that the spec means the same afterwards and still reads the same tables."""

from collections import defaultdict
from collections.abc import Iterator

from spec_compiler.diagnostics import Span
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import folded
from spec_compiler.lsp.names import Mention, Names
from spec_compiler.lsp.workspace import Workspace
from spec_compiler.syntax import tree
from spec_compiler.syntax.builder import unquote
from spec_compiler.syntax.scanner import scan, split_lines

Edits = dict[Span, str]


class Refused(Exception):
    """The message says why."""


def rename(workspace: Workspace, mention: Mention, new: str) -> Edits:
    words, comments = scan(new, "")
    if comments or [(word.type, word.text) for word in words] != [("NAME", new)] or "." in new:
        raise Refused(f"`{new}` cannot be a name")
    roots, edits = workspace.roots(mention.declared.file), Edits()
    for root in roots:
        names = Names(workspace.checked(root))
        places = names.occurrences(mention.declared)
        if mention.span not in places and any(m.span == mention.span for m in names.mentions):
            raise Refused("this name is the language's own")
        edits |= dict.fromkeys(places, new) | dict(_keep_columns(names, mention.declared))
        edits |= dict(_keep_sources(names, mention.declared, places))
    texts = _applied(workspace, edits)
    for root in roots:
        before, after = Names(workspace.checked(root)), Names(workspace.trial(root, texts))
        if _meaning(before) != _meaning(after):
            raise Refused(f"`{new}` is taken")
    return edits


def _meaning(names: Names) -> tuple[int, list[int]]:
    """The errors, and how many mentions each declaration has. A clash or a capture changes one."""
    counts: dict[Span, int] = defaultdict(int)
    for mention in names.mentions:
        counts[mention.declared] += 1
    errors = sum(found.severity == "error" for found in names.checked.diagnostics)
    return errors, sorted(counts.values())


def _keep_columns(names: Names, declared: Span) -> Iterator[tuple[Span, str]]:
    """A column is found by a declaration's name, so the old name goes into its `from`."""
    entry = names.entries.get(declared)
    if entry is None or not isinstance(entry.statement, tree.Param | tree.Set):
        return
    node, old = entry.statement, entry.statement.name.text.rpartition(".")[2]
    if isinstance(node, tree.Set) and len(node.within) > 1:
        return
    own_table = isinstance(node.source, tree.From) and not (
        isinstance(node, tree.Set) and node.within
    )
    if isinstance(node, tree.Set) and not own_table and _heads_a_column(names, entry.name):
        raise Refused(f"tables name a column after `{old}`: rename it there too, and here by hand")
    changes = {use.span for use in names.session.uses if use.declared == declared}
    statements = (statement for block in names.blocks.values() for statement in block.statements)
    for statement in (
        node,
        *(s for s in statements if isinstance(s, tree.Param) and s.name.span in changes),
    ):
        for read in statement.source.reads if isinstance(statement.source, tree.From) else ():
            if not (read.columns or any(p.word.text == "across" for p in read.phrases)):
                yield _after(read.name.span), f"({old})"


def _keep_sources(names: Names, declared: Span, places: list[Span]) -> Iterator[tuple[Span, str]]:
    """A table with no `from` is found by its name, so the old name becomes its `from`."""
    if declared not in names.tables:
        return
    name = names.tables[declared].name.text
    for entry in names.entries.values():
        source = getattr(entry.statement, "source", None)
        for read in source.reads if isinstance(source, tree.From) else ():
            if folded(unquote(read.name)) == folded(name) and read.name.span not in places:
                raise Refused(f"{read.name.span.place} spells it another way: write `{name}` there")
    for scope in names.session.scenarios.values():
        for table in scope.tables.values():
            if table.name.span in places and table.source is None:
                yield _after(table.name.span), f" from {name}"


def _after(span: Span) -> Span:
    return span._replace(column=span.end_column)


def _heads_a_column(names: Names, name: str) -> bool:
    for entry in names.entries.values():
        for found in entry.declarations:
            for source in d.tables_read(found):
                indices = found.domain.indices
                roots = found.roots if isinstance(found, d.Set) else [i.root for i in indices]
                keyed = len(source.columns) < len(roots) + isinstance(found, d.Param)
                if keyed and name in (*roots, found.name) and name != source.across:
                    return True
    return False


def _applied(workspace: Workspace, edits: Edits) -> dict[str, str]:
    lines = {span.file: split_lines(workspace.text(span.file)) for span in edits}
    for span in sorted(edits, reverse=True):
        line = lines[span.file][span.line - 1]
        lines[span.file][span.line - 1] = (
            line[: span.column - 1] + edits[span] + line[span.end_column - 1 :]
        )
    return {path: "\n".join(file_lines) for path, file_lines in lines.items()}
