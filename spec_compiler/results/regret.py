"""How far a fixed plan falls short of its case's own optimum."""

import math
from collections.abc import Iterator
from typing import Any

from spec_compiler.results.result import Result

_SAME = 1e-6  # two values of an objective that differ by less than this share are equal


def beside_optimum(fixed: Result, best: Result) -> dict[str, Any]:
    """The keys that a comparison adds under `fix`.

    With ranked objectives, the last one's values can be set side by side only if both plans were
    held to the same limits on the earlier ones. Otherwise there is no regret, and `short_of` has
    the first rank in which the fixed plan could not do as well.
    """
    optimum = {key: getattr(best, key) for key in ("status", "objective", "bound", "gap")}
    optimum["ranks"] = {name: rank["best"] for name, rank in _earlier_ranks(best)}
    account: dict[str, Any] = {"optimum": optimum, "regret": None, "short_of": None}
    if fixed.objective is None or best.objective is None:
        return account
    for name, rank in _earlier_ranks(fixed):
        value = rank["best"]
        wanted = optimum["ranks"][name]
        if not math.isclose(value, wanted, rel_tol=_SAME, abs_tol=_SAME):
            if _sign(rank["sense"]) * (value - wanted) > 0:
                account["short_of"] = {"rank": name, "value": value, "optimum": wanted}
            return account
    account["regret"] = _sign(fixed.sense) * (fixed.objective - best.objective) + 0.0
    return account


def _earlier_ranks(result: Result) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each objective that ranks before a last one, under its whole name."""
    yield from ((rank["name"], rank) for rank in result.objectives[:-1])
    for name, centre in result.centres.items():
        yield from ((f"{name}.{rank['name']}", rank) for rank in centre.objectives[:-1])


def _sign(sense: str | None) -> int:
    """Times an objective, it gives something to minimise."""
    return -1 if sense == "maximize" else 1
