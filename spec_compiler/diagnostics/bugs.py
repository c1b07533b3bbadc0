"""Internal compiler errors, which are reported differently from mistakes in a spec."""

from collections.abc import Iterator
from contextlib import contextmanager

from spec_compiler.diagnostics.diagnostic import Diagnostic, SpecError, error
from spec_compiler.diagnostics.span import Span
from spec_compiler.version import VERSION


class CompilerBug(Exception):
    """Something went wrong that no spec should cause. `__cause__` is what was raised."""

    def __init__(self, name: str, span: Span) -> None:
        super().__init__(name, span)
        self.name, self.span = name, span

    def __str__(self) -> str:
        return f"{self.span.place}: a bug in spec-compiler, while compiling `{self.name}`"


class BackEndsDiffer(CompilerBug):
    """The model that Pyomo built is not the matrix."""


@contextmanager
def compiling(name: str, span: Span) -> Iterator[None]:
    try:
        yield
    except (SpecError, CompilerBug, OSError):
        raise
    except MemoryError:
        hint = "run over a relation of the combinations that exist"
        raise error("too-large", span, f"`{name}` does not fit in memory", hint) from None
    except Exception as fault:
        raise CompilerBug(name, span) from fault


def as_diagnostic(fault: Exception) -> Diagnostic:
    cause, span, during = fault, Span.start_of("scm"), ""
    if isinstance(fault, CompilerBug) and isinstance(fault.__cause__, Exception):
        cause, span, during = fault.__cause__, fault.span, f" while compiling `{fault.name}`"
    message = f"this is our bug, not yours: {type(cause).__name__}{during}: {cause}"
    hint = (
        f"please report it, with the spec and the version ({VERSION}); SCM_TRACEBACK=1 shows more"
    )
    return Diagnostic("internal", "error", span, message, hint)
