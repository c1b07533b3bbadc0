"""Putting a syntax error in the user's terms, with the likeliest way to mend it."""

from collections.abc import Callable
from dataclasses import dataclass

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.diagnostics import Diagnostic, Label
from spec_compiler.diagnostics.phrases import did_you_mean, listing, nearest
from spec_compiler.syntax.scanner import RESERVED, UNKNOWN, literals
from spec_compiler.syntax.tree import Word

END = "$END"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}

# Each statement's keyword, with an example of it.
STATEMENTS = {
    "model": "model context",
    "import": 'import "network.scm"',
    "unit": "unit eur, kg",
    "data": 'data "data"',
    "table": 'table orders from "Sales export" { where status == "open" }',
    "option": "option time_limit = 60",
    "drop": "drop capacity_limit",
    "set": "set Item = {bolt, nut}` or `set Item from items",
    "periods": "periods Week = 1..4` or `periods Week from demand",
    "param": "param demand[Item, Week]: kg >= 0 from demand",
    "receive": "receive payload[l in Lane] = tactical.trucks[l]",
    "var": "var make[Item, Week]: integer kg <= 100",
    "let": "let cost = price * sum(make)",
    "kpi": "kpi share = sum(buy) / sum(demand)",
    "check": 'check fits[i in Item]: size[i] <= 10 "too large"',
    "constraint": "constraint limit[t in Week]: sum(make[i, t] for i in Item) <= 40",
    "expect": "expect cost == 1601 within 0.01",
    **{keyword: definition.example for keyword, definition in CONSTRUCTS.items()},
    "scenario": "scenario rush { param capacity = 60 }",
    **dict.fromkeys(("centre", "center"), "centre plant { ... }"),
    **dict.fromkeys(("minimize", "minimise"), "minimize cost: making + holding"),
    **dict.fromkeys(("maximize", "maximise"), "maximize profit: sales - costs"),
}

# The keywords of statements that a unit may be named like.
UNIT_KEYWORDS = ("table", *CONSTRUCTS)

TABLE_CLAUSES = ("where", "cells", "header", "fill", "missing", "distinct", "loose", "ignore")
# What may follow a table's name after `from`.
READING_WORDS = ("across", "combine", "overdue", "skip", "by")

_COMMENT = "a comment starts with `#`"
_HABITS = {
    ";": "statements need no `;`: remove it",
    "**": "write a power as `^`",
    "&&": "write `and`",
    "&": "write `and`",
    "||": "write `or`",
    "|": "write `or`, or `where` for a condition on binders",
    "!": "write `not`",
    "<>": "write `!=`",
    "=<": "write `<=`",
    "=>": "write `>=`, or `implies` after a binary",
    "->": "write `implies`",
    ":=": "write `=`",
    "=l=": "write `<=`",
    "=g=": "write `>=`",
    "=e=": "write `==`",
    "≤": "write `<=`",
    "≥": "write `>=`",
    "≠": "write `!=`",
    "×": "write `*`",
    "∈": "write `in`",
    "//": _COMMENT,
    "/*": _COMMENT,
    "%": "write a percentage as a fraction, such as 0.05; " + _COMMENT,
    "$": "write a condition as `where ...` after the binders, and a currency as a unit",
    "\\": "an expression may run over lines with no mark: remove it",
    '"': 'this text has no closing `"` on its line',
    **dict.fromkeys("'‘’“”„«»`", 'put text between straight double quotes: "bolt"'),
    **dict.fromkeys("−–—", "write a plain minus, `-`"),
}
_OTHER_KEYWORDS = {
    "constraint": ("subject", "s.t", "subj", "st", "equation", "equations", "con", "constraints"),
    "var": ("variable", "variables", "dvar", "positive"),
    "param": ("parameter", "parameters", "scalar"),
    "set": ("sets", "range"),
    "minimize": ("min", "objective"),
    "maximize": ("max",),
}


@dataclass(frozen=True)
class Mistake:
    """The parser stopped at `words[at]`, in the statement that starts at `words[start]`."""

    words: list[Word]
    start: int
    at: int
    expected: frozenset[str]
    blocks: list[Word]

    @property
    def word(self) -> Word:
        return self.words[self.at]

    @property
    def before(self) -> Word:
        return self.words[max(self.at - 1, 0)]

    @property
    def keyword(self) -> str:
        return self.words[self.start].text

    @property
    def opens_line(self) -> bool:
        return self.at == 0 or self.before.span.line < self.word.span.line

    @property
    def open_brackets(self) -> list[Word]:
        opened: list[Word] = []
        for word in self.words[self.start : self.at]:
            if word.text in _CLOSERS:
                opened.append(word)
            elif word.text in _CLOSERS.values() and opened:
                opened.pop()
        return opened

    @property
    def between_statements(self) -> bool:
        return self.allows("param") and not self.open_brackets

    @property
    def in_binders(self) -> bool:
        """Whether the error is after a `for`, or in a declaration's square brackets."""
        if not (opened := self.open_brackets):
            return False
        inside = self.words.index(opened[-1], self.start)
        header = opened[-1].text == "[" and inside <= self.start + 2
        return header or any(word.text == "for" for word in self.words[inside : self.at])

    @property
    def member_for_set(self) -> bool:
        """A member stands in the square brackets after a declaration's name."""
        opens = self.before.text in ("[", ",") and self.word.type in ("STRING", "NUMBER")
        header = self.words[self.start + 2 : self.start + 3]
        return opens and self.in_binders and self.open_brackets == header

    @property
    def usage(self) -> str:
        if self.keyword in STATEMENTS:
            return f"write it like `{STATEMENTS[self.keyword]}`"
        return "a statement starts with a keyword, such as `set`, `param`, `var` or `constraint`"

    @property
    def clauses(self) -> list[str]:
        """The clauses of the construct that the error is in, or none in another statement."""
        return list(CONSTRUCTS[self.keyword].clauses) if self.keyword in CONSTRUCTS else []

    @property
    def allows_clause(self) -> bool:
        """Whether a clause could start here. The grammar lets any construct have any clause."""
        return all(self.allows(word) for found in CONSTRUCTS.values() for word in found.clauses)

    def allows(self, text: str) -> bool:
        return literals()[text] in self.expected


def looks_like_statement(words: list[Word], place: int, start: int) -> bool:
    """Two names that open a line, no further in than the statement at `start`: `parm x`."""
    word = words[place]
    return (
        word.type == "NAME"
        and words[place + 1].type == "NAME"
        and (place == 0 or words[place - 1].span.line < word.span.line)
        and word.span.column <= words[start].span.column
    )


def explain(mistake: Mistake) -> Diagnostic:
    return next(filter(None, (rule(mistake) for rule in _RULES)))


def _at(word: Word, message: str, hint: str, code: str = "syntax") -> Diagnostic:
    return Diagnostic(code, "error", word.span, message, hint)


def _foreign_symbol(m: Mistake) -> Diagnostic | None:
    if m.word.type != UNKNOWN and m.word.text != "%":
        return None
    text = m.word.text
    if text[0] in "12":
        return _at(m.word, "a date goes in double quotes", f'write "{text}"')
    if text == "%" and m.before.type != "NUMBER":
        return _at(m.word, "there is no `%`", "a remainder is `mod(a, b)`")
    shown = f"`{text}`" if text.isprintable() else f"the character U+{ord(text[0]):04X}"
    hint = _HABITS.get(text.lower(), "remove it, or put it inside a quoted name")
    return _at(m.word, f"{shown} cannot stand here", hint)


def _foreign_sum(m: Mistake) -> Diagnostic | None:
    brace = m.word.text == "{" and m.before.text in ("sum", "min", "max", "prod", "forall")
    if brace or (m.word.text == "for" and m.before.text == ")" and not m.open_brackets):
        hint = "write a sum as `sum(make[i] for i in Item)`"
        return _at(m.word, f"`{m.word.text}` cannot stand here", hint)
    if m.word.text == "for" and m.in_binders:
        return _at(m.word, "one `for` takes all the binders", "write `for i in Item, t in Week`")
    if m.word.text == "if" and m.in_binders:
        return _at(m.word, "`if` cannot follow binders", "write `where` in its place")
    if m.word.text == "if" and m.allows("+"):
        return _at(m.word, "`if` comes before its values", "write `if condition then a else b`")
    if m.word.text in ("{", "(") and m.at == m.start + 2 and m.allows("["):
        return _at(m.word, "indices go in square brackets", m.usage)
    if m.word.text == "[" and m.before.text == "]":
        return _at(m.word, "all subscripts go in one pair of brackets", "write `make[i, t]`")
    if m.word.text == "," and m.before.type == m.words[m.at + 1].type == "NUMBER":
        return _at(m.word, "a number has no comma in it", "write 0.5, and 1000 or 1_000")
    return None


def _about_tables(m: Mistake) -> Diagnostic | None:
    text = m.word.text
    if m.keyword == "table" and m.allows("distinct"):
        if text in ("and", "or"):
            hint = "write one `where` for each, which must all hold; for either, use `in {...}`"
            return _at(m.word, f"a table's `where` has no `{text}`", hint)
        if m.word.type == "NAME" and text not in STATEMENTS:
            hint = did_you_mean(text, TABLE_CLAUSES, f"it takes {listing(TABLE_CLAUSES)}")
            if text in READING_WORDS:
                hint = f"write `{text}` after the `from` of the set or param that reads it"
            return _at(m.word, f"`{text}` is no clause of a `table`", hint)
    if m.keyword not in ("set", "periods", "param") or m.open_brackets:
        return None
    if text in READING_WORDS and not m.allows(text):
        return _at(m.word, f"`{text}` cannot stand here", "write it just after `from TABLE`")
    if text in TABLE_CLAUSES and m.allows("combine"):
        hint = f"write it in a statement of its own: `table NAME {{ {text} ... }}`"
        return _at(m.word, f"`{text}` is a clause of a `table`", hint)
    return None


def _wrong_comparison(m: Mistake) -> Diagnostic | None:
    if m.word.text == "=" and m.allows("==") and m.keyword in STATEMENTS:
        return _at(m.word, "`=` does not compare", "write `==`")
    if m.word.text in ("<", ">") and m.keyword in ("var", "param"):
        return _at(m.word, "a bound includes its limit", f"write `{m.word.text}=`")
    if m.word.text == "else" and all(bracket.text == "{" for bracket in m.open_brackets):
        return _at(m.word, "this `else` has no `if`", "put it in brackets: `(x[t - 1] else 0)`")
    return None


def _reserved_name(m: Mistake) -> Diagnostic | None:
    text = m.word.text
    names_one = m.at == m.start + 1 or m.before.text in ("{", ",")
    if text in RESERVED and "NAME" in m.expected and names_one:
        hint = f'choose another name; a member can be quoted: "{text}"'
        return _at(m.word, f"`{text}` is a reserved word", hint)
    return None


def _unclosed(m: Mistake) -> Diagnostic | None:
    opened = m.open_brackets
    if m.word.type == END and not opened and m.blocks and m.allows("}"):
        block = m.blocks[-1]
        return _at(block, f"this {block.text} is never closed", "add `}`", "unclosed-bracket")
    if not opened:
        return None
    closer = _CLOSERS[opened[-1].text]
    mismatched = m.word.text in _CLOSERS.values() and m.word.text != closer
    moved_on = m.word.type == END or (m.opens_line and m.word.text in STATEMENTS)
    moved_on |= opened[-1].text != "{" and looks_like_statement(m.words, m.at, m.start)
    tested = any(word.text == "where" for word in m.words[m.start : m.at]) and m.word.text == "="
    header = opened[-1].text == "[" and m.word.text in (":", "{", "=", "from") and not tested
    stray = opened[-1].text != "{" and m.word.text in ("<=", ">=", "==")
    if not (mismatched or moved_on or header or stray):
        return None
    return Diagnostic(
        "unclosed-bracket",
        "error",
        opened[-1].span,
        f"this `{opened[-1].text}` is never closed",
        f"add `{closer}`",
        () if m.word.type == END else (Label(m.word.span, "it is still open here"),),
    )


def _unknown_keyword(m: Mistake) -> Diagnostic | None:
    if m.word.type != "NAME" or not (m.opens_line or m.before.text == "{"):
        return None
    text = m.word.text
    if m.allows_clause and m.open_brackets[-1:] and m.open_brackets[-1].text == "{":
        clauses = m.clauses
        hint = did_you_mean(text, clauses, f"it takes {listing(clauses, most=len(clauses))}")
        return _at(m.word, f"`{text}` is no clause of a `{m.keyword}`", hint)
    if not m.between_statements:
        return None
    match = next((ours for ours, theirs in _OTHER_KEYWORDS.items() if text.lower() in theirs), None)
    match = match or nearest(text, STATEMENTS)
    hint = (
        f"write `{match}`, as in `{STATEMENTS[match]}`"
        if match
        else "start it with a keyword such as `param`, `let` or `constraint`; "
        "if it continues the line above, an operator is missing"
    )
    return _at(m.word, f"a statement cannot start with `{text}`", hint)


def _cut_short(m: Mistake) -> Diagnostic | None:
    # A keyword that opens the next statement can pass for a name, so the error shows a word late.
    swallowed = (
        m.at - 1 > m.start
        and m.before.text in STATEMENTS
        and m.words[m.at - 2].span.line < m.before.span.line == m.word.span.line
    )
    if swallowed or m.word.type == END or (m.opens_line and m.word.text in STATEMENTS):
        last = m.words[m.at - 2] if swallowed else m.before
        return _at(last, f"this `{m.keyword}` stops short after `{last.text}`", m.usage)
    return None


def _missing_name(m: Mistake) -> Diagnostic | None:
    named = m.keyword in ("constraint", "check", "minimize", "minimise", "maximize", "maximise")
    if named and (m.at <= m.start + 2 or (m.keyword == "constraint" and m.member_for_set)):
        return _at(m.word, f"a `{m.keyword}` starts with a name and a `:`", m.usage)
    return None


def _misplaced(m: Mistake) -> Diagnostic | None:
    text, before = m.word.text, m.before.text
    if m.member_for_set:
        hint = f"to reach one member, write `[i in SET where i == {text}]`"
        return _at(m.word, "a declaration's brackets hold sets, not members", hint)
    if text == ":" and before in m.clauses and m.open_brackets:
        return _at(m.word, "a clause has no `:`", f"write `{before} VALUE`")
    if text in ("integer", "binary", "free", "bool") and m.allows(":") and not m.open_brackets:
        return _at(m.word, "a type follows a `:`", f"write `: {text}`")
    if m.keyword == "set" and text == "where" and not m.in_binders:
        return _at(m.word, "a computed set needs a `for`", "write `{i for i in Item where ...}`")
    return None


def _missing_operator(m: Mistake) -> Diagnostic | None:
    if m.word.type not in ("NAME", "NUMBER") or not m.allows("*") or m.opens_line:
        return None
    touching = m.before.span.end_column == m.word.span.column
    hint = "put an operator or a comma between them"
    if m.before.type == "NUMBER" and touching:
        joined = m.before.text + m.word.text
        hint = f'write `{m.before.text} * {m.word.text}`, or "{joined}" for a member'
    elif m.open_brackets and m.open_brackets[-1].text == "{" and m.keyword in ("set", "param"):
        hint = "put a comma between members, and quote a member that has a space in it"
    return _at(m.word, f"nothing joins `{m.before.text}` and `{m.word.text}`", hint)


def _unexpected(m: Mistake) -> Diagnostic:
    wanted = [text for text in literals() if m.allows(text)]
    if "NUMBER" in m.expected:
        what = ": a value is missing"
    elif "NAME" in m.expected and not wanted:
        what = ": a name is missing"
    elif "STRING" in m.expected and not wanted:
        what = ": a path in double quotes is missing"
    else:
        what = f": expected {listing(sorted(wanted), 'or')}" if 0 < len(wanted) < 5 else ""
    stray = m.word.text in _CLOSERS.values() and not m.open_brackets
    hint = "nothing is open for it to close: remove it" if stray else m.usage
    return _at(m.word, f"`{m.word.text}` cannot stand here{what}", hint)


_RULES: tuple[Callable[[Mistake], Diagnostic | None], ...] = (
    _foreign_symbol,
    _foreign_sum,
    _reserved_name,
    _about_tables,
    _unclosed,
    _wrong_comparison,
    _unknown_keyword,
    _cut_short,
    _missing_name,
    _misplaced,
    _missing_operator,
    _unexpected,
)
