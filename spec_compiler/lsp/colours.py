"""Semantic tokens: what kind of thing each word is."""

from collections.abc import Iterator

from spec_compiler.diagnostics import Span
from spec_compiler.functions import USAGE
from spec_compiler.lsp.names import Mention, Names
from spec_compiler.syntax import tree
from spec_compiler.syntax.scanner import RESERVED

# The protocol's own names, which every colour scheme knows.
KINDS = (
    "keyword", "comment", "string", "number", "operator", "function", "type", "parameter",
    "variable", "property", "namespace", "struct", "enumMember",
)  # fmt: skip
_OF_STATEMENTS = {
    tree.Set: "type",
    tree.Param: "property",
    tree.Check: "struct",
    tree.Constraint: "struct",
}


def tokens(names: Names, file: tree.File) -> list[tuple[Span, str]]:
    """In the order of the text. None spans two lines."""
    named = {
        m.span[1:3]: (m.span, _kind(names, m)) for m in names.mentions if m.span.file == file.path
    }
    plain = {span[1:3]: (span, kind) for span, kind in _by_form(file)}
    return [token for _, token in sorted((plain | named).items())]


def _by_form(file: tree.File) -> Iterator[tuple[Span, str]]:
    yield from ((comment.span, "comment") for comment in file.comments)
    for word, following in zip(file.words, [*file.words[1:], None], strict=False):
        if word.span in file.keywords or word.text in RESERVED:
            yield word.span, "keyword"
        elif word.type in ("STRING", "NUMBER"):
            yield word.span, word.type.lower()
        elif word.type == "NAME" and word.text in USAGE and following and following.text == "(":
            yield word.span, "function"
        elif word.text in ("+", "-", "*", "/", "^", "=", "==", "!=", "<", "<=", ">", ">=", ".."):
            yield word.span, "operator"


def _kind(names: Names, mention: Mention) -> str:
    if (entry := names.entries.get(mention.declared)) is not None:
        return _OF_STATEMENTS.get(type(entry.statement), "variable")
    if mention.declared in names.session.units.values():
        return "enumMember"
    is_block = any(block.name.span == mention.declared for block in names.blocks.values())
    return "namespace" if is_block or mention.declared in names.tables else "parameter"
