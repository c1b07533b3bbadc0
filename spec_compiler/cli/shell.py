"""How every command ends: its exit code, and what goes to standard error."""

import errno
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import ParamSpec

import typer

from spec_compiler import windows
from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error
from spec_compiler.diagnostics.bugs import as_diagnostic
from spec_compiler.diagnostics.machine import failure_json
from spec_compiler.diagnostics.text import printable, render_all
from spec_compiler.files import unwritable, utf8
from spec_compiler.limits import deep_stack

P = ParamSpec("P")
DONE, FAILED, MISUSED, NO_PLAN = 0, 1, 2, 3
OUR_BUG, INTERRUPTED, PIPE_CLOSED = 70, 130, 141
_EXIT_BY_CODE = {"usage": MISUSED, "no-plan": NO_PLAN}
_has_printed = ContextVar("has_printed", default=False)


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
    _has_printed.set(True)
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
        wants_json = bool(keywords.get("json") or keywords.get("as_json"))
        _has_printed.set(False)
        try:
            _refuse_missing(command, keywords)
            with deep_stack():
                code = command(*arguments, **keywords)
            sys.stdout.flush()
        except typer.Exit:
            raise
        except typer.BadParameter as fault:
            if wants_json:
                message = fault.format_message()
                _print_failure([Diagnostic("usage", "error", Span.start_of("scm"), message, None)])
            raise
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            code = INTERRUPTED
        except Exception as fault:
            code = _report_failure(fault, wants_json)
        raise typer.Exit(code)

    return run


def _refuse_missing(command: Callable[..., int], given: Mapping[str, object]) -> None:
    """Older versions of Typer, with Click 8.3 or later, pass None for a missing argument."""
    for name, parameter in inspect.signature(command).parameters.items():
        if parameter.default is parameter.empty and given.get(name) is None:
            invocation = f"scm {command.__name__}"
            message = f"`{invocation}` is missing its {name}"
            raise error("usage", Span.start_of("scm"), message, f"see `{invocation} --help`")


def _report_failure(fault: Exception, wants_json: bool) -> int:
    if windows.is_closed_pipe(fault):
        _redirect_to_null(1, 2)
        return PIPE_CLOSED
    if isinstance(fault, OSError) and fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        _redirect_to_null(1)
        fault = unwritable(fault.filename or "the output", fault)
    if not isinstance(fault, SpecError) and os.environ.get("SCM_TRACEBACK"):
        raise fault
    diagnostics = fault.diagnostics if isinstance(fault, SpecError) else [as_diagnostic(fault)]
    if wants_json:
        _print_failure(diagnostics)
    try:
        report(diagnostics)
    except OSError:  # standard error is unwritable, so only the exit code reports the failure
        _redirect_to_null(2)
    if isinstance(fault, SpecError):
        return max(_EXIT_BY_CODE.get(one.code, FAILED) for one in fault.diagnostics)
    return OUR_BUG


def _print_failure(diagnostics: Iterable[Diagnostic]) -> None:
    """Print the JSON object of a failed run, unless the command has printed its own."""
    if _has_printed.get():
        return
    try:
        print_utf8(json.dumps(failure_json(diagnostics), ensure_ascii=False) + "\n")
    except OSError:
        _redirect_to_null(1)


def _redirect_to_null(*descriptors: int) -> None:
    """Redirects streams to the null device, or Python's flush at exit would fail again."""
    for descriptor in descriptors:
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
