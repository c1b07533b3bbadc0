"""A diagnostic, and the one exception that carries diagnostics to the caller."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from spec_compiler.diagnostics.span import Span

Severity = Literal["error", "warning", "note"]


class Label(NamedTuple):
    """A secondary source location of a diagnostic, with its caption."""

    span: Span
    text: str

    def as_json(self) -> dict[str, str | int]:
        span = self.span
        return {"message": self.text, "file": span.file, "line": span.line, "column": span.column}


@dataclass(frozen=True)
class Diagnostic:
    code: str
    severity: Severity
    span: Span
    message: str
    hint: str | None = None
    labels: tuple[Label, ...] = ()

    def __str__(self) -> str:
        from spec_compiler.diagnostics.text import render

        return render(self).rstrip("\n")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def as_json(self, related: bool = False) -> dict[str, object]:
        labels = {"related": [label.as_json() for label in self.labels]} if related else {}
        return {
            "code": self.code,
            "severity": self.severity,
            "message": self.message,
            "file": self.span.file,
            "line": self.span.line,
            "column": self.span.column,
            "hint": self.hint,
            **labels,
        }


class Silence(NamedTuple):
    """A code that is not to be reported within a statement."""

    code: str
    span: Span

    def covers(self, found: Diagnostic) -> bool:
        scope, places = self.span, (found.span, *(label.span for label in found.labels))
        return found.code == self.code and any(
            place.file == scope.file and scope.line <= place.line <= scope.end_line
            for place in places
        )


def unsilenced(
    diagnostics: Iterable[Diagnostic], silences: Sequence[Silence]
) -> tuple[Diagnostic, ...]:
    return tuple(d for d in diagnostics if not any(silence.covers(d) for silence in silences))


class SpecError(Exception):
    """A mistake in a spec, its data or a request. `diagnostics` says what and where."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(f"{d.span.place}: {d.message}" for d in self.diagnostics)

    def _render_traceback_(self) -> list[str]:
        """What IPython shows: the messages as on a terminal, and none of our own frames."""
        return [f"{found}\n" for found in self.diagnostics]


def error(code: str, span: Span, message: str, hint: str | None, *labels: Label) -> SpecError:
    message += f", in {span.cell}" if span.cell else ""
    return SpecError(Diagnostic(code, "error", span, message, hint, labels))


def warning(code: str, span: Span, message: str, hint: str | None, *labels: Label) -> Diagnostic:
    return Diagnostic(code, "warning", span, message, hint, labels)
