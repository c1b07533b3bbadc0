"""A source range in a spec or a table."""

from typing import NamedTuple


class Span(NamedTuple):
    """Lines and columns count characters from 1, and `end_column` is just past the end.

    `text` is the first line itself, so a message can be shown without opening the file again.
    """

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    text: str = ""
    cell: str = ""  # in a source with no lines of text: "sheet `demand`, cell C5"

    def to(self, other: "Span") -> "Span":
        """From the start of this span to the end of `other`."""
        return Span(self.file, self.line, self.column, other.end_line, other.end_column, self.text)

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    @staticmethod
    def start_of(file: str) -> "Span":
        """The span for a diagnostic about a whole file."""
        return Span(file, 1, 1, 1, 1)
