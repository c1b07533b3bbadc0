"""`scm diff`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from spec_compiler.cli import options
from spec_compiler.cli.shell import DONE, print_utf8, tell, tell_written
from spec_compiler.files import outputs

_ENDINGS = (".xlsx", ".html", ".htm", ".json")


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
    from spec_compiler.reports import changes, changes_output
    from spec_compiler.reports.reading import read_saved

    paths, names, notes = [*dict.fromkeys(out or ())], [str(old), str(new)], list[str]()
    if any(path.suffix.lower() not in _ENDINGS for path in paths):
        raise BadParameter("the file must end in .xlsx, .html or .json", param_hint="--out")
    before, after = read_saved(old), read_saved(new)

    def json_text() -> str:
        return (
            json.dumps(changes.as_json(before, after), ensure_ascii=False, allow_nan=False) + "\n"
        )

    with outputs([old, new]) as files:
        for path in paths:
            if path.suffix.lower() == ".xlsx":
                content, notes = changes_output.workbook(before, after, names)
                files.write(path, content)
            elif path.suffix.lower() == ".json":
                files.write(path, json_text())
            else:
                from spec_compiler.reports.html import diff_report

                files.write(path, diff_report(before, after, names))
    if as_json:
        print_utf8(json_text())
    else:
        print(changes_output.as_text(before, after, names), end="")
    if before.about.get("model") != after.about.get("model"):
        tell("these results are of different models, and are matched by their names alone")
    tell_written(paths, notes)
    return DONE
