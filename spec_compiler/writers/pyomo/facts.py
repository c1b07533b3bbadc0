"""What the declarations alone tell about an expression, which lets its Python be simpler."""

import math
from collections.abc import Collection

from spec_compiler.diagnostics import Span
from spec_compiler.functions import REDUCTIONS
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import reads_itself
from spec_compiler.reformulation.wholeness import is_whole as is_whole_number


class Facts:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._constant: dict[str, bool] = {}  # whether each let may have a constant part
        self.recurrences: dict[Span, list[str]] = {}  # each statement's params that read themselves
        for param in filter(reads_itself, model.declarations):
            self.recurrences.setdefault(param.span, []).append(param.name)

    def is_whole(self, expr: x.Expr) -> bool:
        return is_whole_number(self.model.named.__getitem__, expr)

    def always_has_var(self, expr: x.Expr) -> bool:
        match expr:
            case x.Ref():
                return expr.variable and isinstance(self.model.named[expr.name], d.Var)
            case x.Add():
                return any(map(self.always_has_var, expr.terms))
            case x.Arithmetic():
                return self.always_has_var(expr.left) or self.always_has_var(expr.right)
            case _:
                return False

    def is_never_a_number(self, expr: x.Expr, filled: Collection[str]) -> bool:
        """Whether its Python is sure to give a Pyomo expression. `filled` sets have members."""
        match expr:
            case x.Ref():
                return expr.variable and not isinstance(self.model.named[expr.name], d.Param)
            case x.Add():
                return any(self.is_never_a_number(term, filled) for term in expr.terms)
            case x.Arithmetic():
                return any(self.is_never_a_number(side, filled) for side in (expr.left, expr.right))
            case x.Fallback(ref=first, otherwise=second) | x.If(then=first, otherwise=second):
                return all(self.is_never_a_number(one, filled) for one in (first, second))
            case x.Aggregate(domain=domain):
                sets = [b for b in domain.binders if isinstance(b, x.SetBinder) and b.set in filled]
                is_whole = len(sets) == len(domain.binders) and domain.where is None
                selects = sum(len(binder.indices) for binder in sets) > len(domain.indices)
                return is_whole and not selects and self.is_never_a_number(expr.body, filled)
        return False

    def is_stored(self, ref: x.Ref) -> bool:
        """Whether it reads a plain dict at plain indices, so that `.get` cannot fail."""
        found = self.model.named[ref.name]
        plain = all(isinstance(subscript, x.Index) for subscript in ref.subscripts)
        is_dict = isinstance(found, d.Param) and found.default is None and not reads_itself(found)
        return is_dict and plain and bool(ref.subscripts)

    def has_noise(self, left: x.Expr, right: x.Expr) -> bool:
        """Whether they are numbers that a plain comparison might get wrong."""
        sides = (left, right)
        exact = any(isinstance(s, x.Number) and abs(s.value) in (0, math.inf) for s in sides)
        return self._is_number(left) and not exact and not all(map(self.is_whole, sides))

    def _is_number(self, expr: x.Expr) -> bool:
        match expr:
            case x.Ref():
                found = self.model.named[expr.name]
                return not isinstance(found, d.Param) or found.type in ("number", "integer")
            case x.Fallback():
                return self._is_number(expr.ref)
            case x.If():
                return self._is_number(expr.then)
            case x.Aggregate():
                return REDUCTIONS[expr.function].sort == "number"
        counts = x.Ord | x.Numeral | x.Count | x.PeriodFact | x.AsNumber
        return isinstance(expr, counts | x.Number | x.Add | x.Arithmetic | x.Call | x.Bound)

    def is_range(self, root: str) -> bool:
        """Whether a root set is a range of whole numbers, so that arithmetic can step it."""
        return isinstance(self.model.set(root).source, d.Interval)

    def may_have_constant(self, expr: x.Expr) -> bool:
        """Whether a term may add a number other than 0 to the vars that it has."""
        match expr:
            case x.Ref() if expr.variable:
                found = self.model.named[expr.name]
                if isinstance(found, d.Let | d.Objective) and expr.name not in self._constant:
                    self._constant[expr.name] = self.may_have_constant(found.expr)
                return self._constant.get(expr.name, False)
            case x.Fallback():
                return any(map(self.may_have_constant, (expr.ref, expr.otherwise)))
            case x.If():
                return any(map(self.may_have_constant, (expr.then, expr.otherwise)))
            case x.Add():
                return any(map(self.may_have_constant, expr.terms))
            case x.Arithmetic():
                return self.may_have_constant(expr.left) and self.may_have_constant(expr.right)
            case x.Aggregate(function="sum"):
                return self.may_have_constant(expr.body)
        return not build.is_number(expr, 0)
