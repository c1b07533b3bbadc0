"""Expressions and domains as mathematics that both TeX and KaTeX read.

A fraction, a root, a subscript or a list of cases cannot be broken over lines. So each has a second
form, in one line of small boxes, for when it would be too wide.
"""

import math
from dataclasses import dataclass, field, replace
from typing import assert_never

from spec_compiler.functions import FUNCTIONS, REDUCTIONS
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.expressions import Domain, Expr
from spec_compiler.ir.printer import is_whole, number_text
from spec_compiler.writers.typeset import boxes
from spec_compiler.writers.typeset.boxes import (
    Box,
    Math,
    fenced,
    listed,
    relation,
    tex,
    width,
    word,
)
from spec_compiler.writers.typeset.symbols import Symbols

# How tightly each form binds. An OPEN one ends in a big operator, which would take in any factor
# that followed it.
QUANTIFIED, OR, AND, COMPARE, SUM, OPEN, PRODUCT, POWER, ATOM = range(9)
SIGNS = {"==": "=", "!=": r"\ne", "<": r"\lt", "<=": r"\le", ">": r"\gt", ">=": r"\ge"}
_TIMES = Box(r"\cdot", 0.28, 0.45, boxes.FACTOR)
_SCRIPT_ROOM = 14.0
_TEXT_PIECE = 10

# What a reader has to be told, if the document uses it.
CONVENTIONS = {
    "zero": "An entry outside the horizon, or outside the domain that it is declared over, counts "
    "as 0 where the spec allows for it, and is an error elsewhere.",
    "else": "(a else b) is the entry a, or b where a lies outside the horizon or its domain.",
    "shift": "A period plus or minus a number is the period that many places later or earlier.",
    "tuple": "Where a tuple runs over a set, those of its indices that are already fixed stay so.",
    "range": "A range of periods is cut at the ends of the horizon.",
    "truth": "A condition in square brackets is 1 if it holds and 0 if not.",
    "ord": "ord is a member's place in its set, from 1.",
    "wide": "Subscripts that are too long to be set low follow their symbol in angle brackets.",
    "foreign": "A centre's name in a superscript marks a figure of that centre, once it is solved.",
}


def braced(row: Math) -> Math:
    return fenced(row, r"\lbrace", r"\rbrace")


def applied(function: str, arguments: list[Math]) -> Math:
    return [_function(function), *fenced(listed(arguments))]


def _function(name: str) -> Box:
    spelled = name.replace("_", r"\_")
    return Box(rf"\mathrm{{{spelled}}}", boxes.text_width(name))


def number(value: float) -> Math:
    sign = "-" * (value < 0)
    if math.isinf(value):
        return [Box(rf"{sign}\infty", 1 + 0.8 * len(sign))]
    digits, _, exponent = number_text(abs(value)).partition("e")
    size = 0.5 * len(digits) + 0.8 * len(sign)
    if exponent:
        return [Box(rf"{sign}{digits} \times 10^{{{int(exponent)}}}", size + 4.2)]
    return [Box(sign + digits, size)]


@dataclass(frozen=True)
class Formulas:
    """As seen from one centre, for lines of `room` ems. `used` gathers keys of CONVENTIONS."""

    symbols: Symbols
    centre: str | None
    room: float
    used: set[str] = field(default_factory=set)

    def expr(self, expr: Expr, needs: int = SUM) -> Math:
        row, binds = self._form(expr)
        return fenced(row) if binds < needs else row

    def entry(self, name: str, subscripts: tuple[Expr, ...] = ()) -> Math:
        if self.symbols.model.named[name].centre not in (None, self.centre):
            self.used.add("foreign")
        keys = listed(map(self.expr, subscripts))
        size = boxes.script_width(keys)
        if size > min(_SCRIPT_ROOM, self.room / 2):
            self.used.add("wide")
            return [self.symbols.of(name, self.centre), *fenced(keys, r"\langle", r"\rangle")]
        return [self.symbols.of(name, self.centre, Box(tex(keys), size) if keys else None)]

    def row(self, elements: tuple[Expr, ...]) -> Math:
        """One element, or a tuple of several."""
        return fenced(listed(map(self.expr, elements))) if elements[1:] else self.expr(elements[0])

    def member(self, key: str) -> Math:
        return number(int(key)) if is_whole(key) else self.quoted(key)

    def quoted(self, text: str) -> Math:
        text = f"“{text}”"
        pieces = (text[at : at + _TEXT_PIECE] for at in range(0, len(text), _TEXT_PIECE))
        return [Box(self.symbols.text(p, "text"), boxes.text_width(p)) for p in pieces]

    def domain(self, domain: Domain) -> Math:
        binders = listed(map(self._binder, domain.binders))
        if domain.where is None:
            return binders
        return [*binders, relation(":", boxes.TERM), *boxes.nested(self.expr(domain.where, OR))]

    def _binder(self, binder: x.Binder) -> Math:
        if isinstance(binder, x.SetBinder):
            self.used.update(["tuple"] if binder.indices[1:] else [])
            return self._within(binder.indices, binder.set, r"\in")
        self.used.add("range")
        ends = listed([self.expr(binder.low), [Box(r"\dots", 1.35)], self.expr(binder.high)])
        return [*self.expr(binder.index), relation(r"\in", boxes.ANYWHERE), *braced(ends)]

    def _within(self, elements: tuple[Expr, ...], name: str, sign: str) -> Math:
        return [*self.row(elements), relation(sign, boxes.ANYWHERE), *self.entry(name)]

    def _form(self, expr: Expr) -> tuple[Math, int]:
        match expr:
            case x.Number():
                binds = PRODUCT if "e" in number_text(expr.value) else ATOM
                return number(expr.value), SUM if expr.value < 0 else binds
            case x.Truth():
                return [word(str(expr.value).lower())], ATOM
            case x.Text():
                return self.quoted(expr.value), ATOM
            case x.Member():
                return self.member(expr.key), ATOM
            case x.Index():
                return [self.symbols.index(expr.name)], ATOM
            case x.Shift():
                self.used.add("shift")
                return [*self.expr(expr.base), *self._steps(expr.steps)], SUM
            case x.Edge():
                return applied(expr.end, [self.entry(expr.set)]), ATOM
            case x.Ord():
                self.used.add("ord")
                return applied("ord", [self.expr(expr.member)]), ATOM
            case x.Numeral():
                return self._form(expr.member)
            case x.PeriodFact():
                return applied(expr.function, [self.expr(expr.member)]), ATOM
            case x.During():
                sign = relation(r"\in", boxes.ANYWHERE)
                return [*self.expr(expr.member), sign, *self.expr(expr.outer)], COMPARE
            case x.DatePlace():
                return self._form(expr.date)
            case x.Count():
                return fenced(self.entry(expr.set), r"\lvert", r"\rvert"), ATOM
            case x.Ref():
                return self.entry(expr.name, expr.subscripts), POWER
            case x.Fallback() if build.is_number(expr.otherwise, 0):
                self.used.add("zero")
                return self._form(expr.ref)
            case x.Fallback():
                self.used.add("else")
                otherwise = [word(" else ", boxes.TERM), *self.expr(expr.otherwise)]
                return fenced([*self.expr(expr.ref), *otherwise]), ATOM
            case x.ScenarioValue(scenario=None):
                return [word("the time taken")], PRODUCT
            case x.ScenarioValue():
                return self.quoted(f"{expr.scenario}.{expr.name}"), ATOM
            case x.Add():
                rest = self._terms(expr)[1:]
                return [Box("-", 0.78), *rest] if expr.negated[0] else rest, SUM
            case x.Arithmetic():
                return self._arithmetic(expr)
            case x.Call():
                return self._call(expr)
            case x.AsNumber():
                self.used.add("truth")
                return fenced(self.expr(expr.condition, QUANTIFIED), r"\lbrack", r"\rbrack"), ATOM
            case x.Compare():
                sign = relation(SIGNS[expr.op])
                return [*self.expr(expr.left), sign, *self.expr(expr.right)], COMPARE
            case x.In():
                return self._within(expr.elements, expr.set, r"\in"), COMPARE
            case x.Not(operand=x.In() as inside):
                return self._within(inside.elements, inside.set, r"\notin"), COMPARE
            case x.Not():
                return [Box(r"\lnot", 0.67), *self.expr(expr.operand, POWER)], COMPARE
            case x.Logic():
                joint = word(f" {expr.op} ", boxes.CLAUSE)
                rows = (self.expr(operand, COMPARE) for operand in expr.operands)
                joined = [box for row in rows for box in (joint, *row)][1:]
                return joined, AND if expr.op == "and" else OR
            case x.If():
                return self._choice(expr)
            case x.Aggregate():
                return self._aggregate(expr)
            case x.Bound():
                return self._form(expr.value)
            case _:
                assert_never(expr)

    def _terms(self, total: x.Add) -> Math:
        row: Math = []
        for term, negated in zip(total.terms, total.negated, strict=True):
            row += [_sign(negated), *self.expr(term, OPEN)]
        return row

    def _steps(self, steps: Expr) -> Math:
        if isinstance(steps, x.Add):
            return self._terms(steps)
        if isinstance(steps, x.Number):
            return [_sign(steps.value < 0), *number(abs(steps.value))]
        return [_sign(False), *self.expr(steps, OPEN)]

    def _fits(self, *rows: Math) -> bool:
        return max(map(width, rows)) <= 0.7 * self.room

    def _arithmetic(self, expr: x.Arithmetic) -> tuple[Math, int]:
        # Each side is set once and bracketed afterwards, or nesting would take exponential time.
        (left, left_binds), (right, right_binds) = self._form(expr.left), self._form(expr.right)
        if expr.op == "^":
            size = boxes.script_width(right)
            if size > self.room / 4 or any(box.tall for box in right):
                return applied("pow", [left, right]), ATOM
            *base, last = left if left_binds == ATOM else fenced(left)
            raised = replace(last, tex=f"{last.tex}^{{{tex(right)}}}", width=last.width + size)
            return [*base, raised], POWER
        if expr.op == "/" and self._fits(left, right):
            size = max(width(left), width(right)) + 0.25
            command = "dfrac" if any(box.tall for box in left + right) else "frac"
            return [Box(rf"\{command}{{{tex(left)}}}{{{tex(right)}}}", size, tall=True)], POWER
        left = fenced(left) if left_binds < PRODUCT else left
        if expr.op == "/":
            right = fenced(right) if right_binds < POWER else right
            return [*left, Box("/", 0.5, cost=boxes.FACTOR), *right], OPEN
        right = fenced(right) if right_binds < OPEN else right
        return [*left, _TIMES, *right], OPEN if right_binds == OPEN else PRODUCT

    def _call(self, call: x.Call) -> tuple[Math, int]:
        arguments = [self.expr(argument) for argument in call.arguments]
        symbol, only = FUNCTIONS[call.function].symbol, arguments[0]
        if symbol.form == "fences":
            return fenced(listed(arguments), *symbol.tex), ATOM
        if symbol.form == "radical" and self._fits(only):
            tall = any(box.tall for box in only)
            return [Box(rf"\sqrt{{{tex(only)}}}", width(only) + 1.1, tall=tall)], POWER
        return applied(call.function, arguments), ATOM

    def _choice(self, choice: x.If) -> tuple[Math, int]:
        cases: list[tuple[Math, Math]] = []
        rest: Expr = choice
        while isinstance(rest, x.If):
            start = word("else if " if cases else "if ")
            cases.append((self.expr(rest.then), [start, *self.expr(rest.condition, OR)]))
            rest = rest.otherwise
        cases.append((self.expr(rest), [word("otherwise")]))
        size = max(width(value) for value, _ in cases) + max(width(test) for _, test in cases) + 2.2
        if size <= 0.8 * self.room and len(cases) <= 8:
            rows = r" \\ ".join(f"{tex(value)} & {tex(test)}" for value, test in cases)
            # Cases have no right edge, so a term that followed them would seem to be in one.
            return [Box(rf"\begin{{cases}} {rows} \end{{cases}}", size, tall=True)], SUM
        space = word(" ", boxes.FACTOR)
        return fenced(listed([*value, space, *test] for value, test in cases)), ATOM

    def _aggregate(self, total: x.Aggregate) -> tuple[Math, int]:
        symbol = REDUCTIONS[total.function].symbol
        if symbol.form == "quantifier":
            sign = Box(symbol.tex[0], 0.56)
            body = fenced(self.expr(total.body, QUANTIFIED))
            over = boxes.nested(self.domain(total.domain))
            return [sign, *over, word(" "), *boxes.starting(body, boxes.ITEM)], QUANTIFIED
        body = boxes.nested(self.expr(total.body, OPEN))
        name = Box(symbol.tex[0], 1.45) if symbol.form == "operator" else _function(total.function)
        limits = [self._binder(binder) for binder in total.domain.binders]
        tests = build.conjuncts(total.domain.where)
        limits += [self.expr(test, COMPARE if tests[1:] else OR) for test in tests]
        stack = [line for row in limits for line in boxes.lines(row, self.room / 2, 0)]
        below = r" \\ ".join(map(tex, stack))
        below = rf"\substack{{{below}}}" if stack[1:] else below
        operator = name.tex if symbol.form == "operator" else rf"\mathop{{{name.tex}}}"
        size = max([name.width, *map(boxes.script_width, stack)])
        return [Box(rf"{operator}\limits_{{{below}}}", size, 0.34, tall=True), *body], OPEN


def _sign(negated: bool) -> Box:
    return Box("-" if negated else "+", 0.78, 0.45, boxes.TERM)
