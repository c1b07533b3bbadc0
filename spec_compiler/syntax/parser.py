"""Parsing a file, and going on after a syntax error to find the next."""

from itertools import islice, pairwise
from typing import Any

from lark import UnexpectedToken

from spec_compiler.diagnostics import Diagnostic, Span
from spec_compiler.limits import Limits
from spec_compiler.syntax import tree
from spec_compiler.syntax.grammar import grammar
from spec_compiler.syntax.mistakes import (
    END,
    STATEMENTS,
    UNIT_KEYWORDS,
    Mistake,
    explain,
    looks_like_statement,
)
from spec_compiler.syntax.scanner import documentation, literals, scan
from spec_compiler.syntax.tree import Word

MOST_ERRORS = 50
_BLOCKS = ("centre", "center", "scenario")


def parse(text: str, path: str, limits: Limits | None = None) -> tree.File:
    words, comments = scan(text, path)
    reader = _Reader(words, path)
    statements = reader.read()
    _hold_nesting(statements, limits or Limits())
    docs = documentation(comments)
    pairs = zip(words, reader.words, strict=False)
    keywords = frozenset(word.span for word, read in pairs if word.type != read.type)
    return tree.File(path, statements, words, comments, docs, tuple(reader.diagnostics), keywords)


def _hold_nesting(statements: tuple[tree.Statement, ...], limits: Limits) -> None:
    """Later stages recurse, so depth is refused here, where nothing has recursed yet."""
    level: list[tree.Node] = list(statements)
    depth, too_deep = 0, None
    while level := [child for node in level for child in tree.children(node)]:
        depth += 1
        if depth > limits.nesting:
            too_deep = too_deep or level[0].span
    if too_deep is not None:
        hint = "name parts of it with `let` or `param`"
        limits.hold("nesting", depth, too_deep, "levels in this expression", hint)


class _Reader:
    """Feeds words to Lark. After an error it rewinds to the statement's start and skips it."""

    def __init__(self, words: list[Word], path: str) -> None:
        last = words[-1].span if words else Span.start_of(path)
        end = last._replace(column=last.end_column, end_column=last.end_column + 1)
        self.words = [*words, Word(END, "", end)]
        self.diagnostics: list[Diagnostic] = []
        self.state: Any = grammar().parse_interactive().parser_state
        self.actions = self.state.parse_conf.states
        self.blocks: list[int] = []  # where each open centre or scenario starts
        self.start = 0  # where the current statement starts
        self.depth = 0  # brackets open within it

    def read(self) -> tuple[tree.Statement, ...]:
        at = 0
        while len(self.diagnostics) < MOST_ERRORS:
            word = self.words[at] = self._as_keyword(at)
            position = self.state.position
            try:
                result = self.state.feed_token(word, word.type == END)
            except UnexpectedToken:
                at = self._recover(at, frozenset(self.actions[position]))
                continue
            if word.type == END:
                statements: tuple[tree.Statement, ...] = result
                return statements
            self._follow(at)
            at += 1
        return ()

    def _as_keyword(self, at: int) -> Word:
        word = self.words[at]
        if word.type == "NAME":
            keyword = literals().get(word.text)
            if keyword in self.actions[self.state.position] and not self._is_unit(at):
                return Word(keyword, word.text, word.span)
        return word

    def _is_unit(self, at: int) -> bool:
        """A unit may be called like some statements. After `integer`, only what follows tells."""
        word = self.words[at].text
        if word not in UNIT_KEYWORDS or "NAME" not in self.actions[self.state.position]:
            return False
        ahead = [word.text for word in self.words[at + 2 : at + 5]]
        if word == "table":
            return not (ahead[:1] == ["{"] or ahead[::2] == ["from", "{"])
        if ahead[:1] == ["["] and self.words[at + 1].text == "expect":
            return self._after_brackets(at + 2) not in ("{", ":")
        return self.words[at + 1].type != "NAME" or ahead[:1] not in (["["], ["{"], [":"])

    def _after_brackets(self, at: int) -> str:
        depth = 0
        for word, following in pairwise(islice(self.words, at, None)):
            if not (depth := depth + (word.text == "[") - (word.text == "]")):
                return following.text
        return ""

    def _follow(self, at: int) -> None:
        word = self.words[at]
        if word.type in ("NAME", "STRING"):
            return
        if word.text in STATEMENTS:
            self.start, self.depth = at, 0
        elif word.text == "{" and self.words[self.start].text in _BLOCKS and not self.depth:
            self.blocks.append(self.start)
            self.start = at + 1
        elif word.text in ("(", "[", "{"):
            self.depth += 1
        elif word.text in (")", "]", "}"):
            if self.depth:
                self.depth -= 1
            else:
                self.blocks.pop()
                self.start = at + 1

    def _recover(self, at: int, expected: frozenset[str]) -> int:
        """Report the error at word `at`, and give the word to go on from."""
        start = min(self.start, at)
        opened = [self.words[block] for block in self.blocks]
        mistake = Mistake(self.words, start, at, expected, opened)
        self.diagnostics.append(explain(mistake))
        if (
            looks_like_statement(self.words, at, start)
            and mistake.between_statements
            and self._is_whole()
        ):
            start = at
        resume = self._next_statement(start, at)
        self._rewind(start, resume)
        if self.words[resume].type == END:
            for _ in self.blocks:
                self.state.feed_token(Word(literals()["}"], "}", self.words[resume].span))
            self.blocks.clear()
        self.start, self.depth = resume, 0
        return resume

    def _is_whole(self) -> bool:
        """Whether a statement could start here. LALR's look-aheads alone promise too much."""
        stack = list(self.state.state_stack)
        while found := self.actions[stack[-1]].get(literals()["param"]):
            rule = found[1]
            if isinstance(rule, int):  # a shift, to that state
                return True
            del stack[len(stack) - len(rule.expansion) :]
            stack.append(self.actions[stack[-1]][rule.origin.name][1])
        return False

    def _next_statement(self, start: int, at: int) -> int:
        """The first word that opens a line with a statement, or closes the block around us."""
        braces = 0
        for place in range(start, len(self.words) - 1):
            word, following = self.words[place], self.words[place + 1]
            braces += (word.text == "{") - (word.text == "}")
            if braces < 0 and self.blocks and place > start:
                return place
            # A statement's keyword may have been taken for a name just before the error showed.
            if place > start and place >= at - 1 and word.text in STATEMENTS:
                opens_line = self.words[place - 1].span.line < word.span.line
                named = following.type in ("NAME", "STRING") or word.text == "expect"
                in_block = braces > 0 and self.words[start].text in _BLOCKS
                if opens_line and named and not in_block:
                    self.words[place] = word._replace(type="NAME")
                    return place
            if (
                place > start
                and place >= at
                and not braces
                and looks_like_statement(self.words, place, start)
            ):
                return place
        return len(self.words) - 1

    def _rewind(self, start: int, resume: int) -> None:
        """Take the broken statement off Lark's stacks, and put a stand-in with its name there."""
        values, states = self.state.value_stack, self.state.state_stack
        first = self.words[start]
        opener = self.words[start - 1] if start and self.words[start - 1].text == "then" else first
        mark = (opener.span.line, opener.span.column)

        def starts_at(value: Any) -> tuple[int, int]:
            while hasattr(value, "children"):  # Lark's own node for a repetition
                value = value.children[0]
            return value.span.line, value.span.column

        while values and starts_at(values[-1]) >= mark:
            values.pop()
            states.pop()
        name = self.words[min(start + 1, resume)]
        if resume > start + 1 and literals()["drop"] in self.actions[self.state.position]:
            # A `drop NAME` under another keyword is built as `tree.Broken`.
            self.state.feed_token(Word(literals()["drop"], f"{first.text}?", first.span))
            self.state.feed_token(Word("NAME", name.text, name.span))
