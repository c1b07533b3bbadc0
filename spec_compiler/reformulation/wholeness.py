"""Whether a quantity is sure to be a whole number, by the declarations alone."""

from collections.abc import Callable

from spec_compiler.functions import FUNCTIONS, REDUCTIONS
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x


def is_whole(named: Callable[[str], d.Decl], expr: x.Expr) -> bool:
    known: dict[str, bool] = {}

    def whole(*parts: x.Expr) -> bool:
        return all(map(test, parts))

    def declared(found: d.Decl) -> bool:
        match found:
            case d.Var():
                return found.type != "continuous"
            case d.Let(integer=True):
                return True
            case d.Let() | d.Objective():
                return whole(found.expr)
            case d.Param(source=d.Formula(expr=value), inferred=True):
                return whole(value)
        return isinstance(found, d.Param) and found.type == "integer"

    def test(part: x.Expr) -> bool:
        match part:
            case x.Number():
                return part.value.is_integer()
            case x.AsNumber() | x.Ord() | x.Count() | x.PeriodFact():
                return True
            case x.Numeral():
                root = named(x.root_of(part.member) or "")
                return isinstance(root, d.Set) and isinstance(root.source, d.Interval)
            case x.Call():
                return FUNCTIONS[part.function].whole(part.arguments, test)
            case x.Ref():
                if part.name not in known:
                    known[part.name] = declared(named(part.name))
                return known[part.name]
            case x.Fallback():
                return whole(part.ref, part.otherwise)
            case x.If():
                return whole(part.then, part.otherwise)
            case x.Add():
                return whole(*part.terms)
            case x.Arithmetic(op="*"):
                return whole(part.left, part.right)
            case x.Aggregate():
                return REDUCTIONS[part.function].whole([part.body], test)
            case _:
                return False

    return test(expr)
