"""The `table` statement."""

import re
from functools import partial
from typing import Any

from spec_compiler.diagnostics import error
from spec_compiler.ir import expressions as x
from spec_compiler.ir.tables import Area, ColumnName, Filter, TableRules, column_number
from spec_compiler.semantics import expressions
from spec_compiler.semantics.coercion import as_data
from spec_compiler.semantics.context import Context
from spec_compiler.semantics.scope import duplicate
from spec_compiler.syntax import tree
from spec_compiler.syntax.builder import unquote
from spec_compiler.syntax.tree import Word

_AREA = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})?")
_MOST_HEADER_ROWS = 9


def check_table(node: tree.Table, context: Context) -> TableRules:
    clauses: dict[str, Any] = {}
    given: dict[str, Word] = {}

    def add(phrase: tree.Phrase) -> None:
        word = phrase.word.text
        first = given.setdefault(word, phrase.word)
        if word in ("fill", "loose", "ignore", "missing"):
            read = unquote if word == "missing" else partial(_column, within=phrase.within)
            listed = map(read, phrase.values)
            clauses[word] = (*clauses.get(word, ()), *listed)
        elif first is not phrase.word:
            raise duplicate(f"`{word}` is given", phrase.word.span, first.span)
        elif word == "distinct":
            clauses[word] = True
        else:
            clauses[word] = (_area if word == "cells" else _header_rows)(phrase.values[0])

    with context.session.reporting():
        context.session.each(add, node.phrases)
    return TableRules(
        title=node.name.text,
        source=unquote(node.source or node.name),
        centre=context.centre,
        span=node.name.span,
        filters=tuple(context.session.each(lambda one: _filter(one, context), node.filters)),
        **clauses,
    )


def _column(word: Word, within: Word | None = None) -> ColumnName:
    group = None if within is None else _column(within)
    return ColumnName(text=unquote(word), span=word.span, within=group)


def _area(word: Word) -> Area:
    if found := _AREA.fullmatch(unquote(word).upper().replace("$", "").strip()):
        left, right = column_number(found[1]), column_number(found[3])
        top, bottom = int(found[2]) - 1, int(found[4]) - 1 if found[4] else None
        if left <= right and (bottom is None or top <= bottom):
            return Area(top=top, left=left, bottom=bottom, right=right)
    hint = 'name its first and last cell, as in "B4:H200", or write "B4:H" for all the rows below'
    raise error("bad-value", word.span, "this is no part of a sheet", hint)


def _header_rows(word: Word) -> int:
    rows = float(word.text)
    if not (1 <= rows <= _MOST_HEADER_ROWS and rows.is_integer()):
        hint = 'it counts the rows that make the header; to say where it is, write `cells "A12:H"`'
        raise error("bad-value", word.span, f"a header has 1 to {_MOST_HEADER_ROWS} rows", hint)
    return int(rows)


def _filter(node: tree.Filter, context: Context) -> Filter:
    listed = node.op.endswith("in")
    items = node.value.items if listed and isinstance(node.value, tree.Braces) else (node.value,)
    values = context.session.each(lambda item: _value(item, listed, context), items)
    fields: dict[str, Any] = {"op": node.op, "values": tuple(values)}
    return Filter(column=_column(node.column), span=node.span, **fields)


def _value(node: tree.Expr | tree.Pair, listed: bool, context: Context) -> x.Expr:
    """In a list, as in a literal, a bare name that is not declared is a text."""
    if listed and isinstance(node, tree.Reference) and context.entry(node.name.text) is None:
        if not node.subscripts:
            return x.Text(value=node.name.text, span=node.span)
    elif isinstance(node, tree.Number | tree.String | tree.Truth | tree.Unary | tree.Reference):
        value = as_data(expressions.check(node, context), "a table's condition").expr
        scalar = isinstance(value, x.Ref) and not value.subscripts
        if scalar or isinstance(value, x.Number | x.Text | x.Truth):
            return value
    message = "a column is compared with a number, a quoted text or a scalar param"
    raise error("bad-literal", node.span, message, "work it out in a `param`, and name that here")
