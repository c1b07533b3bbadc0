"""`scm diff`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from spec_compiler.cli import options
from spec_compiler.cli.shell import DONE, print_utf8, tell, tell_written


def diff(
    old: Annotated[
        Path, Argument(help="A saved result: .json, .xlsx or a folder.", show_default=False)
    ],
    new: Annotated[Path, Argument(help="Another.", show_default=False)],
    as_json: options.Json = False,
    out: Annotated[
        list[Path] | None,
        Option("--out", metavar="FILE", help="Save as .xlsx, .html or .json. May be repeated."),
    ] = None,
) -> int:
    """Show what changed between two saved results."""
    from spec_compiler.plans import diff as changes
    from spec_compiler.reports import changes_output
    from spec_compiler.reports.reading import read_saved

    paths, names = [*dict.fromkeys(out or ())], [str(old), str(new)]
    before, after = read_saved(old), read_saved(new)
    notes = changes_output.save(before, after, names, paths, [old, new])
    if as_json:
        print_utf8(changes_output.json_text(before, after))
    else:
        print(changes_output.as_text(before, after, names), end="")
    for notice in changes.notices(before, after, names):
        tell(notice.text)
    tell_written(paths, notes)
    return DONE
