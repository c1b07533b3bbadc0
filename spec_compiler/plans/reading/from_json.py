"""A given plan from a JSON file, or from a `Result`."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spec_compiler.data.frames import read_frame
from spec_compiler.data.grids import cell_text, mixed_column
from spec_compiler.data.table import HEADER, Columns, Table
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.files import read_bytes
from spec_compiler.ir.declarations import Var
from spec_compiler.ir.model import Model
from spec_compiler.plans.reading import layout
from spec_compiler.plans.saved import SavedPlan
from spec_compiler.results.result import Result

Steps = tuple[str | int, ...]
_HINT = "give what `scm solve --out` or `--json` wrote: a .json or .xlsx file, or a folder"
_GAP = re.compile(r"[\s:,]*")


def from_result(result: Result, model: Model) -> SavedPlan:
    plan, variables = SavedPlan("the given result"), layout.decisions(model)
    plan.members = {name: [*map(str, keys)] for name, keys in result.members.items()}
    for name, figure in result.all_figures().items():
        if name in variables:
            asked = layout.request(name, figure.frame.columns, plan.source, model)
            table = read_frame(figure.frame, asked)
            plan.tables[name] = [layout.laid_out(table, variables[name], model)]
        elif figure.kind == "var" and name not in model.named:
            plan.unknown_names[name] = Span.start_of(plan.source)
    return plan


def from_json(path: Path, model: Model) -> SavedPlan:
    file, raw = str(path), read_bytes(path, Span.start_of(str(path)))
    try:
        text = raw.decode(json.detect_encoding(raw))
        content = json.loads(text)
    except json.JSONDecodeError as fault:
        message = f"`{file}` is not a saved result: {fault.msg.lower()}"
        raise error("unreadable", _span(file, fault.doc, fault.pos), message, _HINT) from None
    except (ValueError, RecursionError):
        raise error("unreadable", Span.start_of(file), f"`{file}` is not text", _HINT) from None
    reader = _Reader(file, text, content, model, SavedPlan(file))
    top: Steps = ("result",) if "fingerprint" in reader.mapping(()) else ()
    if not reader.mapping(top).keys() & {"scalars", "tables", "centres"}:
        raise error("unreadable", Span.start_of(file), f"`{file}` is not a saved result", _HINT)
    reader.read(top, "")
    for name, keys in reader.mapping((*top, "members")).items():
        if not isinstance(keys, list):
            raise reader.fault((*top, "members", name), "a list")
        reader.plan.members[name] = [*map(cell_text, keys)]
    return reader.plan


@dataclass
class _Reader:
    file: str
    text: str
    content: Any
    model: Model
    plan: SavedPlan

    def mapping(self, steps: Steps) -> dict[str, Any]:
        """An object that is not there is empty."""
        found = self.mapping(steps[:-1]).get(str(steps[-1]), {}) if steps else self.content
        if not isinstance(found, dict):
            raise self.fault(steps, "an object")
        return found

    def read(self, top: Steps, prefix: str) -> None:
        variables = layout.decisions(self.model)
        for part in ("scalars", "tables"):
            for own in self.mapping((*top, part)):
                name, steps = prefix + own, (*top, part, own)
                described = self.mapping((*top, "figures", own))
                if name in variables:
                    table = self._table(variables[name], steps, described.get("index"))
                    self.plan.tables[name] = [layout.laid_out(table, variables[name], self.model)]
                elif name not in self.model.named and described.get("kind", "var") == "var":
                    self.plan.unknown_names[name] = self.place(steps)
        for centre in self.mapping((*top, "centres")):
            self.read((*top, "centres", centre), f"{centre}.")

    def _table(self, var: Var, steps: Steps, index: object) -> Table:
        given, is_scalar = self.mapping(steps[:-1])[str(steps[-1])], steps[-2] == "scalars"
        rows = [{"index": [], "value": given}] if is_scalar else given
        if not isinstance(rows, list):
            raise self.fault(steps, "a list")
        headers = layout.headers_of(var, self.model)
        count = len(headers) - 1
        for at, row in enumerate(rows):
            keys = row.get("index") if isinstance(row, dict) and "value" in row else None
            if not isinstance(keys, list) or len(keys) != count:
                wanted = f'like {{"index": [...], "value": 1}}, with {counted(count, "member")}'
                raise self.fault(steps if is_scalar else (*steps, at), wanted)
        if isinstance(index, list) and len(index) == count:
            headers = [*map(str, index), "value"]

        def locate(row: int, column: int) -> Span:
            if is_scalar or row == HEADER:
                return self.place(steps)
            return self.place((*steps, row, *(("index", column) if column < count else ("value",))))

        def cells(at: int) -> list[object]:
            return [row["index"][at] if at < count else row["value"] for row in rows]

        asked = layout.request(var.name, headers, self.file, self.model)
        columns = Columns(count + 1, lambda at: mixed_column(cells(at)))
        return Table(asked, headers, columns, len(rows), locate, plain=True)

    def fault(self, steps: Steps, wanted: str) -> SpecError:
        message = f"`{self.file}` is not a saved result: this must be {wanted}"
        return error("unreadable", self.place(steps), message, _HINT)

    def place(self, steps: Sequence[str | int]) -> Span:
        """Where a value stands in the text."""
        text, decode = self.text, json.JSONDecoder().raw_decode

        def skip(at: int) -> int:
            return gap.end() if (gap := _GAP.match(text, at)) else at

        at = skip(0)
        for step in steps:
            at, passed = skip(at + 1), 0
            while passed != step:
                found, end = decode(text, at)
                at, passed = skip(end), passed + 1
                if isinstance(step, str):
                    if found == step:
                        break
                    at = skip(decode(text, at)[1])
        return _span(self.file, text, at)


def _span(file: str, text: str, at: int) -> Span:
    start, number = text.rfind("\n", 0, at) + 1, text.count("\n", 0, at) + 1
    line = text[start : start + 200].partition("\n")[0].rstrip("\r")
    column = at - start + 1
    return Span(file, number, column, number, column + 1, line if len(line) < 200 else "")
