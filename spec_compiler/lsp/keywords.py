"""What a keyword, a clause or a function means, for a hover."""

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.diagnostics import Span
from spec_compiler.functions import USAGE
from spec_compiler.lsp.names import Cursor
from spec_compiler.syntax import tree
from spec_compiler.syntax.mistakes import STATEMENTS

MEANINGS = {
    "model": "Names the model. The `##` text above it describes it.",
    "import": "Takes in another file's statements, once.",
    "unit": "Declares units, which are then checked in every sum and comparison.",
    "data": "Where the tables are: a folder, a workbook or a SQLite file.",
    "table": "Says how to read an export, for all that read `from` it.",
    "option": "A default for solving, or for reading the data.",
    "drop": "Removes a declaration from this scenario.",
    "set": "The things that the model is about, or some of another set's.",
    "periods": "A set that is time, so it has an order and steps such as `t - 1`.",
    "param": "Data: read from a table, written out, or worked out from other data.",
    "receive": "An instruction: what an earlier centre has decided, as data.",
    "var": "A decision. It is 0 or more, unless it is `free` or has a lower bound.",
    "let": "Names a linear expression, which results report.",
    "kpi": "A figure that is worked out after solving, so it need not be linear.",
    "check": "Refuses data that breaks this rule.",
    "constraint": "A rule that every plan must keep.",
    "expect": "What `scm test` holds the solved plan to.",
    "scenario": "A what-if, which inherits all that it does not change.",
    **dict.fromkeys(("centre", "center"), "One of a chain of planners, with its own model."),
    **dict.fromkeys(("minimize", "minimise"), "The objective: the less, the better."),
    **dict.fromkeys(("maximize", "maximise"), "The objective: the more, the better."),
    "from": "Its table, and perhaps the columns: the keys, and then the value.",
    "across": "The table is wide: it has a column for each member of this set.",
    "combine": "Makes one entry of the rows that have the same key.",
    "skip": "Leaves out the rows whose key is not in these sets.",
    "overdue": "Counts what lies before the horizon in the first period.",
    "by": "Makes whole days, weeks, months, quarters or years of the dates.",
    "default": "A param's value where the data has none, or a var's outside its binders.",
    "within": "What a set lies in; a tolerance; or how far an objective may worsen.",
    "union": "The members of all these sets.",
    "extends": "The scenario that this one inherits from.",
    "where": "Keeps only the rows for which the condition holds.",
    "for": "The binders that a sum, or a computed set, runs over.",
    "in": "Binds an index to a set, or tests whether it is a member.",
    "implies": "What follows must hold whenever the binary is 1.",
    "if": "Chooses between two values by a condition on data.",
    "then": "After `if`, the value where it holds. Before an objective, its lower rank.",
    "else": "After `if`, the other value. After a reference, its value where it does not exist.",
    "integer": "It takes whole numbers only.",
    "binary": "It is 0 or 1.",
    "free": "It may be negative.",
    "bool": "It is true or false.",
    "inf": "No limit.",
    "infeasible": "There must be no plan.",
    "local": "What the centre earns or spends by itself.",
    "interdependence": "What the centre counts for departing from its instructions.",
    "anticipated": "What the centre expects of later ones. The chain's total leaves it out.",
    "cells": "Reads only this part of the sheet.",
    "header": "So many rows make the header.",
    "missing": "These texts are missing values.",
    "fill": "An empty cell in these columns takes the value above it, or does so `within` a group.",
    "distinct": "Rows that repeat in every column count once.",
    "loose": "Keys that differ only in case or leading zeros are one member.",
    "ignore": "These columns of a wide table are not read.",
}


def explained(file: tree.File, cursor: Cursor) -> tuple[Span, str, str] | None:
    """The word's place, an example of it or nothing, and what it means."""
    under = [
        at
        for at, word in enumerate(file.words)
        if cursor.within(word.span) and word.text[0].isalpha()
    ]
    if not under:
        return None
    word, following = file.words[under[0]], file.words[under[0] + 1 : under[0] + 2]
    if word.type == "NAME" and word.span not in file.keywords:
        is_call = word.text in USAGE and [one.text for one in following] == ["("]
        return (word.span, USAGE[word.text].replace("` or `", "\n"), "") if is_call else None
    opened = (
        w.text
        for w in reversed(file.words[: under[0]])
        if w.span in file.keywords and w.text in STATEMENTS
    )
    owner = CONSTRUCTS.get(next(opened, ""))
    if owner is not None and word.text in owner.explains:
        return word.span, "", owner.explains[word.text]
    if (definition := CONSTRUCTS.get(word.text)) is not None:
        clauses = "".join(f"\n- `{clause}`: {text}" for clause, text in definition.explains.items())
        return word.span, definition.example, f"{definition.meaning}\n{clauses}"
    example = STATEMENTS.get(word.text, "").replace("` or `", "\n")
    return (word.span, example, MEANINGS[word.text]) if word.text in MEANINGS else None
