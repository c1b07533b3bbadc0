"""The definitions agree with the grammar and the manual, and no other code repeats them."""

import ast
import re

import pytest

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.syntax.grammar import grammar
from spec_compiler.syntax.parser import parse
from tests.support import ROOT

PACKAGE = ROOT / "spec_compiler"
CLAUSES = {word for found in CONSTRUCTS.values() for word in found.clauses}
WORDS = {*CONSTRUCTS, *CLAUSES, *(part for found in CONSTRUCTS.values() for part in found.parts)}
WORDS -= {"from", "value"}  # sets and params have that keyword too, and every table this column
EXTREMES = {
    "functions/scalars.py",
    "functions/reductions.py",
    "reports/html/binding.py",
    "results/usage.py",
}
# The files in which one of those words means something else.
OTHER_MEANINGS = {
    "at_least": {"lowering/implies.py", "writers/pyomo/helpers.py", "writers/pyomo/python.py"},
    "minimum": EXTREMES,
    "maximum": EXTREMES,
    # A clause's role, and what a construct measures.
    "amount": {"semantics/constructs.py", "results/result.py"},
    "size": {"semantics/constructs.py"},
    "quantity": {"semantics/constructs.py", "lsp/completion.py"},
}


def named_words(source):
    """The words that a string is, quotes as code, or ends in as a part. Docstrings do not count."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    found = set()
    for node in nodes:
        if (
            isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and id(node) not in docstrings
        ):
            found |= {node.value.removeprefix("."), *re.findall(r"`\.?(\w+)`", node.value)}
    return found & WORDS


def test_the_scan_finds_a_kind_a_clause_and_a_part():
    source = 'def f(c):\n  "A `cover`."\n  return c.kind == "stock", f"{c}.chosen", "add `upto`"'
    assert named_words(source) == {"stock", "chosen", "upto"}


def test_no_other_code_names_a_construct_a_clause_or_a_part():
    named = [
        (name, word)
        for path in PACKAGE.rglob("*.py")
        if not (name := path.relative_to(PACKAGE).as_posix()).startswith("constructs/")
        for word in named_words(path.read_text("utf-8"))
        if name not in OTHER_MEANINGS.get(word, ())
    ]
    assert named == []


def test_no_template_names_a_construct():
    keyword = re.compile(rf"""["'`#]({"|".join(CONSTRUCTS)})s?["'`]""", re.I)
    templates = PACKAGE.glob("**/templates/*")
    assert [path.name for path in templates if keyword.search(path.read_text("utf-8"))] == []


def test_the_grammar_has_exactly_the_words_of_the_definitions():
    spelling = {terminal.name: terminal.pattern.value for terminal in grammar().terminals}

    def first_words(*names):
        starts = (rule.expansion[0] for rule in grammar().rules if rule.origin.name in names)
        return {spelling[symbol.name] for symbol in starts if symbol.is_term}

    assert first_words("kind") == set(CONSTRUCTS)
    assert first_words("clause", "clause_word") == CLAUSES


@pytest.mark.parametrize("kind", CONSTRUCTS)
def test_the_example_parses_and_has_the_required_clauses(kind):
    file = parse(CONSTRUCTS[kind].example, "example.scm")
    assert not file.diagnostics
    given = {clause.word.text for clause in file.statements[0].clauses}
    assert given <= set(CONSTRUCTS[kind].clauses)
    assert all(len(given.intersection(group)) == 1 for group in CONSTRUCTS[kind].required)


@pytest.mark.parametrize("kind", CONSTRUCTS)
def test_the_manual_has_every_clause_and_part(kind):
    manual = (ROOT / "docs" / "constructs.md").read_text("utf-8")
    section = manual.partition(f"## `{kind}`")[2].partition("\n## ")[0]
    assert {*CONSTRUCTS[kind].clauses, *CONSTRUCTS[kind].parts} <= set(re.findall(r"\w+", section))
