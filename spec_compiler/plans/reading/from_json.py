"""A plan from a JSON file, from the same content in memory, or from a `Result`."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from spec_compiler.data.sources.frames import read_frame
from spec_compiler.data.sources.grids import cell_text, mixed_column
from spec_compiler.data.table import HEADER, Columns, Table
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.files import read_bytes
from spec_compiler.plans.reading.layout import HINT, Layout, laid_out, not_a_result
from spec_compiler.plans.saved import SavedFigure, SavedPlan, SavedTable
from spec_compiler.plans.tidy import horizons_of
from spec_compiler.results.result import Result

Steps = tuple[str | int, ...]  # the keys and positions that lead to a value
_GAP = re.compile(r"[\s:,]*")
_IN_MEMORY = "the given result"


def from_result(result: Result, layout: Layout) -> SavedPlan:
    """Take a model's vars straight from a result's frames, which is quick for a large plan."""
    plan = SavedPlan(_IN_MEMORY, status=result.status, hedged=result.hedge is not None)
    plan.members = {name: [*map(str, keys)] for name, keys in result.members.items()}
    plan.horizons = {name: [*map(str, keys)] for name, keys in horizons_of(result).items()}
    plan.shares_until = bool(plan.horizons)
    for name, figure in result.all_figures().items():
        if layout.wants(name):
            index = tuple(figure.frame.columns[:-1])
            table = read_frame(figure.frame, layout.request(name, index, plan.source))
            tables = [laid_out(table, name, layout.index_of(name))]
            plan.figures[name] = SavedFigure(tables, figure.kind, figure.unit, index)
        elif figure.kind == "var" and layout.lacks(name):
            plan.unknown_names[name] = Span.start_of(plan.source)
    return plan


def from_content(content: Mapping[str, Any]) -> SavedPlan:
    """Read what `Result.as_json` gave, or the record of a case that failed."""
    return _Reader(SavedPlan(_IN_MEMORY), None, content, Layout(None)).read(())


def from_json(path: Path, layout: Layout) -> SavedPlan:
    """Read a saved result, or a saved case of a study."""
    file = str(path)
    raw = read_bytes(path, Span.start_of(file))
    try:
        text = raw.decode(json.detect_encoding(raw))
        content = json.loads(text)
    except json.JSONDecodeError as fault:
        message = f"`{file}` is not a saved result: {fault.msg.lower()}"
        raise error("unreadable", _span(file, fault.doc, fault.pos), message, HINT) from None
    except (ValueError, RecursionError):
        raise not_a_result(file) from None
    reader = _Reader(SavedPlan(file), text, content, layout)
    top: Steps = ("result",) if "fingerprint" in reader.mapping(()) else ()
    if not reader.mapping(top).keys() & {"scalars", "tables", "centres"}:
        raise not_a_result(file)
    return reader.read(top)


@dataclass
class _Reader:
    plan: SavedPlan
    text: str | None
    content: Any
    layout: Layout

    def read(self, top: Steps) -> SavedPlan:
        plan = self.plan
        self._read_figures(top, "")
        plan.members = self._members(top)
        plan.hedged = "hedge" in self.mapping(top)
        plan.shares_until = self.mapping((*top, "hedge")).get("until") is not None
        outcomes = [*self.mapping((*top, "outcomes"))]
        if plan.shares_until and outcomes:
            plan.horizons = self._members((*top, "outcomes", outcomes[0]))
        if self.layout.model is None:
            self._read_summary(top)
        return plan

    def _value(self, steps: Steps) -> Any:
        """Give the value at the end of some steps, or None if it is not there."""
        if not steps:
            return self.content
        if isinstance(steps[-1], int):
            return self._list(steps[:-1])[steps[-1]]
        return self.mapping(steps[:-1]).get(steps[-1])

    def _typed(self, steps: Steps, kinds: tuple[type, ...], wanted: str) -> Any:
        value = self._value(steps)
        if value is not None and not isinstance(value, kinds):
            raise self._fault(steps, wanted)
        return value

    def mapping(self, steps: Steps) -> dict[str, Any]:
        """Give an object. One that is not there is empty."""
        return self._typed(steps, (dict,), "an object") or {}

    def _list(self, steps: Steps) -> list[Any]:
        return self._typed(steps, (list,), "a list") or []

    def _text(self, steps: Steps) -> str | None:
        return self._typed(steps, (str,), "a text") or None

    def _number(self, steps: Steps) -> float | None:
        value = self._typed(steps, (int, float), "a number")
        return None if value is None else float(value)

    def _items(self, steps: Steps) -> list[Steps]:
        return [(*steps, at) for at in range(len(self._list(steps)))]

    def _members(self, top: Steps) -> dict[str, list[str]]:
        names = self.mapping((*top, "members"))
        return {name: [*map(cell_text, self._list((*top, "members", name)))] for name in names}

    def _read_summary(self, top: Steps) -> None:
        """Read what only a diff shows."""
        plan = self.plan
        plan.status = self._text((*top, "status")) or ""
        plan.is_partial = not plan.status
        plan.objective = self._number((*top, "objective"))
        plan.objective_name = self._text((*top, "objective_name"))
        plan.unit = self._text((*top, "units", plan.objective_name or ""))
        plan.about = dict(self.mapping((*top, "about")))
        plan.worst = self._number((*top, "hedge", "worst", "share"))
        plan.is_chain = bool(self.mapping((*top, "centres")))
        for name in self.mapping((*top, "breakdown")):
            plan.breakdown[name] = self._number((*top, "breakdown", name)) or 0.0
        for term in self._items((*top, "terms")):
            plan.terms[self._text((*term, "name")) or ""] = self._number((*term, "value")) or 0.0
        plan.terms = plan.terms or plan.breakdown
        for steps in self._items((*top, "diagnostics")):
            is_known = self._text((*steps, "severity")) in ("error", "warning", "note")
            if is_known and self._text((*steps, "message")):
                plan.diagnostics.append(self.mapping(steps))

    def _read_figures(self, top: Steps, prefix: str) -> None:
        """Read the figures of a result, and then those of its centres."""
        figures = self.plan.figures
        for part in ("scalars", "tables"):
            for name in self.mapping((*top, part)):
                steps = (*top, part, name)
                kind = self._text((*top, "figures", name, "kind"))
                if self.layout.wants(prefix + name):
                    figures[prefix + name] = self._figure(top, name, prefix, steps, kind)
                    if kind == "kpi" and self._holds_texts(top, steps):
                        self.plan.text_kpis.add(prefix + name)
                elif self.layout.lacks(prefix + name) and kind in (None, "var"):
                    self.plan.unknown_names[prefix + name] = self._place(steps)
        if self.layout.model is None:
            for rank in self._items((*top, "objectives"))[:-1]:
                name = f"{prefix}{self._text((*rank, 'name'))}"
                if name in figures:  # it is compared like a KPI
                    figures[name] = replace(figures[name], kind="kpi")
            for name in self.mapping((*top, "received")):
                if prefix + name not in figures:
                    steps = (*top, "received", name, "rows")
                    figures[prefix + name] = self._figure(top, name, prefix, steps, "received")
        for centre in self.mapping((*top, "centres")):
            self._read_figures((*top, "centres", centre), f"{centre}.")

    def _holds_texts(self, top: Steps, steps: Steps) -> bool:
        """Say whether a KPI's values are members or texts.

        A result writes every amount with a decimal point, so a number with none is a member. That
        tells nothing if another program has dropped the points, which the solve's figures show.
        """
        content = self._value(steps)
        values = [row["value"] for row in content] if isinstance(content, list) else [content]
        kinds = {type(value) for value in values if value is not None}
        amounts = (self._value((*top, key)) for key in ("objective", "bound", "gap"))
        return kinds == {str} or (kinds == {int} and int not in map(type, amounts))

    def _figure(
        self, top: Steps, name: str, prefix: str, steps: Steps, kind: str | None
    ) -> SavedFigure:
        index = tuple(map(str, self._list((*top, "figures", name, "index"))))
        table = self._table(prefix + name, steps, index, steps[:-1] == (*top, "scalars"))
        unit = self._text((*top, "units", name))
        percent = bool(self._value((*top, "figures", name, "percent")))
        return SavedFigure([] if table is None else [table], kind, unit, index, percent)

    def _table(
        self, name: str, steps: Steps, index: tuple[str, ...], is_scalar: bool
    ) -> SavedTable | None:
        """Make a table of a figure's rows, or None if nothing shows how many indices it has."""
        rows = [{"index": [], "value": self._value(steps)}] if is_scalar else self._list(steps)
        expected = self.layout.index_of(name)
        if expected is None and not index and not rows:
            return None
        if expected is not None:
            index = index if len(index) == len(expected) else expected
        elif not index and not is_scalar:
            places = range(len(self._list((*steps, 0, "index"))))
            index = tuple(f"index {place + 1}" for place in places)
        count = len(index)
        for at, row in enumerate(rows):
            keys = row.get("index") if isinstance(row, dict) and "value" in row else None
            if not isinstance(keys, list) or len(keys) != count:
                wanted = f'like {{"index": [...], "value": 1}}, with {counted(count, "member")}'
                raise self._fault(steps if is_scalar else (*steps, at), wanted)

        def locate(row: int, column: int) -> Span:
            if is_scalar or row == HEADER:
                return self._place(steps)
            return self._place((*steps, row, *(("index", column) if column < count else ["value"])))

        def cells(at: int) -> list[object]:
            return [row["index"][at] if at < count else row["value"] for row in rows]

        request = self.layout.request(name, index, self.plan.source)
        columns = Columns(count + 1, lambda at: mixed_column(cells(at)))
        table = Table(request, [*index, "value"], columns, len(rows), locate)
        if expected is None:
            return SavedTable(table, [*range(count)], count)
        return laid_out(table, name, expected)

    def _fault(self, steps: Steps, wanted: str) -> SpecError:
        message = f"`{self.plan.source}` is not a saved result: this must be {wanted}"
        return error("unreadable", self._place(steps), message, HINT)

    def _place(self, steps: Sequence[str | int]) -> Span:
        """Find where a value stands in the text."""
        if self.text is None:
            return Span.start_of(self.plan.source)
        text = self.text
        decode = json.JSONDecoder().raw_decode

        def skip(at: int) -> int:
            return gap.end() if (gap := _GAP.match(text, at)) else at

        at = skip(0)
        for step in steps:
            at = skip(at + 1)
            passed = 0
            while passed != step and text[at] not in "]}":
                item, end = decode(text, at)
                at = skip(end)
                passed += 1
                if isinstance(step, str):
                    if item == step:
                        break
                    at = skip(decode(text, at)[1])
        return _span(self.plan.source, text, at)


def _span(file: str, text: str, at: int) -> Span:
    start = text.rfind("\n", 0, at) + 1
    number = text.count("\n", 0, at) + 1
    line = text[start : start + 200].partition("\n")[0].rstrip("\r")
    column = at - start + 1
    return Span(file, number, column, number, column + 1, line if len(line) < 200 else "")
