"""How a plan's names and units are written for readers, on its grids and in its diffs."""

import re

GRID_STUB = ("Figure", "For", "", "Unit")  # the first columns of a workbook's grids
BETWEEN_MEMBERS = " · "  # in the label of a grid's row
VALUE = "Value"  # heads the one column of a grid that has no periods
TOTAL = "Total"
LEDGER_LINES = ("Opening", "In", "Out", "Closing")
CLOSING = LEDGER_LINES[-1]


def heading(name: str) -> str:
    """Write `fleet.empty_runs` as "Fleet · empty runs", and `RawMaterial` as "Raw material".

    The members of an entry, as in `sold[1.5 l]`, stay as they are.
    """
    name, bracket, members = name.partition("[")
    name = re.sub(r"(?<=[a-z])[A-Z](?=[a-z])", lambda letter: f"_{letter[0].lower()}", name)
    parts = re.split(r"\.(?!\d)", name)  # a file may be called `plan_v1.2`
    words = " · ".join(part.replace("_", " ").strip() or part for part in parts)
    return words[:1].upper() + words[1:] + bracket + members


def total_label(taken: list[str]) -> str:
    """Give the label of a grid's totals: "Total", or "Grand total" if a member is called so."""
    label = TOTAL
    while label in taken:
        label = f"Grand {label.lower()}"
    return label


def is_total_label(text: str) -> bool:
    """Say whether `total_label` could have given this text."""
    return re.fullmatch(r"Total|Grand (grand )*total", text.strip()) is not None


def unit_text(unit: str | None) -> str:
    return "" if unit in (None, "1") else str(unit)


def are_comparable(unit: str | None, other: str | None) -> bool:
    """Say whether one amount can be taken from another. One with no unit goes with any."""
    return unit == other or not unit_text(unit) or not unit_text(other)
