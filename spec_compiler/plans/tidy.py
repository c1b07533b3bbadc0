"""A result as the tidy tables that a folder and a workbook both hold."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl

from spec_compiler.ir.substitution import fresh_name
from spec_compiler.results.result import Figure, Result, Scalar

SUMMARY = "summary"
# Sections of the summary that are there for reading a plan back.
MEMBER = "member"
HORIZON = "horizon"
INDEX = "index"
TEXT = "text"  # a KPI whose values are members or texts, though they may look like numbers
OUTCOMES = "outcomes."  # before the name of a table that has every outcome of a hedge


class Line(NamedTuple):
    """A row of the summary."""

    section: str
    name: str
    value: Scalar
    unit: str | None = None
    description: str = ""


def summary(result: Result) -> Iterator[Line]:
    """List the status, the single values, the provenance and the diagnostics of a result."""
    yield from _outcome("", result)
    for name, centre in result.centres.items():
        yield from _outcome(f"{name}.", centre)
    for name, figure in result.all_figures().items():
        if figure.is_scalar:
            yield Line(
                figure.kind, name, figure.frame.item(), figure.unit, figure.doc.replace("\n", " ")
            )
    for name, figure in _prices(result).items():
        if figure.is_scalar:
            yield Line("dual", name, figure.frame.item())
    yield from (Line("centralised", n, v) for n, v in flattened(result.centralised or {}))
    yield from (Line("hedge", n, v) for n, v in flattened(result.hedge or {}))
    held = {name: value for name, value in (result.fix or {}).items() if name != "broken"}
    yield from (Line("fix", name, value) for name, value in flattened(held))
    yield from (Line("about", name, value) for name, value in flattened(result.about))
    yield from (Line(note.severity, note.code, note.message) for note in result.diagnostics)


def _outcome(prefix: str, result: Result) -> Iterator[Line]:
    figure = result.figures.get(result.objective_name or "")
    unit = figure.unit if figure else None
    yield Line("result", f"{prefix}status", result.status)
    yield Line("result", f"{prefix}objective", result.objective, unit, result.sense or "")
    yield Line("result", f"{prefix}bound", result.bound, unit)
    yield Line("result", f"{prefix}gap", result.gap)
    yield Line("result", f"{prefix}seconds", result.seconds, "s")
    if result.prices is not None:
        yield Line("result", f"{prefix}integers_fixed", result.integers_fixed)
    for rank in result.objectives[:-1] if result.has_plan else ():
        rank_unit = result.figures[rank["name"]].unit
        for key in ("value", "best", "bound"):
            yield Line("rank", f"{prefix}{rank['name']}.{key}", rank[key], rank_unit, rank["sense"])
    yield from (Line("breakdown", prefix + name, v, unit) for name, v in result.breakdown.items())


def flattened(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Scalar]]:
    for name, value in content.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, ", ".join(value) if isinstance(value, list) else value


def _prices(result: Result) -> dict[str, Figure]:
    parts = {"": result} | {f"{name}.": centre for name, centre in result.centres.items()}
    return {
        f"dual.{prefix}{name}": figure
        for prefix, part in parts.items()
        for name, figure in (part.prices or {}).items()
    }


def tables(result: Result) -> dict[str, Figure]:
    """Give each figure that has indices, under the name of its table."""
    received = {
        f"{c}.{n}": f for c, centre in result.centres.items() for n, f in centre.received.items()
    }
    everything = result.all_figures() | received | _prices(result) | _by_outcome(result)
    return {name: figure for name, figure in everything.items() if not figure.is_scalar}


def _by_outcome(result: Result) -> dict[str, Figure]:
    """Each figure of a hedge's outcomes, with the outcome as its first index."""
    alike: dict[str, list[Figure]] = {}
    for outcome, part in result.outcomes.items():
        for name, figure in part.figures.items():
            column = pl.lit(outcome).alias(fresh_name("outcome", figure.frame.columns))
            same = alike.setdefault(OUTCOMES + name, [])
            if same and same[0].frame.columns[1:] != figure.frame.columns:
                same = alike.setdefault(f"{OUTCOMES}{outcome}.{name}", [])
            labelled = figure.frame.with_columns(column)
            same.append(replace(figure, frame=labelled.select(pl.last(), *figure.frame.columns)))
    return {
        name: replace(same[0], frame=pl.concat([f.frame for f in same], how="vertical_relaxed"))
        for name, same in alike.items()
    }


def horizons_of(result: Result) -> dict[str, list[int | str]]:
    """Give the whole sets of a hedge that is shared up to a period, where its `members` end."""
    if (result.hedge or {}).get("until") is None or not result.outcomes:
        return {}
    return next(iter(result.outcomes.values())).members


def lines_for_reading(result: Result) -> Iterator[Line]:
    """End a summary with each var's headers, the KPIs of texts, and the plan's members."""
    for name, figure in result.all_figures().items():
        if figure.kind == "var":
            yield from (Line(INDEX, name, header) for header in figure.frame.columns[:-1])
        elif figure.kind == "kpi" and figure.frame.dtypes[-1] in (pl.String, pl.Int64):
            yield Line(TEXT, name, None)
    for section, sets in ((MEMBER, result.members), (HORIZON, horizons_of(result))):
        yield from (Line(section, name, str(key)) for name, keys in sets.items() for key in keys)


def with_unit(figure: Figure) -> pl.DataFrame:
    if figure.unit is None or "unit" in figure.frame.columns:
        return figure.frame
    return figure.frame.with_columns(unit=pl.lit(figure.unit))


def table_line(place: str, name: str, figure: Figure) -> Line:
    """A table's name in the spec, and the file or sheet that it is in."""
    return Line("table", name, place, figure.unit, figure.doc.replace("\n", " "))


def distinct_names(preferred: list[str], longest: int, taken: tuple[str, ...] = ()) -> list[str]:
    """File or sheet names, truncated and numbered so that they are unique ignoring case."""
    used = {name.casefold() for name in taken}
    names = []
    for wanted in preferred:
        name = wanted[:longest]
        number = 1
        while name.casefold() in used:
            number += 1
            name = f"{wanted[: longest - len(str(number)) - 1]}~{number}"
        used.add(name.casefold())
        names.append(name)
    return names
