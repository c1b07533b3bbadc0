"""What a reformulation works with: the declarations so far, and ways to add more."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

from spec_compiler.diagnostics import SpecError
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.limits import Limits

D = TypeVar("D", bound=d.Decl)


class Context:
    """A declaration is lowered when it is first needed.

    A construct adds its vars before it looks at anything else, so two may refer to each other.
    """

    def __init__(
        self, model: Model, limits: Limits, lower: Callable[["Builder", d.Decl], None]
    ) -> None:
        self.model, self.limits, self._lower = model, limits, lower
        self.core: dict[str, d.Decl] = {}
        self._made: dict[str, list[str]] = {}
        self._faults: dict[str, SpecError] = {}

    def get(self, name: str) -> d.Decl:
        if name not in self.core:
            owner = name if name in self.model.named else name.rpartition(".")[0]
            self._start(owner)
            if name not in self.core:
                raise self._faults[owner]
        return self.core[name]

    def made_for(self, owner: d.Decl) -> list[d.Decl]:
        """The core declarations that stand for a statement."""
        self._start(owner.name)
        return [self.core[name] for name in self._made[owner.name]]

    def add(self, owner: str, declaration: D) -> D:
        self.core[declaration.name] = declaration
        self._made[owner].append(declaration.name)
        return declaration

    def unused_name(self, name: str) -> str:
        if name not in self.core and name not in self.model.named:
            return name
        return fresh_name(name, {*self.core, *self.model.named})

    def _start(self, name: str) -> None:
        if name not in self._made:
            self._made[name] = []
            declaration = self.model.named[name]
            try:
                self._lower(Builder(self, declaration), declaration)
            except SpecError as fault:
                self._faults[name] = fault
                raise


class Builder:
    """Adds the declarations that stand for one statement. A `part` of "" is the statement's own
    name; `public` parts are the ones that the language promises."""

    def __init__(self, context: Context, owner: d.Decl) -> None:
        self.context, self.owner = context, owner

    def keep(self, declaration: D) -> D:
        return self.context.add(self.owner.name, declaration)

    def header(self, part: str, public: bool = False, **fields: Any) -> dict[str, Any]:
        owner = self.owner
        name = f"{owner.name}.{part}" if part else owner.name
        return {
            "name": name if public or not part else self.context.unused_name(name),
            "span": owner.span,
            "centre": owner.centre,
            "domain": owner.domain,
            "doc": "" if part else owner.doc,
            "unit": None if part else owner.unit,
            "origin": owner.title if part else owner.origin,
            "hidden": owner.hidden or bool(part and not public),
        } | fields

    def number(self, value: float) -> x.Number:
        return build.number(value, self.owner.span)

    def var(self, part: str = "", lower: x.Expr | None = None, **fields: Any) -> x.Ref:
        header = self.header(part, public=not fields.get("hidden"), **fields)
        return entry(self.keep(d.Var(**header, lower=lower or self.number(0))))

    def param(self, part: str, value: x.Expr, **fields: Any) -> x.Ref:
        source = d.Formula(expr=value, span=value.span)
        return entry(self.keep(d.Param(**self.header(part, **fields), source=source)))

    def absent(self, part: str) -> x.Ref:
        """A public part that this statement has no use for, and which is therefore 0."""
        return self.param(part, self.number(0), public=True, hidden=True)

    def value(self, expr: x.Expr) -> None:
        self.keep(d.Let(**self.header(""), expr=expr))

    def row(
        self, part: str, left: x.Expr, op: Literal["<=", ">=", "=="], right: x.Expr, **fields: Any
    ) -> None:
        """A row that is not `hidden` gets a shadow price."""
        self.keep(d.Constraint(**self.header(part, **fields), left=left, op=op, right=right))

    def check(self, part: str, condition: x.Expr, message: str, **fields: Any) -> None:
        header = {"code": "bad-value", **self.header(part, **fields)}
        self.keep(d.Check(**header, condition=condition, message=message))


def entry(declaration: d.Var | d.Param) -> x.Ref:
    """A declaration at its own indices."""
    return x.Ref(
        name=declaration.name,
        subscripts=declaration.domain.indices,
        variable=isinstance(declaration, d.Var),
        span=declaration.span,
    )


def names(domain: x.Domain) -> set[str]:
    return {index.name for index in domain.indices}
