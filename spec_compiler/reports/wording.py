"""Names, numbers and units for readers who do not know the spec."""

import math
from collections.abc import Sequence
from datetime import datetime

from spec_compiler.plans.labels import are_comparable, heading, unit_text
from spec_compiler.results.result import Result, Scalar, Term

__all__ = [
    "amount_text",
    "are_comparable",
    "heading",
    "now_text",
    "number",
    "percent",
    "set_headings",
    "shown_terms",
    "unit_text",
]


def now_text() -> str:
    """The date, the time of day and the time zone, as in "4 May 2026, 09:30 CEST"."""
    now = datetime.now().astimezone()
    return f"{now.day} {now:%B %Y, %H:%M %Z}"


def number(value: Scalar) -> str:
    """To two decimals, or four significant digits below 10. page.js does the same."""
    if value is None or isinstance(value, str):
        return "undefined" if value is None else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    size = abs(value)
    if size < 1e-9:
        return "0"
    if size < 10:
        text = f"{size:.{3 - math.floor(math.log10(size))}f}".rstrip("0").rstrip(".")
    else:
        text = f"{size:,.2f}".removesuffix(".00")
    return "−" * (value < 0) + text


def percent(share: float | None) -> str:
    return "unknown" if share is None else f"{number(100 * share)}%"


def amount_text(amount: str, unit: str | None) -> str:
    return f"{amount} {unit}" if unit_text(unit) else amount


def set_headings(roots: Sequence[str]) -> list[str]:
    """A title for each index, after its set. Where a set comes twice, the places are numbered."""
    return [
        heading(root.rpartition(".")[2])
        + (f" {roots[: place + 1].count(root)}" if roots.count(root) > 1 else "")
        for place, root in enumerate(roots)
    ]


def shown_terms(result: Result) -> tuple[Term, ...]:
    """One term that is the whole objective, with no weight and no name of its own, says nothing."""
    terms = result.terms
    return () if len(terms) == 1 and abs(terms[0].weight) == 1 and not result.breakdown else terms
