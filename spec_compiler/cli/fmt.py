"""`scm fmt`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from spec_compiler.cli import options
from spec_compiler.cli.shell import DONE, FAILED, report
from spec_compiler.diagnostics import SpecError
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.diagnostics.text import printable
from spec_compiler.files import outputs, read_spec


def fmt(
    paths: options.Paths,
    check: Annotated[
        bool, Option("--check", help="Change nothing; fail if a file would change.")
    ] = False,
    limit: options.Limit = None,
) -> int:
    """Lay specs out in the one canonical way."""
    from spec_compiler.diagnostics import Span
    from spec_compiler.pipeline.checking import spec_files
    from spec_compiler.pipeline.front import format_text

    limits, files = options.limits(limit), spec_files(paths)
    changed = failed = 0
    for path in files:
        try:
            text = read_spec(path, Span.start_of(path), limits)
            if (tidy := format_text(text, path, limits)) == text:
                continue
            if not check:
                with outputs() as written:
                    written.write(Path(path), tidy)
        except SpecError as fault:
            report(fault.diagnostics)
            failed += 1
        else:
            print(f"{'would format' if check else 'formatted'} {printable(path)}")
            changed += 1
    print(f"{counted(len(files) - changed - failed, 'file')} already formatted")
    return FAILED if failed or (check and changed) else DONE
