"""What the name under the cursor means, and where else it stands."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from spec_compiler.diagnostics import Span
from spec_compiler.ir import units
from spec_compiler.ir.model import BASE
from spec_compiler.semantics.context import Context
from spec_compiler.semantics.program import Checked
from spec_compiler.semantics.scope import Entry, SetSymbol
from spec_compiler.syntax import tree
from spec_compiler.syntax.tree import Word


class Cursor(NamedTuple):
    """Lines and columns count characters from 1."""

    file: str
    line: int
    column: int

    def within(self, span: Span) -> bool:
        return span.file == self.file and span[1:3] <= self[1:] <= span[3:5]


class Mention(NamedTuple):
    """One segment of a written name, the place that declares it, and the whole name meant."""

    span: Span
    declared: Span
    name: str


class Names:
    def __init__(self, checked: Checked) -> None:
        self.checked, self.session = checked, checked.session

    @cached_property
    def entries(self) -> dict[Span, Entry]:
        scopes = self.session.scenarios.values()
        return {
            entry.statement.name.span: entry for scope in scopes for entry in scope.local_entries()
        }

    @cached_property
    def blocks(self) -> dict[str, tree.Block]:
        statements = (
            statement for file in self.checked.files.values() for statement in file.statements
        )
        return {
            statement.name.text: statement
            for statement in statements
            if isinstance(statement, tree.Block)
        }

    @cached_property
    def tables(self) -> dict[Span, tree.Table]:
        """Where each is declared. A scenario's own version of one is a mention of that."""
        scopes, used = self.session.scenarios.values(), {use.span for use in self.session.uses}
        tables = (table for scope in scopes for table in scope.tables.values())
        return {table.name.span: table for table in tables if table.name.span not in used}

    def context(self, cursor: Cursor) -> Context:
        """The scenario and centre that a place lies in."""
        scope, centre = self.session.scenarios[BASE], None
        for name, block in self.blocks.items():
            if cursor.within(block.span):
                scope = self.session.scenarios.get(name, scope)
                centre = name if name in self.session.centres else None
        # A file may be imported into a centre.
        owners = {e.centre for e in scope.local_entries() if e.statement.span.file == cursor.file}
        return Context(scope, centre or (owners.pop() if len(owners) == 1 else None))

    @cached_property
    def mentions(self) -> list[Mention]:
        whole = [Mention(*use) for use in self.session.uses]
        whole += [Mention(span, span, entry.name) for span, entry in self.entries.items()]
        whole += [Mention(b.name.span, b.name.span, name) for name, b in self.blocks.items()]
        whole += [Mention(span, span, table.name.text) for span, table in self.tables.items()]
        whole += [Mention(span, span, name) for name, span in self.session.units.items()]
        for file in self.checked.files.values():
            whole += [Mention(word.span, word.span, word.text) for word in self._bound(file, whole)]
        whole += self._unchecked({mention.span[:3] for mention in whole})
        return list(dict.fromkeys(part for mention in whole for part in self._segments(mention)))

    def _bound(self, file: tree.File, known: list[Mention]) -> Iterator[Word]:
        """The names in binders, but for those that select."""
        used, level = {mention.span for mention in known}, list[tree.Node](file.statements)
        while level := [child for node in level for child in tree.children(node)]:
            binders = (node for node in level if isinstance(node, tree.Binder))
            yield from (
                word for binder in binders for word in binder.names if word.span not in used
            )

    def _unchecked(self, known: set[tuple[object, ...]]) -> Iterator[Mention]:
        """In a spec with errors, names that the checker did not reach are simply looked up."""
        if self.checked.program is not None:
            return
        for file in self.checked.files.values():
            sound = {word.span for word in _plain_words(file)}
            for word in file.words:
                if word.type == "NAME" and word.span[:3] not in known and word.span not in sound:
                    found = self.context(Cursor(*word.span[:3])).entry(word.text)
                    if found is not None:
                        yield Mention(word.span, found[1].statement.name.span, found[0])

    def _segments(self, mention: Mention) -> Iterator[Mention]:
        """`tactical.stock.backlog` mentions a centre, and then a stock."""
        span, written = mention.span, _written(mention.span)
        last_segment, start = _written(mention.declared).rpartition(".")[2], span.column
        for segment in written.split("."):
            part = span._replace(column=start, end_line=span.line, end_column=start + len(segment))
            start += len(segment) + 1
            if segment in self.blocks and segment != last_segment and "." in written:
                yield Mention(part, self.blocks[segment].name.span, segment)
            else:
                yield mention._replace(span=part)

    def at(self, cursor: Cursor) -> Mention | None:
        return next((mention for mention in self.mentions if cursor.within(mention.span)), None)

    def occurrences(self, declared: Span) -> list[Span]:
        last_segment = _written(declared).rpartition(".")[2]
        return sorted(
            {
                m.span
                for m in self.mentions
                if m.declared == declared and _written(m.span) == last_segment
            }
        )

    def describe(self, mention: Mention) -> tuple[str, str]:
        """A signature, and the `##` text."""
        if (entry := self.entries.get(mention.declared)) is not None:
            return signature(entry, mention.name), entry.doc
        if (table := self.tables.get(mention.declared)) is not None:
            source = f" from {table.source.text}" if table.source else ""
            doc = self.checked.files[table.span.file].docs.get(table.span.line, "")
            return f"table {mention.name}{source}", doc
        if mention.declared in self.session.units.values():
            return f"unit {mention.name}", ""
        if (block := self.blocks.get(mention.name)) and block.name.span == mention.declared:
            doc = self.checked.files[block.span.file].docs.get(block.span.line, "")
            return f"{block.keyword.text} {mention.name}", doc
        root = self.session.bound.get(mention.declared)
        return (f"{mention.name} in {root}" if root else mention.name), ""


def signature(entry: Entry, name: str) -> str:
    keyword, symbol = entry.statement.keyword.text.rstrip("?"), entry.symbols.get(name)
    if isinstance(symbol, SetSymbol):
        return f"{keyword} {name}" + (
            "" if symbol.roots == (name,) else f" within {' * '.join(symbol.roots)}"
        )
    declared = next(iter(entry.declarations), None)
    domain = symbol.domain if symbol else declared.domain if declared else None
    roots = ", ".join(index.root for index in domain.indices) if domain else ""
    kinds = []
    if symbol is not None:
        whole = symbol.type == "integer" or getattr(declared, "type", None) == "integer"
        kinds = ["binary"] if symbol.binary else ["integer"] if whole else []
        kinds += [symbol.root or symbol.type] if symbol.type not in ("number", "integer") else []
        kinds += [text] if symbol.unit and (text := units.text(symbol.unit)) else []
    return f"{keyword} {name}{f'[{roots}]' if roots else ''}{': ' * bool(kinds)}{' '.join(kinds)}"


def _written(span: Span) -> str:
    return span.text[span.column - 1 : span.end_column - 1].partition("[")[0].strip()


def _plain_words(file: tree.File) -> Iterator[Word]:
    """Names that refer to nothing: tables, columns, functions, and the members of literals."""
    level = list[tree.Node](file.statements)
    while level:
        for node in level:
            if isinstance(node, tree.Read):
                yield from (node.name, *node.columns)
            elif isinstance(node, tree.Table):
                yield from filter(None, (node.name, node.source))
            elif isinstance(node, tree.Filter):
                yield node.column
            elif isinstance(node, tree.Phrase):
                yield from () if node.word.text in ("across", "skip", "overdue") else node.values
            elif isinstance(node, tree.Call | tree.Aggregate):
                yield node.function
            elif isinstance(node, tree.Braces | tree.List):
                yield from (w for w in file.words if Cursor(*w.span[:3]).within(node.span))
        level = [
            c
            for node in level
            if not isinstance(node, tree.Braces | tree.List)
            for c in tree.children(node)
        ]
