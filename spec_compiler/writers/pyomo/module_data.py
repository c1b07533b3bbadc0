"""The data that a generated module reads: as its `load_data` gives it, and as its JSON file."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.evaluation.text_dates import days_of_texts
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.walk import descendants
from spec_compiler.writers.pyomo.python import calendar_key
from spec_compiler.writers.pyomo.statements import is_given

FORMAT = 1


def plain_keys(store: Store, roots: Sequence[str], keys: Keys) -> list[Any]:
    """Members, or tuples of them."""
    columns = [store.members[root].plain[keys.column(at)].tolist() for at, root in enumerate(roots)]
    return columns[0] if len(columns) == 1 else list(zip(*columns, strict=True))


def module_data(store: Store) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for found in filter(is_given, store.model.declarations):
        if isinstance(found, d.Set) and found.name in store.sets:
            data[found.name] = plain_keys(store, found.roots, store.sets[found.name])
        elif isinstance(found, d.Param) and found.name in store.values:
            stored = store.values[found.name]
            values = [_tidy(v) for v in store.plain(stored.data, found.type, found.root)]
            if found.domain.indices:
                keys = plain_keys(
                    store, [index.root for index in found.domain.indices], stored.keys
                )
                data[found.name] = dict(zip(keys, values, strict=True))
            elif values:
                data[found.name] = values[0]
    for part, root in dict.fromkeys(_calendar_parts(store)):
        members = store.members.get(root)
        if members is not None and members.dates is not None:
            facts = members.dates.facts(part)
            data[calendar_key(part, root)] = dict(zip(members.plain.tolist(), facts, strict=False))
    return data | dict(_respelled_dates(store))


def _respelled_dates(store: Store) -> Iterator[tuple[str, dict[str, str]]]:
    """For each text param that is compared with periods, its dates that are not year first."""
    for declared in store.model.declarations:
        for node in descendants(declared):
            if (
                type(node) is x.DatePlace
                and type(node.date) is x.Ref
                and node.root in store.members
            ):
                days = days_of_texts(store, node).items()
                if respelled := {text: day for text, day in days if text != day}:
                    yield calendar_key(f"{node.date.name} as days", node.root), respelled


def _calendar_parts(store: Store) -> Iterator[tuple[str, str]]:
    """What the model asks about the dates of periods, and of which root sets."""
    for found in store.model.declarations:
        for node in descendants(found):
            if type(node) is x.PeriodFact:
                yield node.function, x.root_of(node.member) or ""
            elif type(node) is x.During:
                yield "start", x.root_of(node.member) or ""
                yield from ((part, x.root_of(node.outer) or "") for part in ("start", "end"))
            elif type(node) is x.DatePlace and node.root in store.members:
                written = node.date.value if isinstance(node.date, x.Text) else None
                if written not in store.members[node.root].codes:
                    yield "start", node.root


def _tidy(value: object) -> object:
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        else value
    )


def data_json(data: dict[str, Any]) -> str:
    """One row to a line, so that the file can be read and compared."""
    sections: dict[str, list[str]] = {"sets": [], "scalars": [], "params": []}
    for name, content in data.items():
        if isinstance(content, dict):
            keys = (key if isinstance(key, tuple) else (key,) for key in content)
            rows = [
                f"[{', '.join(map(_json, (*k, v)))}]"
                for k, v in zip(keys, content.values(), strict=True)
            ]
            sections["params"].append(f"{_json(name)}: {_block('[]', rows, 3)}")
        else:
            section = "sets" if isinstance(content, list) else "scalars"
            sections[section].append(f"{_json(name)}: {_json(content)}")
    parts = [f'"{name}": {_block("{}", entries, 2)}' for name, entries in sections.items()]
    return _block("{}", [f'"format": {FORMAT}', *parts], 1) + "\n"


def _json(value: object) -> str:
    if isinstance(value, float) and math.isinf(value):
        return "1e999" if value > 0 else "-1e999"  # valid JSON, which reads back as infinity
    return json.dumps(value, ensure_ascii=False)


def _block(brackets: str, entries: list[str], depth: int) -> str:
    inside = ",".join(f"\n{'  ' * depth}{entry}" for entry in entries)
    return f"{brackets[0]}{inside}\n{'  ' * (depth - 1)}{brackets[1]}" if entries else brackets
