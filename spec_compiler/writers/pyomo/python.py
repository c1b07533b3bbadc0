"""Expressions as Python.

Sets, vars and lets are components of the Pyomo model `m`; params are plain dicts. Periods that are
a range of whole numbers are stepped by arithmetic, and all others by their positions.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import assert_never

from spec_compiler.diagnostics import Span
from spec_compiler.functions import FUNCTIONS, REDUCTIONS
from spec_compiler.functions.definition import Python as PythonForm
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import identity, same
from spec_compiler.ir.model import Model
from spec_compiler.ir.printer import (
    AND,
    ATOM,
    COMPARE,
    IF,
    NOT,
    OR,
    POWER,
    PRODUCT,
    SIGN,
    SUM,
    is_whole,
    number_text,
)
from spec_compiler.ir.substitution import domain_test
from spec_compiler.ir.walk import descendants, has_vars, size
from spec_compiler.limits import Budget, Limits
from spec_compiler.writers.pyomo.facts import Facts
from spec_compiler.writers.pyomo.helpers import with_needs
from spec_compiler.writers.pyomo.identifiers import Identifiers
from spec_compiler.writers.pyomo.loops import loops, tuple_text

Form = tuple[str, int]
_LONGEST_SUM = 100  # Python's compiler recurses on `a + b + ...`, so longer sums are lists
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_FORGIVING = {
    "==": "equal",
    "!=": "differs",
    "<": "below",
    "<=": "at_most",
    ">": "above",
    ">=": "at_least",
}


class Python:
    """`tables` collects the look-up tables that the text so far needs to have defined before it."""

    def __init__(
        self,
        model: Model,
        centre: str | None,
        names: Callable[[str | None], Identifiers],
        limits: Limits,
    ) -> None:
        self.model, self.centre, self._names_in = model, centre, names
        self.names = names(centre)
        self.helpers: set[str] = set()
        self.aliased: set[str] = set()  # helpers whose names the spec also uses
        self.senders: dict[str, None] = {}
        self.tables: list[tuple[str, str]] = []
        self._defined: dict[Hashable, str] = {}
        self.scope: list[str] = []  # the indices that are bound here
        self._known: list[Hashable] = []  # memberships that the enclosing binders make sure of
        self.facts = Facts(model)
        self.named_terms: dict[int, str] = {}  # by `id`, the terms that the rule has as locals
        self._limits = limits
        self.begin(model.span)

    def begin(self, statement: Span) -> None:
        self._budget = Budget(self._limits, statement, "terms in the Python for this statement")
        self.unfinished = self.facts.recurrences.get(statement, [])

    def helper(self, name: str) -> str:
        self.helpers |= with_needs(name.partition(".")[0])
        if name not in self.names.hidden_helpers:
            return name
        self.aliased.add(name)
        return f"_{name}"

    def table(self, wish: str, value: str, signature: Hashable = None) -> str:
        """The name of a value that is worked out once, before its first use."""
        if (signature := signature or value) not in self._defined:
            self._defined[signature] = self.names.local(wish)
            self.tables.append((self._defined[signature], value))
        return self._defined[signature]

    def component(self, name: str) -> str:
        found = self.model.named[name]
        if isinstance(found, d.Param):
            return self.names.declared[name]
        if isinstance(found, d.Set) or found.centre in (None, self.centre):
            return f"m.{self.names.declared[name]}"
        assert found.centre is not None
        self.senders[found.centre] = None
        return f"{self.names.centres[found.centre]}.{self._names_in(found.centre).declared[name]}"

    def expr(self, expr: x.Expr, needs: int = IF) -> str:
        return _bracketed(self._form(expr), needs)

    def whole(self, expr: x.Expr, what: str, needs: int = IF) -> str:
        """A number that must be whole, which the module checks unless that is sure."""
        if self.facts.is_whole(expr):
            return self.expr(expr, needs)
        return f"{self.helper('whole')}({self.expr(expr)}, {what!r})"

    def side(self, expr: x.Expr, needs: int = IF) -> str:
        """One side of a row that has vars. A solver cannot tell noise in its constant."""
        return _bracketed(
            self._plain_sum(expr) if isinstance(expr, x.Add) else self._form(expr), needs
        )

    def key(self, elements: Sequence[x.Expr]) -> str:
        """One member, or a tuple of several."""
        return tuple_text([self.expr(element, SUM) for element in elements])

    @contextmanager
    def under(self, domain: x.Domain) -> Iterator[None]:
        scope, known = len(self.scope), len(self._known)
        self.scope += [index.name for index in domain.indices]
        self._known += map(
            identity, build.conjuncts(domain_test(domain, domain.indices, self.scope))
        )
        yield
        del self.scope[scope:], self._known[known:]

    def ordinal(self, member: x.Expr) -> Form:
        """Something that orders members as their root set does."""
        return (
            self._form(member)
            if self.facts.is_range(x.root_of(member) or "")
            else self.position(member)
        )

    def position(self, member: x.Expr) -> Form:
        match member:
            case x.DatePlace():
                periods, key = self.component(member.root), calendar_key("start", member.root)
                arguments = f"{periods}, data.get({key!r}), {self.expr(member.date)}"
                if isinstance(member.date, x.Ref):
                    spellings = calendar_key(f"{member.date.name} as days", member.root)
                    arguments += f", data.get({spellings!r})"
                place = f"{self.helper('date_place')}({arguments})"
                return self.table("place", place) if type(member.date) is x.Text else place, ATOM
            case x.Shift():
                return _bracketed(self.position(member.base), SUM) + self._steps(member.steps), SUM
            case x.If():
                then, otherwise = self.position(member.then), self.position(member.otherwise)
                return _choice(then, self.expr(member.condition, OR), otherwise)
            case x.Fallback():
                then, otherwise = self.position(member.ref), self.position(member.otherwise)
                return _choice(then, self._exists(member.ref) or "True", otherwise)
        return f"{self.component(x.root_of(member) or '')}.ord({self.expr(member)})", ATOM

    def _steps(self, steps: x.Expr) -> str:
        if self.facts.is_whole(steps):
            return self._terms(steps)
        back = isinstance(steps, x.Add) and all(steps.negated)
        count = self.whole(build.negate(steps) if back else steps, "a step along the periods")
        return f" {'-' if back else '+'} {count}"

    def _terms(self, steps: x.Expr) -> str:
        if isinstance(steps, x.Number) and steps.value < 0:
            return f" - {number_text(-steps.value)}"
        terms = (
            zip(steps.terms, steps.negated, strict=True)
            if isinstance(steps, x.Add)
            else [(steps, False)]
        )
        return "".join(f" {'-' if minus else '+'} {self.expr(t, PRODUCT)}" for t, minus in terms)

    def _form(self, expr: x.Expr) -> Form:
        match expr:
            case x.Number():
                size = (
                    self.helper("math.inf")
                    if math.isinf(expr.value)
                    else number_text(abs(expr.value))
                )
                return (f"-{size}", SIGN) if expr.value < 0 else (size, ATOM)
            case x.Truth() | x.Text():
                return repr(expr.value), ATOM
            case x.Member():
                return (expr.key, SIGN) if is_whole(expr.key) else (repr(expr.key), ATOM)
            case x.Index():
                return self.names.index(expr.name), ATOM
            case x.Shift():
                return self._shift(expr)
            case x.Edge():
                return f"{self.component(expr.set)}.{expr.end}()", ATOM
            case x.Ord():
                return self.position(expr.member)
            case x.Numeral() if self.facts.is_range(x.root_of(expr.member) or ""):
                return self._form(expr.member)
            case x.Numeral():
                return f"float({self.expr(expr.member)})", ATOM
            case x.PeriodFact():
                facts = self._calendar(expr.function, expr.member)
                return f"{facts}[{self.expr(expr.member)}]", ATOM
            case x.During():
                wanted = (("start", expr.member), ("start", expr.outer), ("end", expr.outer))
                dates = (f"{self._calendar(part, t)}.get({self.expr(t)})" for part, t in wanted)
                return f"{self.helper('during')}({', '.join(dates)})", ATOM
            case x.DatePlace():
                return self.position(expr)
            case x.Count():
                return f"len({self.component(expr.set)})", ATOM
            case x.Ref():
                return self._reference(expr, [self.expr(s) for s in expr.subscripts]), ATOM
            case x.Fallback() if id(expr) in self.named_terms:
                return self.named_terms[id(expr)], ATOM
            case x.Fallback():
                return self._fallback(expr)
            case x.ScenarioValue():
                raise AssertionError("only KPIs and expectations name outcomes")
            case x.Add():
                return self._sum(expr)
            case x.Arithmetic(op="^"):
                return f"{self.expr(expr.left, ATOM)} ** {self.expr(expr.right, SIGN)}", POWER
            case x.Arithmetic():
                left, right = self.expr(expr.left, PRODUCT), self.expr(expr.right, SIGN)
                return f"{left} {expr.op} {right}", PRODUCT
            case x.Call():
                name = self._callee(FUNCTIONS[expr.function].python)
                return f"{name}({', '.join(map(self.expr, expr.arguments))})", ATOM
            case x.AsNumber():
                return f"int({self.expr(expr.condition)})", ATOM
            case x.Compare():
                return self._compare(expr, expr.op)
            case x.In():
                return self._membership(expr, "in"), COMPARE
            case x.Logic():
                binds = AND if expr.op == "and" else OR
                return f" {expr.op} ".join(self.expr(o, NOT) for o in expr.operands), binds
            case x.Not(operand=x.In() as test):
                return self._membership(test, "not in"), COMPARE
            case x.Not(operand=x.Compare() as comparison):
                return self._compare(comparison, _OPPOSITE[comparison.op])
            case x.Not():
                return f"not {self.expr(expr.operand, ATOM)}", NOT
            case x.If():
                then, otherwise = self._form(expr.then), self._form(expr.otherwise)
                return _choice(then, self.expr(expr.condition, OR), otherwise)
            case x.Aggregate():
                return self._aggregate(expr), ATOM
            case x.Bound():
                return self._form(expr.value)
            case _:
                assert_never(expr)

    def _calendar(self, part: str, period: x.Expr) -> str:
        root = x.root_of(period) or ""
        wish = f"{self.names.declared[root].lower()}_{part}"
        return self.table(wish, f"data[{calendar_key(part, root)!r}]")

    def _shift(self, expr: x.Shift) -> Form:
        if self.facts.is_range(expr.root):
            return self.expr(expr.base, SUM) + self._steps(expr.steps), SUM
        periods, period_at = self.component(expr.root), self.helper("period_at")
        if isinstance(expr.base, x.If | x.Fallback | x.Shift):
            return f"{period_at}({periods}, {self.position(expr)[0]})", ATOM
        base, steps = self.expr(expr.base), self.whole(expr.steps, "a step along the periods")
        return f"{self.helper('shift')}({periods}, {base}, {steps})", ATOM

    def _reference(self, ref: x.Ref, subscripts: list[str]) -> str:
        found, name = self.model.named[ref.name], self.component(ref.name)
        text = f"{name}[{', '.join(subscripts)}]" if subscripts else name
        if not isinstance(found, d.Param):
            text += ".expr" if isinstance(found, d.Objective) else ""
            is_optimum = not ref.variable and isinstance(found, d.Let) and found.rank is not None
            return text if name.startswith("m.") and not is_optimum else f"pyo.value({text})"
        return text

    def _tests(self, ref: x.Ref) -> list[x.Expr]:
        """What is not yet sure about a reference being inside its domain."""
        test = domain_test(self.model.named[ref.name].domain, ref.subscripts, self.scope)
        # The test repeats the subscripts and the domain, which may hold another `else`.
        if test is not None and any(type(n) is x.Fallback for n in descendants(test)):
            self._budget.spend(size(test))
        return [part for part in build.conjuncts(test) if identity(part) not in self._known]

    def _exists(self, ref: x.Ref) -> str | None:
        test = build.both(self._tests(ref))
        return None if test is None else self.expr(test, OR)

    def _fallback(self, expr: x.Fallback) -> Form:
        ref = expr.ref
        match self._tests(ref):
            case [
                x.In(
                    elements=(x.Shift(base=x.Index() as t, steps=x.Number(value=-1)) as step,)
                ) as test
            ] if test.set == t.root:
                periods, now = self.component(t.root), self.expr(t)
                before = f"{now} - 1" if self.facts.is_range(t.root) else f"{periods}.prev({now})"
                keys = [before if same(s, step) else self.expr(s) for s in ref.subscripts]
                first = self.table(
                    f"first_{periods[2:].lower()}", f"{periods}.first() if {periods} else None"
                )
                then = self._reference(ref, keys), ATOM
                return _choice(then, f"{now} != {first}", self._form(expr.otherwise))
        if ref.variable and isinstance(expr.otherwise, x.Number) and self._tests(ref):
            arguments = (
                self.component(ref.name),
                self.key(ref.subscripts),
                self.expr(expr.otherwise),
            )
            return f"{self.helper('entry')}({', '.join(arguments)})", ATOM
        exists = self._exists(ref)
        then = self._form(ref)
        return then if exists is None else _choice(then, exists, self._form(expr.otherwise))

    def _sum(self, expr: x.Add) -> Form:
        constants = [term for term in expr.terms if self.facts.may_have_constant(term)]
        if len(constants) < 2 or self.facts.always_has_var(expr) or self.facts.is_whole(expr):
            return self._plain_sum(expr)
        return f"{self.helper('total')}({self._listed(expr)})", ATOM

    def _listed(self, expr: x.Add) -> str:
        signed = zip(expr.terms, expr.negated, strict=True)
        terms = [f"-{self.expr(t, SIGN)}" if minus else self.expr(t) for t, minus in signed]
        return f"[{', '.join(terms)}]"

    def _plain_sum(self, expr: x.Add) -> Form:
        if len(expr.terms) > _LONGEST_SUM:
            return f"sum({self._listed(expr)})", ATOM
        text = self._terms(expr)
        if text.startswith(" - -"):
            return f"0{text}", SUM
        return text[3:] if text.startswith(" + ") else f"-{text[3:]}", SUM

    def _compare(self, expr: x.Compare, op: str) -> Form:
        sides = (expr.left, expr.right)
        if self.facts.has_noise(*sides):
            return f"{self.helper(_FORGIVING[op])}({', '.join(map(self.expr, sides))})", ATOM
        plain = op in ("==", "!=") and all(
            isinstance(s, x.Index | x.Member | x.Ref | x.Edge) for s in sides
        )
        spell = self._form if x.root_of(expr.left) is None or plain else self.ordinal
        left, right = (_bracketed(spell(side), SUM) for side in sides)
        return f"{left} {op} {right}", COMPARE

    def _membership(self, test: x.In, op: str) -> str:
        members = self.component(test.set)
        # A plain set answers ten times as fast as a Pyomo one.
        return (
            f"{self.key(test.elements)} {op} {self.table(f'{members[2:]}_set', f'set({members})')}"
        )

    def _callee(self, form: PythonForm) -> str:
        is_builtin = not form.source and "." not in form.name
        return form.name if is_builtin else self.helper(form.name)

    def _aggregate(self, expr: x.Aggregate) -> str:
        if expr.function == "sum" and has_vars(expr.body):
            name = "pyo.quicksum"
        elif expr.function == "sum" and not self.facts.is_whole(expr.body):
            name = self.helper("total")
        else:
            name = self._callee(REDUCTIONS[expr.function].python)
        clauses = loops(self, expr.domain)
        with self.under(expr.domain):
            return f"{name}({self.expr(expr.body)} {clauses})"


def calendar_key(part: str, root: str) -> str:
    """Where the module's data has the dates of some periods. No declaration can be so named."""
    return f"{part} of {root}"


def _bracketed(form: Form, needs: int) -> str:
    return f"({form[0]})" if form[1] < needs else form[0]


def _choice(then: Form, condition: str, otherwise: Form) -> Form:
    return f"{_bracketed(then, OR)} if {condition} else {otherwise[0]}", IF
