"""How large an expression would be once its products of vars are multiplied out."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.build import is_number
from spec_compiler.ir.walk import children

# Beyond either of these, products are long: they are taken a factor at a time, not multiplied out.
MOST_REFERENCES = 1000
MOST_FACTORS = 24


class Growth(NamedTuple):
    """The size of an expression as written out. A `sum` over a set counts as its body."""

    terms: int
    references: int  # to vars, in all the terms
    degree: int  # the most vars in one term
    is_binary: bool  # all its vars are binaries

    @property
    def is_single(self) -> bool:
        """Whether it is one term with one var."""
        return self.terms == 1 and self.degree == 1


_DATA = Growth(terms=1, references=0, degree=0, is_binary=True)


class Gauge:
    """Measures expressions, through the lets that they name. Each node is measured once."""

    def __init__(self, declaration: Callable[[str], d.Decl]) -> None:
        self._declaration = declaration
        self._measured: dict[int, tuple[x.Expr, Growth]] = {}  # holding a node keeps its `id`

    def growth(self, expr: x.Expr) -> Growth:
        if id(expr) not in self._measured:
            self._measured[id(expr)] = expr, self._measure(expr)
        return self._measured[id(expr)][1]

    def grows(self, expr: object) -> bool:
        """Whether it is a product of vars, other than one term times a linear expression."""
        if type(expr) is not x.Arithmetic:
            return False
        left = self.growth(expr.left)
        right = self.growth(expr.right)
        if not (left.degree and right.degree):
            return False
        return left.degree + right.degree > 2 or not (left.is_single or right.is_single)

    def is_long(self, expr: x.Expr) -> bool:
        """Whether its products together would grow too much by being multiplied out."""
        products = [*self._growing(expr)]
        if any(product.degree > MOST_FACTORS for product in products):
            return True
        return sum(product.references for product in products) > MOST_REFERENCES

    def _growing(self, node: Any) -> Iterator[Growth]:
        """The outermost products that grow."""
        if self.grows(node):
            yield self.growth(node)
        elif type(node) is not x.Domain:
            for child in children(node):
                yield from self._growing(child)

    def _measure(self, expr: x.Expr) -> Growth:
        match expr:
            case x.Ref(variable=True):
                return self._of_reference(expr)
            case x.Add():
                return _sum([self.growth(term) for term in expr.terms])
            case x.Call():
                return _sum([self.growth(argument) for argument in expr.arguments])
            case x.If(then=first, otherwise=second) | x.Fallback(ref=first, otherwise=second):
                branches = [branch for branch in (first, second) if not is_number(branch, 0)]
                return _sum([self.growth(branch) for branch in branches])
            case x.Aggregate():
                return self.growth(expr.body)
            case x.Arithmetic():
                return _product(self.growth(expr.left), self.growth(expr.right))
        return _DATA

    def _of_reference(self, ref: x.Ref) -> Growth:
        declared = self._declaration(ref.name)
        if isinstance(declared, d.Let | d.Objective):
            return self.growth(declared.expr)
        if isinstance(declared, d.Var):
            return Growth(terms=1, references=1, degree=1, is_binary=declared.type == "binary")
        return _DATA


def _sum(parts: list[Growth]) -> Growth:
    if not any(part.degree for part in parts):
        return _DATA
    return Growth(
        terms=sum(part.terms for part in parts),
        references=sum(part.references for part in parts),
        degree=max(part.degree for part in parts),
        is_binary=all(part.is_binary for part in parts),
    )


def _product(left: Growth, right: Growth) -> Growth:
    return Growth(
        terms=left.terms * right.terms,
        references=left.references * right.terms + right.references * left.terms,
        degree=left.degree + right.degree,
        is_binary=left.is_binary and right.is_binary,
    )
