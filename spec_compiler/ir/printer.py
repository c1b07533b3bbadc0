"""Expressions and domains as spec text."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import assert_never

from spec_compiler.ir import expressions as x
from spec_compiler.ir.expressions import Domain, Expr

# How tightly each form binds; a part that binds less than its place needs gets brackets.
IF, OR, AND, NOT, COMPARE, SUM, PRODUCT, SIGN, POWER, ATOM = range(10)
WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")


def is_whole(key: str) -> bool:
    """Whether a member is a whole number in its one plain spelling: `12`, but not `012`."""
    return WHOLE.fullmatch(key) is not None


def plain_member(key: str) -> str | int:
    """A member as results and generated Python hold it."""
    return int(key) if is_whole(key) else key


def number_text(value: float) -> str:
    if math.isfinite(value) and value == int(value) and abs(value) < 1e15:
        return str(int(value))
    return repr(float(value))


def quoted(text: str) -> str:
    for plain, escaped in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("\r", "\\r")):
        text = text.replace(plain, escaped)
    return f'"{text}"'


def member_text(key: str) -> str:
    return key if is_whole(key) else quoted(key)


@dataclass(frozen=True)
class Printer:
    """`name` and `index` give the spelling of a declaration's and an index's name."""

    name: Callable[[str], str] = str
    index: Callable[[str], str] = str

    def expr(self, expr: Expr, needs: int = IF) -> str:
        text, binds = self._form(expr)
        return f"({text})" if binds < needs else text

    def domain(self, domain: Domain) -> str:
        binders = ", ".join(map(self._binder, domain.binders))
        return binders if domain.where is None else f"{binders} where {self.expr(domain.where, OR)}"

    def row(self, elements: Iterable[Expr], needs: int = SUM) -> str:
        """One element, or a tuple of several."""
        first, *others = elements
        return f"({self._list([first, *others])})" if others else self.expr(first, needs)

    def _list(self, items: Iterable[Expr]) -> str:
        return ", ".join(self.expr(item) for item in items)

    def _binder(self, binder: x.Binder) -> str:
        if isinstance(binder, x.RangeBinder):
            low, high = self.expr(binder.low, SUM), self.expr(binder.high, SUM)
            return f"{self.expr(binder.index)} in {low}..{high}"
        return f"{self.row(binder.indices)} in {self.name(binder.set)}"

    def _form(self, expr: Expr) -> tuple[str, int]:
        match expr:
            case x.Number():
                return number_text(expr.value), SIGN if expr.value < 0 else ATOM
            case x.Truth():
                return str(expr.value).lower(), ATOM
            case x.Text():
                return quoted(expr.value), ATOM
            case x.Member():
                return member_text(expr.key), ATOM
            case x.Index():
                return self.index(expr.name), ATOM
            case x.Shift():
                return self.expr(expr.base, SUM) + self._steps(expr.steps), SUM
            case x.Edge():
                return f"{expr.end}({self.name(expr.set)})", ATOM
            case x.Ord():
                return f"ord({self.expr(expr.member)})", ATOM
            case x.Numeral():
                return f"number({self.expr(expr.member)})", ATOM
            case x.PeriodFact():
                return f"{expr.function}({self.expr(expr.member)})", ATOM
            case x.During():
                return f"{self.expr(expr.member, SUM)} in {self.expr(expr.outer, SUM)}", COMPARE
            case x.DatePlace():
                return self._form(expr.date)
            case x.Count():
                return f"count({self.name(expr.set)})", ATOM
            case x.Ref():
                subscripts = f"[{self._list(expr.subscripts)}]" if expr.subscripts else ""
                return self.name(expr.name) + subscripts, ATOM
            case x.Fallback():
                return f"({self.expr(expr.ref)} else {self.expr(expr.otherwise)})", ATOM
            case x.ScenarioValue():
                return f"{expr.scenario}.{expr.name}" if expr.scenario else expr.name, ATOM
            case x.Add():
                text = self._terms(expr)
                first = text[3:] if text.startswith(" + ") else f"-{text[3:]}"
                return first, SUM
            case x.Arithmetic(op="^"):
                return f"{self.expr(expr.left, ATOM)} ^ {self.expr(expr.right, SIGN)}", POWER
            case x.Arithmetic():
                left, right = self.expr(expr.left, PRODUCT), self.expr(expr.right, SIGN)
                return f"{left} {expr.op} {right}", PRODUCT
            case x.Call():
                return f"{expr.function}({self._list(expr.arguments)})", ATOM
            case x.AsNumber():
                return f"({self.expr(expr.condition)})", ATOM
            case x.Compare():
                text = f"{self.expr(expr.left, SUM)} {expr.op} {self.expr(expr.right, SUM)}"
                return text, COMPARE
            case x.In():
                return f"{self.row(expr.elements)} in {self.name(expr.set)}", COMPARE
            case x.Logic():
                binds = AND if expr.op == "and" else OR
                return f" {expr.op} ".join(self.expr(o, binds + 1) for o in expr.operands), binds
            case x.Not():
                return f"not {self.expr(expr.operand, NOT)}", NOT
            case x.If():
                condition, then = self.expr(expr.condition, OR), self.expr(expr.then, OR)
                return f"if {condition} then {then} else {self.expr(expr.otherwise)}", IF
            case x.Aggregate():
                body = self.expr(expr.body, OR)
                return f"{expr.function}({body} for {self.domain(expr.domain)})", ATOM
            case x.Bound():
                return self._form(expr.value)
            case _:
                assert_never(expr)

    def _terms(self, total: x.Add) -> str:
        return "".join(
            f" {'-' if negated else '+'} {self.expr(term, PRODUCT)}"
            for term, negated in zip(total.terms, total.negated, strict=True)
        )

    def _steps(self, steps: Expr) -> str:
        if isinstance(steps, x.Add):
            return self._terms(steps)
        if isinstance(steps, x.Number) and steps.value < 0:
            return f" - {number_text(-steps.value)}"
        return f" + {self.expr(steps, PRODUCT)}"


def show(expr: Expr) -> str:
    """An expression as text, for people to read. ir/identity.py compares expressions."""
    return Printer().expr(expr)
