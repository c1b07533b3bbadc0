"""What the declarations alone say of an expression: whether it is data, and whether whole."""

from tests.reference.constructs import CONSTRUCTS
from tests.reference.reading import names_in
from tests.reference.values import is_whole


class Shapes:
    def __init__(self, model, is_merged):
        self.model, self.is_merged = model, is_merged
        self._has_vars = {}

    def _find(self, name):
        known = self.model.declarations
        is_declared = name in known or name.rpartition(".")[0] in known
        return self.model.find(name) if is_declared else (None, "")

    def has_vars(self, expr):
        if id(expr) not in self._has_vars:
            self._has_vars[id(expr)] = False  # what a param finds when it reads itself
            self._has_vars[id(expr)] = any(map(self.is_decided, names_in(expr)))
        return self._has_vars[id(expr)]

    def is_decided(self, name):
        found, _ = self._find(name)
        if found is None or found.kind in ("set", "periods"):
            return False
        if found.kind == "receive" and not self.is_merged:
            return False
        if found.kind in ("discount", "curve", "transit"):
            return any(self.has_vars(found.clauses.get(word)) for word in ("quantity", "scheduled"))
        if found.kind == "var" or found.kind in CONSTRUCTS:
            return True
        return any(shapes.has_vars(formula) for shapes, formula in self._formulas(found))

    def _formulas(self, declared):
        """Each formula that may give an entry its value, with the shapes of what it reads."""
        for statement, model in self.model.formulas(declared):
            yield self if model is self.model else Shapes(model, self.is_merged), statement.body

    def is_whole(self, expr):
        """Whether its form makes it whole, given the `integer` and `binary` declarations."""
        if self._is_condition(expr):
            return True
        match expr:
            case ("constant", value):
                return is_whole(value)
            case ("name", name, _):
                return self._is_declared_whole(name)
            case ("call" | "reduce", "ord" | "count" | "floor" | "ceil", *_):
                return True
            case ("call", "round", (_,)):
                return True
            case ("reduce", "sum" | "min" | "max", argument, _) | ("unary", _, argument):
                return self.is_whole(argument)
            case (
                ("add", parts, _)
                | ("call", "sum" | "min" | "max" | "abs", parts)
                | ("arithmetic", "*", *parts)
                | ("fallback", *parts)
                | ("if", _, *parts)
            ):
                return all(map(self.is_whole, parts))
        return False

    def _is_condition(self, expr):
        match expr:
            case ("constant", value):
                return isinstance(value, bool)
            case ("compare" | "in" | "and" | "or", *_) | ("unary", "not", _):
                return True
            case ("call" | "reduce", "any" | "all", *_):
                return True
            case ("fallback", *parts) | ("if", _, *parts):
                return all(map(self._is_condition, parts))
            case ("name", name, _):
                # A computed param with no type takes that of its expression.
                found, _ = self._find(name)
                return found is not None and (
                    "bool" in found.type or (not found.type and self._is_condition(found.body))
                )
        return False

    def _is_declared_whole(self, name):
        found, part = self._find(name)
        if found.kind in ("switch", "lots") or part == "chosen":
            return True
        if {"integer", "binary"} & set(found.type):
            return True
        if found.kind in ("param", "receive"):
            # With no type it is whole only where a merged chain makes it an expression of vars.
            return self.is_decided(name) and all(
                shapes.has_vars(formula) and shapes.is_whole(formula)
                for shapes, formula in self._formulas(found)
            )
        return found.kind == "let" and self.is_whole(found.body)
