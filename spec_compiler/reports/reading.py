"""Reading a saved result back: from JSON, a folder or a workbook."""

import csv
import io
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import polars as pl

from spec_compiler.data.grids import cell_text
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files import read_bytes
from spec_compiler.plans.saving import unescaped
from spec_compiler.plans.tidy import MEMBER, OUTCOMES, SUMMARY

Rows = list[list[Any]]


@dataclass(frozen=True)
class SavedFigure:
    """`frame` has its members and then its values, all as text. Not every file tells its `kind`."""

    frame: pl.DataFrame
    kind: str | None = None
    unit: str | None = None
    index: tuple[str, ...] = ()
    percent: bool = False

    @property
    def is_scalar(self) -> bool:
        return self.frame.width == 1


@dataclass
class Saved:
    """`terms` are the objective's, or in a file that does not name them all, its breakdown.

    A `hedged` one has only the shared decisions, and those only for its `members`. Its objective is
    the expectation, or the mean of the `worst` share.
    """

    status: str = ""
    objective: float | None = None
    objective_name: str | None = None
    unit: str | None = None
    terms: dict[str, float] = field(default_factory=dict)
    breakdown: dict[str, float] = field(default_factory=dict)
    figures: dict[str, SavedFigure] = field(default_factory=dict)
    about: dict[str, Any] = field(default_factory=dict)
    hedged: bool = False
    worst: float | None = None
    members: dict[str, list[str]] = field(default_factory=dict)
    is_chain: bool = False
    diagnostics: list[dict[str, Any]] = field(default_factory=list)  # as `--json` has them

    @property
    def has_plan(self) -> bool:
        return bool(self.figures)

    @property
    def measure(self) -> str:
        """What its objective is taken over."""
        if self.worst is not None:
            return f"worst {100 * self.worst:.3g}%"
        return "expectation" if self.hedged else "one scenario"


def read_plan(path: Path) -> dict[str, pl.DataFrame]:
    return {name: figure.frame for name, figure in read_saved(path).figures.items()}


def read_saved(path: Path) -> Saved:
    span = Span.start_of(str(path))
    try:
        if path.is_dir():
            return _from_tables(lambda name: _csv_rows(path / name, span), f"{SUMMARY}.csv")
        if path.suffix.lower() == ".xlsx":
            from python_calamine import CalamineWorkbook

            book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path, span)))
            return _from_tables(lambda name: book.get_sheet_by_name(name).to_python(), SUMMARY)
        content = json.loads(read_bytes(path, span))
        return from_json(content["result"] if "fingerprint" in content else content)
    except SpecError:
        raise
    except Exception:  # every kind of malformed file gets the same hint
        hint = "give what `scm solve --out` or `--json` wrote: a .json or .xlsx file, or a folder"
        raise error("unreadable", span, f"`{path}` is not a saved result", hint) from None


def _frame(rows: Rows, width: int) -> pl.DataFrame:
    columns = {str(at): [cell_text(row[at]) for row in rows] for at in range(width)}
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def from_json(result: Mapping[str, Any]) -> Saved:
    described, units = result.get("figures", {}), result.get("units", {})
    saved = Saved(
        result.get("status", ""),
        _number(result.get("objective")),
        about=dict(result.get("about", {})),
    )
    saved.breakdown = {name: float(value) for name, value in result.get("breakdown", {}).items()}
    saved.terms = {
        term["name"]: float(term["value"]) for term in result.get("terms", ())
    } or saved.breakdown
    saved.objective_name, saved.hedged = result.get("objective_name"), "hedge" in result
    saved.worst = _number((result.get("hedge", {}).get("worst") or {}).get("share"))
    saved.members = {name: [*map(str, keys)] for name, keys in result.get("members", {}).items()}
    saved.unit = units.get(saved.objective_name)
    saved.is_chain = bool(result.get("centres"))
    saved.diagnostics = list(result.get("diagnostics", ()))

    def add(name: str, rows: Rows, kind: str | None = None) -> None:
        own = described.get(name, {"kind": kind})
        index = tuple(own.get("index", ()))
        # A var that is 0 throughout has no rows, which would show its number of columns.
        width = len(rows[0]) if rows else len(index) + 1 if index else 0
        figure = SavedFigure(
            _frame(rows, width), own.get("kind"), units.get(name), index, own.get("percent", False)
        )
        saved.figures[name] = figure

    for name, value in result["scalars"].items():
        add(name, [[value]])
    for rank in result.get("objectives", [])[:-1]:
        if rank["name"] in saved.figures:  # it is compared like a KPI
            saved.figures[rank["name"]] = replace(saved.figures[rank["name"]], kind="kpi")
    for name, rows in result["tables"].items():
        add(name, [[*row["index"], row["value"]] for row in rows])
    for name, given in result.get("received", {}).items():
        if name not in saved.figures:
            add(name, [[*row["index"], row["value"]] for row in given["rows"]], "received")
    for centre, inside in result.get("centres", {}).items():
        saved.figures |= {
            f"{centre}.{name}": one for name, one in from_json(inside).figures.items()
        }
    return saved


def _from_tables(read: Callable[[str], Rows], summary: str) -> Saved:
    saved, centres, ranked = Saved(), set(), set()
    for section, name, value, unit, *_ in read(summary)[1:]:
        if section == "result" and name == "status":
            saved.status = value
        elif section == "result" and name == "objective":
            saved.objective, saved.unit = _number(value), unit or None
        elif section == "result" and name.endswith(".status"):
            centres.add(name.removesuffix(".status"))
        elif section in ("breakdown", "term") and not centres:
            # A centre's own come after its status.
            (saved.terms if section == "term" else saved.breakdown)[name] = float(value)
        elif section == "rank":
            ranked.add(name.rpartition(".")[0])
        elif section == "hedge":
            saved.hedged = True
            saved.worst = _number(value) if name == "worst.share" else saved.worst
        elif section == MEMBER:
            saved.members.setdefault(name, []).append(cell_text(value))
        elif section in ("error", "warning", "note"):
            saved.diagnostics.append({"severity": section, "code": name, "message": value})
        elif section == "about":
            saved.about[name] = value
        elif section in ("var", "let", "kpi", "objective"):
            saved.figures[name] = SavedFigure(
                _frame([[value]], 1), "kpi" if name in ranked else section, unit or None
            )
            saved.objective_name = (
                name if section == "objective" and not centres else saved.objective_name
            )
        elif section == "table" and not name.startswith(("dual.", OUTCOMES)):
            header, *rows = read(value)
            index = tuple(header[: header.index("value")])
            frame = _frame(rows, len(index) + 1)
            earlier = saved.figures.get(name)  # a long table goes on over several sheets
            frame = frame if earlier is None else pl.concat([earlier.frame, frame])
            saved.figures[name] = SavedFigure(frame, None, unit or None, index)
    saved.terms = saved.terms or saved.breakdown
    saved.is_chain = bool(centres)
    return saved


def _number(cell: Any) -> float | None:
    return None if cell in (None, "") else float(cell)


def _csv_rows(path: Path, span: Span) -> Rows:
    text = read_bytes(path, span).decode("utf-8-sig")
    return [[*map(unescaped, row)] for row in csv.reader(io.StringIO(text))]
