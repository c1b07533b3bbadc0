"""What a result, a diff or a comparison warns of, as one list that each of its forms shows."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from spec_compiler.results.result import Result

if TYPE_CHECKING:
    from spec_compiler.reports.sheets import Book

HEADERS = ("severity", "in", "code", "message", "hint", "place")
_SEVERITIES = ("error", "warning", "note")


class Notice(NamedTuple):
    """A diagnostic of the results in `cases`, or, with no code, a remark on comparing them."""

    severity: str
    message: str
    code: str | None = None
    hint: str | None = None
    file: str | None = None
    line: int | None = None
    column: int | None = None
    cases: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.file else ""

    @property
    def text(self) -> str:
        """The message, after the names of its cases."""
        names = ", ".join(f"`{case}`" for case in self.cases)
        return f"in {names}: {self.message}" if names else self.message

    def cells(self) -> list[str | None]:
        """Its row under `HEADERS`."""
        cases = "; ".join(self.cases)
        return [self.severity, cases, self.code, self.message, self.hint, self.place]

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"cases": list(self.cases)}


def gathered(diagnostics: Mapping[str, Sequence[Mapping[str, Any]]]) -> list[Notice]:
    """Lists each distinct diagnostic once, with the cases that have it, the gravest first.

    `diagnostics` holds each case's, as `--json` has them.
    """
    cases_of: dict[Notice, list[str]] = {}
    for case, listed in diagnostics.items():
        for diagnostic in listed:
            known = {key: value for key, value in diagnostic.items() if key in Notice._fields}
            cases = cases_of.setdefault(Notice(**known), [])
            if case not in cases:
                cases.append(case)
    notices = [notice._replace(cases=tuple(cases)) for notice, cases in cases_of.items()]
    return sorted(notices, key=lambda notice: _SEVERITIES.index(notice.severity))


def notices_of(result: Result) -> list[Notice]:
    """The diagnostics of one result."""
    listed = [diagnostic.as_json() for diagnostic in result.diagnostics]
    return [notice._replace(cases=()) for notice in gathered({"": listed})]


def add_sheet(book: "Book", notices: Sequence[Notice]) -> None:
    """Adds the sheet `diagnostics`, if there are any. Its tab is red unless all are notes."""
    if not notices:
        return
    rows = [notice.cells() for notice in notices]
    wrapped = [book.style(text_wrap=True, valign="top")] * len(HEADERS)
    sheet = book.sheet("diagnostics", HEADERS, rows, wrapped)
    book.for_printing(sheet)
    if any(notice.severity != "note" for notice in notices):
        sheet.set_tab_color("#C73A4B")
