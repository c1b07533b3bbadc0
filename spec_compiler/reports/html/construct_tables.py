"""The sections that constructs ask for, with a table for each of their statements."""

from typing import NamedTuple

import numpy as np

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.constructs.definition import Section, Table
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.matrix.instance import Instance
from spec_compiler.reports.html.columns import Column, Payload
from spec_compiler.reports.html.entries import index_columns
from spec_compiler.results.entries import evaluated


class Card(NamedTuple):
    """One statement: the total of its value, and its table in `data`."""

    name: str
    doc: str
    unit: str | None
    note: str
    total: float
    data: str


def sections(
    typed: Model, instance: Instance, payload: Payload
) -> list[tuple[Section, list[Card]]]:
    solved = [found for found in typed.all(d.Construct) if found.name in instance.store.values]
    filled = []
    for kind, definition in CONSTRUCTS.items():
        statements = [found for found in solved if found.kind == kind]
        if (section := definition.section) and statements:
            cards = [_card(found, section.table(found), instance, payload) for found in statements]
            filled.append((section, cards))
    return filled


def _card(found: d.Construct, table: Table, instance: Instance, payload: Payload) -> Card:
    store = instance.store
    part = store.model.named[f"{found.name}.{table.part}"]
    keys = store.values[part.name].keys
    holds = evaluated(instance, part, table.where, keys.at(np.arange(len(keys))))
    codes = keys.at(np.flatnonzero(holds > 0))
    columns = index_columns(store, part, codes)
    for title, value, unit in table.columns:
        columns.append(Column(title, evaluated(instance, part, value, codes), unit))
    total = float(store.values[found.name].data.sum())
    return Card(found.name, found.doc, found.unit, table.note, total, payload.table(columns))
