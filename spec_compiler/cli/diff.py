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
    from spec_compiler.plans.reading import read_plan
    from spec_compiler.reports import change_notices, changes_output

    paths = [*dict.fromkeys(out or ())]
    names = [str(old), str(new)]
    before = read_plan(old)
    after = read_plan(new)
    notes = changes_output.save(before, after, names, paths, [old, new])
    if as_json:
        print_utf8(changes_output.json_text(before, after))
    else:
        print(changes_output.as_text(before, after, names), end="")
    for notice in change_notices.notices(before, after, names):
        tell(notice.text)
    tell_written(paths, notes)
    return DONE
