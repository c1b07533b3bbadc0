"""The long form of each code, from the files in codes/.

`python -m spec_compiler.diagnostics.catalogue > docs/diagnostics.md` writes the manual's page.
"""

import textwrap
import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from spec_compiler.diagnostics.diagnostic import Severity

_PAGE = """# Diagnostics

Every message has a code, and `scm explain CODE` prints its entry below. Errors stop the run.
Warnings fail only `scm check --strict`, and notes never do. To silence a warning or a note on one
statement, put `# scm: ignore CODE` in it or just above it; a reason may follow.

This page is generated from the files in `spec_compiler/diagnostics/codes/`.
"""


@dataclass(frozen=True)
class Entry:
    """`command` on the spec `wrong` gives the code, and on `mended` does not."""

    code: str
    title: str
    text: str
    severity: Severity = "error"
    wrong: str = ""
    mended: str = ""
    tables: dict[str, str] = field(default_factory=dict)
    mended_tables: dict[str, str] = field(default_factory=dict)
    command: str = "check"

    def _examples(self) -> list[tuple[str, str]]:
        parts = [(f"For example, `scm {self.command}` gives this code for:", self.wrong)]
        parts += [(f"with `data/{name}.csv`:", text) for name, text in self.tables.items()]
        parts += [("Mended:", self.mended)]
        parts += [(f"Mended `data/{name}.csv`:", text) for name, text in self.mended_tables.items()]
        return [(lead, text.strip("\n")) for lead, text in parts if text]

    def plain(self) -> str:
        examples = [f"{lead}\n\n{textwrap.indent(text, '    ')}" for lead, text in self._examples()]
        heading = f"{self.severity}[{self.code}]: {self.title}"
        return "\n\n".join([heading, textwrap.fill(self.text, 80), *examples]) + "\n"

    def markdown(self) -> str:
        examples = [f"{lead}\n\n```text\n{text}\n```" for lead, text in self._examples()]
        body = textwrap.fill(f"**{self.title}** ({self.severity}). {self.text}", 100)
        return "\n\n".join([body, *examples]) + "\n"


@cache
def catalogue() -> dict[str, Entry]:
    stored = {
        code: fields
        for path in Path(__file__).with_name("codes").glob("*.toml")
        for code, fields in tomllib.loads(path.read_text(encoding="utf-8")).items()
    }
    return {
        code: Entry(code, **fields | {"text": " ".join(fields["text"].split())})
        for code, fields in sorted(stored.items())
    }


def page() -> str:
    return "\n".join(
        [_PAGE, *(f"## `{code}`\n\n{e.markdown()}" for code, e in catalogue().items())]
    )


if __name__ == "__main__":
    print(page(), end="")
