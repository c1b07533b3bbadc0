"""Quick fixes, from the hints that have one answer. One is offered only if it removes an error."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from spec_compiler.diagnostics import Diagnostic, Span
from spec_compiler.ir.printer import quoted
from spec_compiler.lsp.workspace import Workspace
from spec_compiler.semantics.program import Checked
from spec_compiler.syntax.scanner import split_lines

# Each gives the text that takes the place of what the diagnostic points at.
_HINTS = [
    re.compile(pattern)
    for pattern in (
        r"did you mean `(.+)`\?$",
        r"^write `([^`]+)`(?:$|, as in| in its place|; for whole)",
        r"^write (?:a power as|a plain minus,) `([^`]+)`$",
        r'^(?:write|in an expression a member is quoted:) ("[^"]+")$',
        r"^name its centre: `([^`]+)`$",
        r"^a comment starts with `(#)`$",
        r"(?:need no `;`|for it to close|with no mark): remove it()$",
    )
]
_ORDER = re.compile(r"^write them in the order `(.+)`$")


class Fix(NamedTuple):
    title: str
    span: Span
    text: str


def fixes(specs: Workspace, root: str, found: Diagnostic) -> Iterator[Fix]:
    span, hint = found.span, found.hint or ""
    if span.end_line != span.line:
        return
    written = span.text[span.column - 1 : span.end_column - 1]
    texts = [match[1] for pattern in _HINTS if (match := pattern.search(hint))]
    if order := _ORDER.search(hint):
        texts.append(f"{written.partition('[')[0]}[{order[1]}]")
    for answer in texts[:1]:
        text = quoted(answer) if written.startswith('"') and not answer.startswith('"') else answer
        lines = split_lines(specs.text(span.file))
        lines[span.line - 1] = (
            span.text[: span.column - 1] + text + span.text[span.end_column - 1 :]
        )
        after = specs.trial(root, {span.file: "\n".join(lines)})
        if _errors_at(after, found) < _errors_at(specs.checked(root), found):
            yield Fix(f"Write {text}" if text else f"Remove {written}", span, text)


def _errors_at(checked: Checked, found: Diagnostic) -> int:
    """Those that start at its place, or have its code on its line."""
    return sum(
        one.severity == "error"
        and one.span[:2] == found.span[:2]
        and (one.span.column == found.span.column or one.code == found.code)
        for one in checked.diagnostics
    )
