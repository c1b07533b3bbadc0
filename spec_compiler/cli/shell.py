"""How every command ends: its exit code, and what goes to standard error."""

import errno
import inspect
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from pathlib import Path
from typing import ParamSpec

import typer

from spec_compiler import windows
from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error
from spec_compiler.diagnostics.bugs import as_diagnostic
from spec_compiler.diagnostics.text import printable, render_all
from spec_compiler.files import unwritable, utf8
from spec_compiler.limits import deep_stack

P = ParamSpec("P")
DONE, FAILED, MISUSED, NO_PLAN = 0, 1, 2, 3
OUR_BUG, INTERRUPTED, PIPE_CLOSED = 70, 130, 141
_EXIT_BY_CODE = {"usage": MISUSED, "no-plan": NO_PLAN}


def report(diagnostics: Iterable[Diagnostic]) -> None:
    colour = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    if text := render_all(diagnostics, colour):
        print(text, file=sys.stderr)


def tell(note: str) -> None:
    print(f"note: {printable(note)}", file=sys.stderr)


def tell_written(paths: Iterable[Path], notes: Iterable[str] = ()) -> None:
    sys.stdout.flush()
    for note in notes:
        tell(note)
    for path in paths:
        print(f"wrote {printable(str(path))}", file=sys.stderr)


def print_utf8(text: str) -> None:
    """Prints machine-readable output as UTF-8, whatever the console's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(utf8(text))
    sys.stdout.buffer.flush()


def guarded(command: Callable[P, int]) -> Callable[P, None]:
    """Whatever happens in a command, it ends with a message and not with a traceback."""

    @wraps(command)
    def run(*arguments: P.args, **keywords: P.kwargs) -> None:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            _refuse_missing(command, keywords)
            with deep_stack():
                code = command(*arguments, **keywords)
            sys.stdout.flush()
        except (typer.Exit, typer.BadParameter):
            raise
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            code = INTERRUPTED
        except Exception as fault:
            code = _report_failure(fault)
        raise typer.Exit(code)

    return run


def _refuse_missing(command: Callable[..., int], given: Mapping[str, object]) -> None:
    """Older versions of Typer, with Click 8.3 or later, pass None for a missing argument."""
    for name, parameter in inspect.signature(command).parameters.items():
        if parameter.default is parameter.empty and given.get(name) is None:
            invocation = f"scm {command.__name__}"
            message = f"`{invocation}` is missing its {name}"
            raise error("usage", Span.start_of("scm"), message, f"see `{invocation} --help`")


def _report_failure(fault: Exception) -> int:
    if windows.is_closed_pipe(fault):
        _redirect_to_null(1, 2)
        return PIPE_CLOSED
    if isinstance(fault, OSError) and fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        _redirect_to_null(1)
        fault = unwritable(fault.filename or "the output", fault)
    if not isinstance(fault, SpecError) and os.environ.get("SCM_TRACEBACK"):
        raise fault
    try:
        report(fault.diagnostics if isinstance(fault, SpecError) else [as_diagnostic(fault)])
    except OSError:  # standard error is unwritable, so only the exit code reports the failure
        _redirect_to_null(2)
    if isinstance(fault, SpecError):
        return max(_EXIT_BY_CODE.get(one.code, FAILED) for one in fault.diagnostics)
    return OUR_BUG


def _redirect_to_null(*descriptors: int) -> None:
    """Redirects streams to the null device, or Python's flush at exit would fail again."""
    for descriptor in descriptors:
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
