"""Finding a table's header among its first rows."""

import re
from collections.abc import Collection, Sequence

from spec_compiler.ir.tables import folded

MOST_ABOVE_HEADER = 40
Rows = Sequence[Sequence[str]]


def header_score(row: Sequence[str], wanted: Collection[str]) -> tuple[int, int]:
    """How like the header a row is: the wanted names in it, and then its filled cells, up to 2."""
    cells = [folded(cell) for cell in row if cell.strip()]
    return len({cell for cell in cells if cell in wanted}), min(len(cells), 2)


def header_row(rows: Rows, wanted: Collection[str]) -> int | None:
    """Which of the first rows is the header. Anything above it is a title."""
    scores = [header_score(row, wanted) for row in rows]
    if not any(filled for _, filled in scores):
        return None
    best = [at for at, score in enumerate(scores) if score == max(scores)]
    # A title may read just like the header, but has an empty row under it, and the header after.
    if (
        best[1:]
        and best[1] > best[0] + 1
        and not any(filled for _, filled in scores[best[0] + 1 : best[1]])
    ):
        return best[1]
    return best[0]


def header_range(rows: Rows, found: int, count: int, wanted: Collection[str]) -> range:
    """The `count` rows of a header, of which `found` has the wanted names.

    A row below it is one of them if it has nothing new under those names. The rest are above.
    """
    named = [at for at, cell in enumerate(rows[found]) if folded(cell) in wanted]
    end = found + 1
    while end < min(found + count, len(rows)) and named:
        if any(rows[end][at].strip() not in ("", rows[found][at].strip()) for at in named):
            break
        end += 1
    return range(max(end - count, 0), min(max(end, count), len(rows)))


def joined_headers(rows: Rows) -> tuple[list[str], list[str]]:
    """Each column's whole header, and its last part. An upper cell holds until the next one."""
    above = [""] * (len(rows) - 1)
    whole, short = [], []
    for *uppers, last in zip(*([cell.strip() for cell in row] for row in rows), strict=True):
        if any(uppers):
            first = next(at for at, cell in enumerate(uppers) if cell)
            above[first:] = uppers[first:]
        parts = [*filter(None, dict.fromkeys((*above, last)))] if last or any(uppers) else []
        # A number under a year is a month.
        text = re.sub(r"^(\d{4}) (\d\d?)$", lambda m: f"{m[1]}-{m[2]:0>2}", " ".join(parts))
        whole.append(text)
        short.append(parts[-1] if parts else "")
    return whole, short
