"""The front end on files: the checks and the formatting that need no data."""

from dataclasses import replace

from spec_compiler.diagnostics import Span, SpecError
from spec_compiler.diagnostics.bugs import compiling
from spec_compiler.files import read_spec
from spec_compiler.limits import Limits, deep_stack
from spec_compiler.lowering.lower import lowering_faults
from spec_compiler.semantics.program import Checked, check_program
from spec_compiler.semantics.sources import Reader
from spec_compiler.syntax import tree
from spec_compiler.syntax.parser import parse


def check_text(path: str, limits: Limits, read: Reader | None = None) -> Checked:
    def from_disk(file: str, asked: Span) -> tree.File:
        return parse(read_spec(file, asked, limits), file, limits)

    with deep_stack(), compiling(path, Span.start_of(path)):
        checked = check_program(path, read or from_disk, limits)
        if checked.program is not None and (faults := lowering_faults(checked.program, limits)):
            return replace(checked, program=None, diagnostics=(*checked.diagnostics, *faults))
    return checked


def format_text(text: str, path: str, limits: Limits) -> str:
    """In the canonical layout, keeping Windows' line ends. Raises on a syntax error."""
    from spec_compiler.syntax.formatter import formatted

    with deep_stack(), compiling(path, Span.start_of(path)):
        file = parse(text, path, limits)
        if file.diagnostics:
            raise SpecError(*file.diagnostics)
        return formatted(file).replace("\n", "\r\n" if "\r\n" in text else "\n")
