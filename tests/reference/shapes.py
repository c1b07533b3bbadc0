"""What the declarations alone say of an expression: whether it is data, and whether whole."""

from tests.reference.constructs import CONSTRUCTS
from tests.reference.reading import names_in
from tests.reference.values import is_whole


class Shapes:
    def __init__(self, model, is_merged):
        self.model, self.is_merged = model, is_merged
        self._has_vars = {}
        self._apart = Shapes(model, is_merged=False) if is_merged else self

    def _find(self, name):
        known = self.model.declarations
        is_declared = name in known or name.rpartition(".")[0] in known
        return self.model.find(name) if is_declared else (None, "")

    def has_vars(self, expr):
        if id(expr) not in self._has_vars:
            self._has_vars[id(expr)] = any(map(self._is_decided, names_in(expr)))
        return self._has_vars[id(expr)]

    def has_own_vars(self, expr):
        """Whether it has vars even when what a centre receives counts as data."""
        return self._apart.has_vars(expr)

    def _is_decided(self, name):
        found, _ = self._find(name)
        if found is None or found.kind in ("set", "periods"):
            return False
        if found.kind == "receive" and not self.is_merged:
            return False
        if found.kind == "discount":
            return self.has_vars(found.clauses["quantity"])
        return found.kind == "var" or found.kind in CONSTRUCTS or self.has_vars(found.body)

    def is_whole(self, expr):
        """Whether it is made of whole numbers and of `integer` and `binary` declarations."""
        match expr:
            case ("constant", value):
                return is_whole(value)
            case ("name", name, _):
                return self._is_declared_whole(name)
            case (
                ("call", "sum", (argument,))
                | ("reduce", "sum", argument, _)
                | ("unary", _, argument)
            ):
                return self.is_whole(argument)
            case (
                ("add", parts, _)
                | ("arithmetic", "*", *parts)
                | ("fallback", *parts)
                | ("if", _, *parts)
            ):
                return all(map(self.is_whole, parts))
        return False

    def _is_declared_whole(self, name):
        found, part = self._find(name)
        if found.kind in ("switch", "lots") or part == "chosen":
            return True
        if {"integer", "binary", "bool"} & set(found.type):
            return True
        is_expression = found.kind == "let" or (found.kind == "receive" and self.is_merged)
        return is_expression and self.is_whole(found.body)
