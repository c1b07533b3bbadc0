"""Cases side by side, a row each: their columns, and those as text and CSV."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from spec_compiler.diagnostics.text import printable
from spec_compiler.plans.saving import csv_text
from spec_compiler.reports.notices import Notice, gathered
from spec_compiler.reports.terminal import shown
from spec_compiler.reports.wording import are_comparable, unit_text
from spec_compiler.results.result import Result, Scalar, finite

_MOST_ENTRIES = 12  # an indexed KPI with more entries is left out of a comparison

Role = Literal["case", "text", "objective", "beside", "difference", "part", "gap", "seconds", "kpi"]


@dataclass(frozen=True)
class Row:
    """`status` is a result's, or "error". `units` are those of the objective and the KPIs."""

    name: str
    status: str
    objective: float | None = None
    gap: float | None = None
    seconds: float | None = None
    objective_name: str | None = None
    sense: str | None = None
    breakdown: dict[str, float] = field(default_factory=dict)
    kpis: dict[str, Scalar] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    about: dict[str, Any] = field(default_factory=dict)
    terms: dict[str, float] = field(default_factory=dict)  # the breakdown, with no remainder
    percentages: list[str] = field(default_factory=list)  # the KPIs that are shown as such
    # With a fixed plan: the case's own optimum, and by how much the plan misses it.
    beside: dict[str, Scalar] = field(default_factory=dict)
    own_ranks: dict[str, Scalar] = field(default_factory=dict)  # that optimum's earlier ranks

    @property
    def objective_unit(self) -> str:
        return unit_text(self.units.get(self.objective_name or ""))


class Column(NamedTuple):
    """A value for each case. Titles may repeat, as a KPI may be called `gap` or `status`.

    `unit` is empty where the cases differ in it. The values of a `percent` column are fractions.
    """

    role: Role
    title: str
    values: list[Scalar]
    unit: str = ""
    percent: bool = False

    @property
    def is_text(self) -> bool:
        """Whether it holds names. A whole number among the KPIs is a member, such as a year."""
        return any(
            isinstance(value, str) or (self.role == "kpi" and type(value) is int)
            for value in self.values
        )


def row_of(name: str, result: Result) -> Row:
    kpis: dict[str, Scalar] = {}
    units: dict[str, str] = {}
    percentages: list[str] = []
    ranked = {rank["name"] for rank in result.objectives}
    for title, figure in result.all_figures().items():
        if title == result.objective_name and figure.unit:
            units[title] = figure.unit
        elif (
            (figure.kind == "kpi" or title in ranked)
            and title != result.objective_name
            and figure.frame.height <= _MOST_ENTRIES
        ):
            for *index, value in figure.frame.iter_rows():
                entry = f"{title}[{', '.join(map(str, index))}]" if index else title
                kpis[entry] = finite(value)
                percentages += [entry] * figure.percent
                units |= {entry: unit} if (unit := unit_text(figure.unit)) else {}
    fields = (
        "status",
        "objective",
        "gap",
        "seconds",
        "objective_name",
        "sense",
        "breakdown",
        "about",
    )
    terms = {t.name: t.value for t in result.terms} if result.breakdown or result.terms[1:] else {}
    given = {key: getattr(result, key) for key in fields}
    if result.fix is not None and (best := result.fix.get("optimum")):
        given["beside"] = _beside(result.fix)
        given["own_ranks"] = best.get("ranks", {})
    return Row(name, **given, kpis=kpis, units=units, terms=terms, percentages=percentages)


def _beside(fix: Mapping[str, Any]) -> dict[str, Scalar]:
    best = fix["optimum"]
    beside = {"own optimum": best["objective"], "regret": fix["regret"]}
    if short := fix.get("short_of"):
        amounts = f"{shown(short['value'])}, not {shown(short['optimum'])}"
        beside["falls short"] = f"{short['rank']} {amounts}"
    if best["status"] != "optimal":
        beside["own status"] = best["status"]
    return beside


def _minus(value: Scalar, first: Scalar) -> float | None:
    if isinstance(value, bool | str | None) or isinstance(first, bool | str | None):
        return None
    return value - first


def differences(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """Each row's figures minus those of the first row, where they are in one unit."""
    return [_difference(row, rows[0]) for row in rows]


def _difference(row: Row, first: Row) -> dict[str, Any]:
    alike = are_comparable(row.objective_unit, first.objective_unit)
    return {
        "objective": _minus(row.objective, first.objective) if alike else None,
        "breakdown": {
            name: _minus(value, first.breakdown.get(name)) if alike else None
            for name, value in row.breakdown.items()
        },
        "kpis": {
            name: _minus(value, first.kpis.get(name))
            if are_comparable(row.units.get(name), first.units.get(name))
            else None
            for name, value in row.kpis.items()
        },
    }


def notices(
    rows: Sequence[Row], diagnostics: Mapping[str, Sequence[Mapping[str, Any]]], total: int
) -> list[Notice]:
    """What to know before reading the table: remarks on it, and then each case's diagnostics.

    `total` counts the cases that were asked for.
    """
    remarks = []
    if len(rows) < total:
        message = f"the study was interrupted, and has {len(rows)} of its {total} cases"
        remarks.append(Notice("warning", message, hint="run it again to go on"))
    if any(row.objective is not None for row in rows) and rows[0].objective is None:
        message = f"differences are from `{rows[0].name}`, which has no objective"
        hint = "to have some, put another first with `--scenario`"
        remarks.append(Notice("warning", message, hint=hint))
    return remarks + gathered(diagnostics)


def names(rows: Sequence[Row], part: str) -> list[str]:
    """The distinct keys of the rows' `part`, such as "terms" or "kpis"."""
    return list(dict.fromkeys(name for row in rows for name in getattr(row, part)))


def objective_title(rows: Sequence[Row]) -> str:
    titles = {row.objective_name for row in rows if row.objective_name}
    return titles.pop() if len(titles) == 1 else "objective"


def columns(rows: Sequence[Row], part: str = "breakdown") -> list[Column]:
    """All the columns. Files have the objective's `breakdown`, and people are shown its `terms`."""
    objective = Column("objective", objective_title(rows), [row.objective for row in rows])
    changes = [change["objective"] for change in differences(rows)]
    unit = _objective_unit(rows)
    return [
        Column("case", "case", [row.name for row in rows]),
        Column("text", "status", [row.status for row in rows]),
        *_with_units(objective, [row.objective_unit for row in rows]),
        *_beside_columns(rows),
        Column("difference", "difference", changes, unit),
        *part_columns(rows, part),
        Column("gap", "gap", [row.gap for row in rows], percent=True),
        Column("seconds", "seconds", [row.seconds for row in rows]),
        *kpis(rows),
    ]


def _shared_unit(units: Sequence[str]) -> str:
    return units[0] if len(set(units)) == 1 else ""


def _objective_unit(rows: Sequence[Row]) -> str:
    return _shared_unit([row.objective_unit for row in rows if row.objective is not None])


def _with_units(column: Column, units: Sequence[str]) -> list[Column]:
    """Gives the column its unit, or else a second column with the unit of each case."""
    given = [unit for unit, value in zip(units, column.values, strict=True) if value is not None]
    if len(set(given)) > 1:
        return [column, Column("text", f"{column.title} unit", [*units])]
    return [column._replace(unit=_shared_unit(given))]


def _beside_columns(rows: Sequence[Row]) -> Iterator[Column]:
    for rank in names(rows, "own_ranks"):
        unit = _shared_unit([row.units.get(rank, "") for row in rows if rank in row.kpis])
        yield Column("beside", f"own {rank}", [row.own_ranks.get(rank) for row in rows], unit)
    for title in names(rows, "beside"):
        column = Column("beside", title, [row.beside.get(title) for row in rows])
        yield column if column.is_text else column._replace(unit=_objective_unit(rows))


def part_columns(rows: Sequence[Row], part: str) -> list[Column]:
    """A column for each line of the objective's "breakdown", or for each of its "terms"."""
    unit = _objective_unit(rows)
    return [
        Column("part", name, [getattr(row, part).get(name) for row in rows], unit)
        for name in names(rows, part)
    ]


def kpis(rows: Sequence[Row]) -> list[Column]:
    """A column for each entry of each KPI."""
    listed = []
    for name in names(rows, "kpis"):
        percent = all(name in row.percentages for row in rows if name in row.kpis)
        column = Column("kpi", name, [row.kpis.get(name) for row in rows], percent=percent)
        listed += _with_units(column, [row.units.get(name, "") for row in rows])
    return listed


def table(rows: Sequence[Row], part: str = "breakdown") -> tuple[list[str], list[list[Scalar]]]:
    """The titles of `columns`, and their values by case."""
    every = columns(rows, part)
    cells = [[column.values[at] for column in every] for at in range(len(rows))]
    return [column.title for column in every], cells


def as_csv(rows: Sequence[Row]) -> str:
    return csv_text(*table(rows))


def workbook(rows: Sequence[Row], notices: Sequence[Notice]) -> bytes:
    from spec_compiler.reports import comparison_workbook

    return comparison_workbook.workbook(rows, notices)


def as_text(rows: Sequence[Row]) -> str:
    """The objectives with their breakdowns, and under that the KPIs."""
    texts = [*map(_texts, columns(rows, "terms"))]
    split = len(texts) - len(kpis(rows))
    lines = [*grid(texts[:split], left=2)]
    if texts[split:]:
        lines += ["", *grid([texts[0], *texts[split:]], left=1)]
    return "\n".join(map(printable, lines)) + "\n"


def kpi_columns(rows: Sequence[Row]) -> list[list[str]]:
    """The KPIs as texts, each under its name."""
    return [*map(_texts, kpis(rows))]


def _texts(column: Column) -> list[str]:
    """The title, and then the cells."""
    if column.is_text:
        form = "{}"
    elif column.percent:
        form = "{:,.2%}"
    elif column.role == "seconds":
        form = "{:.1f}"
    else:
        return [column.title, *formatted(column.values)]
    return [column.title, *("" if value is None else form.format(value) for value in column.values)]


def formatted(column: list[Scalar]) -> list[str]:
    """Formats a column with one number of decimals: as few as its values need, up to four."""
    numbers = [value for value in column if isinstance(value, float)]
    most = 2 if any(abs(value) >= 1000 for value in numbers) else 4
    places = next(
        n for n in range(most + 1) if n == most or all(abs(round(v, n) - v) < 1e-7 for v in numbers)
    )
    return [
        f"{round(v, places) + 0.0:,.{places}f}"
        if isinstance(v, float)
        else ""
        if v is None
        else shown(v)
        for v in column
    ]


def grid(columns: list[list[str]], left: int) -> Iterator[str]:
    widths = [max(map(len, column)) for column in columns]
    for cells in zip(*columns, strict=True):
        padded = (
            c.ljust(w) if at < left else c.rjust(w)
            for at, (c, w) in enumerate(zip(cells, widths, strict=True))
        )
        yield "  ".join(padded).rstrip()
