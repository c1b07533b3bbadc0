"""Compares the result of a merged chain with that of solving its centres one by one."""

from dataclasses import replace
from typing import Any

from spec_compiler.diagnostics import warning
from spec_compiler.diagnostics.diagnostic import unsilenced
from spec_compiler.ir.declarations import PARTS, Objective
from spec_compiler.ir.model import Model
from spec_compiler.results.result import CentreResult, Result


def with_comparison(
    chain: Model, apart: Result, together: Result, with_anticipated: bool
) -> Result:
    """`together` is the merged model's result. It is given back in the shape of a chain's."""
    comparison: dict[str, Any] = {
        "with_anticipated": with_anticipated,
        "chain": _totals(apart, together),
    }
    result = replace(together, centralised=comparison)
    if not together.has_plan:
        return result
    centres = {c.name: _centre(c.name, chain.objective(c.name), together) for c in chain.centres}
    figures = {n: f for n, f in together.figures.items() if n.partition(".")[0] not in centres}
    result = replace(result, centres=centres, figures=figures)
    comparison["merged"] = _totals(result, together)
    if not apart.has_plan:
        return result
    sign = -1 if together.sense == "minimize" else 1
    gain, change = (
        sign * (comparison["merged"][key] - comparison["chain"][key]) + 0.0
        for key in ("total_criterion", "anticipated")
    )
    comparison |= {"gain": gain, "anticipated_change": change}
    if -change > gain + 1e-6 * max(1, abs(comparison["chain"]["anticipated"])):
        message = f"merging gains {gain:,.2f}, but the anticipated parts lose {-change:,.2f}"
        hint = "the gain is borrowed from the future: `--with-anticipated` counts all three parts"
        found = warning("anticipation-lost", chain.centres[0].span, message, hint)
        result = replace(
            result, diagnostics=(*result.diagnostics, *unsilenced([found], chain.silences))
        )
    return result


def _centre(name: str, objective: Objective | None, together: Result) -> CentreResult:
    prefix = f"{name}."
    figures = {
        n.removeprefix(prefix): f for n, f in together.figures.items() if n.startswith(prefix)
    }
    fields: dict[str, Any] = {"figures": figures}
    if objective is not None:
        fields |= {part: together.scalars[f"{objective.name}.{part}"] for part in PARTS}
        fields |= {"objective": together.scalars[objective.name], "sense": objective.sense}
        fields["objective_name"] = objective.name.removeprefix(prefix)
    return CentreResult("feasible", **fields)  # the joint optimum need not be this centre's


def _totals(result: Result, together: Result) -> dict[str, Any]:
    """The chain's totals. A centre whose objective sense is the opposite counts negatively."""
    totals: dict[str, Any] = {"status": result.status, "gap": result.gap}
    if not result.has_plan:
        return totals | {"total_criterion": None, "anticipated": None}
    signed = {
        name: (1 if centre.sense == together.sense else -1) * (centre.anticipated or 0) + 0.0
        for name, centre in result.centres.items()
    }
    return totals | {
        "total_criterion": result.scalars["total_criterion"],
        "anticipated": sum(signed.values()),
        "anticipated_by_centre": signed,
    }
