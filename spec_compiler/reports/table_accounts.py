"""`scm data`: what became of every row and column of a table, before any declaration read it."""

from collections.abc import Iterator
from typing import Any

from spec_compiler.data.cleaning.blocks import is_blank
from spec_compiler.data.cleaning.tally import Account
from spec_compiler.diagnostics.phrases import counted, listing
from spec_compiler.ir.tables import column_letters

# Each kind of row that is left out: its JSON key, and its words for one row and for several.
_LEFT_OUT = {
    "totals": ("total", "totals"),
    "footers": ("footer", "footers"),
    "units": ("row of units", "rows of units"),
    "rulers": ("ruler", "rulers"),
    "headers": ("repeated header", "repeated headers"),
    "distinct": ("left out by `distinct`",) * 2,
    "where": ("left out by `where`",) * 2,
}
_PASSED_OVER = {
    "titles": ("title line", "title lines"),
    "blank": ("empty line", "empty lines"),
    "outside": ("row outside `cells`", "rows outside `cells`"),
}


def as_json(account: Account) -> dict[str, Any]:
    """Give an account's figures. The rows `kept` and all those `left_out` make up the `rows`."""
    table = account.table
    return {
        "name": account.name,
        "source": table.origin,
        "rows": table.height,
        "kept": table.height - account.left_out.total(),
        "left_out": {kind: account.left_out[kind] for kind in _LEFT_OUT},
        "passed_over": table.passed_over._asdict(),
        "columns_not_read": _unread_columns(account),
        "filled": account.filled,
        "emptied": account.emptied(),
    }


def _unread_columns(account: Account) -> list[str]:
    """Name the columns that nothing reads. One with no header counts only if it has cells."""
    table = account.table
    left = table.request.cells.left if table.request.cells else 0
    return [
        header or f"column {column_letters(left + at)}"
        for at, header in enumerate(table.headers)
        if at not in account.columns_read and (header or not is_blank(table, at).all())
    ]


def lines(account: Account) -> list[str]:
    """Give the same figures as text; or nothing, if the counts of its readers tell it all."""
    figures = as_json(account)
    details = [*_details(figures)]
    if not details and account.left_out.total() == account.filtered:
        return []
    fates = [f"{figures['kept']:,} kept", *_counts(figures["left_out"], _LEFT_OUT)]
    rows = f"  {counted(figures['rows'], 'row')}: {', '.join(fates)}"
    return [f"table {account.name}, from {figures['source']}", rows, *details]


def _details(figures: dict[str, Any]) -> Iterator[str]:
    if passed := _counts(figures["passed_over"], _PASSED_OVER):
        yield f"  passed over: {', '.join(passed)}"
    if unread := figures["columns_not_read"]:
        yield f"  columns not read: {listing(unread, most=30)}"
    for key, words in (("filled", "filled from above"), ("emptied", "emptied by `missing`")):
        changed = [f"{count:,} in `{name}`" for name, count in figures[key].items() if count]
        if changed:
            yield f"  cells {words}: {', '.join(changed)}"


def _counts(counts: dict[str, int], words: dict[str, tuple[str, str]]) -> list[str]:
    return [counted(count, *words[kind]) for kind, count in counts.items() if count]
