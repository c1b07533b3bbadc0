"""What a reformulation works with: the declarations so far, and ways to add more."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeVar

from spec_compiler.diagnostics import Span, SpecError
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.substitution import FreshNames
from spec_compiler.ir.walk import has_vars
from spec_compiler.limits import Limits

D = TypeVar("D", bound=d.Decl)
Relation = Literal["<=", ">=", "=="]


class Cap(NamedTuple):
    """A construct's upper limit on one of its clauses, which other big-Ms may rest on."""

    construct: d.Construct
    quantity: x.Expr
    limit: x.Expr


class Context:
    """A declaration is lowered when it is first needed.

    A construct adds its vars before it looks at anything else, so two may refer to each other.
    `cap_advice` tells a user how to add a `Cap`, for each kind of construct that can have one.
    """

    def __init__(
        self,
        model: Model,
        limits: Limits,
        lower: Callable[["Builder", d.Decl], None],
        caps: Sequence[Cap],
        cap_advice: Mapping[str, str],
    ) -> None:
        self.model, self.limits, self._lower = model, limits, lower
        self.cap_advice = cap_advice
        self.caps: dict[str, list[Cap]] = {}  # by the name of the one var that each limits
        for cap in caps:
            if isinstance(cap.quantity, x.Ref):
                self.caps.setdefault(cap.quantity.name, []).append(cap)
        self.core: dict[str, d.Decl] = {}
        self._names = FreshNames(self.core, model.named)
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
        return self._names.unused(name)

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
    """Adds the core declarations that stand for one statement, the `owner`.

    Each is named `owner.part`, and a `part` of "" is the statement's own name. A public part is
    one that the language promises; any other is hidden, and is renamed if its name is taken.
    `domain` and `span` are the owner's unless they are given.
    """

    def __init__(self, context: Context, owner: d.Decl) -> None:
        self.context, self.owner = context, owner

    def keep(self, declaration: D) -> D:
        return self.context.add(self.owner.name, declaration)

    def header(
        self,
        part: str,
        *,
        public: bool = False,
        name: str | None = None,
        domain: x.Domain | None = None,
        unit: str | None = None,
        span: Span | None = None,
    ) -> d.Header:
        owner, private = self.owner, bool(part) and not public
        usual = f"{owner.name}.{part}" if part else owner.name
        return d.Header(
            name=name or (self.context.unused_name(usual) if private else usual),
            span=span or owner.span,
            centre=owner.centre,
            domain=domain or owner.domain,
            doc="" if part else owner.doc,
            unit=unit if part else owner.unit,
            origin=owner.title if part else owner.origin,
            hidden=owner.hidden or private,
        )

    def number(self, value: float) -> x.Number:
        return build.number(value, self.owner.span)

    def var(
        self,
        part: str = "",
        *,
        type: d.VarType = "continuous",
        lower: x.Expr | None = None,
        upper: x.Expr | None = None,
        domain: x.Domain | None = None,
        unit: str | None = None,
        public: bool = True,
    ) -> x.Ref:
        """A var, which is 0 or more unless `lower` is given."""
        header = self.header(part, public=public, domain=domain, unit=unit)
        lower = lower or self.number(0)
        return entry(self.keep(d.Var(**header, type=type, lower=lower, upper=upper)))

    def param(
        self,
        part: str,
        value: x.Expr,
        *,
        type: d.ValueType = "number",
        domain: x.Domain | None = None,
    ) -> x.Ref:
        """A hidden param that holds an intermediate figure."""
        source = d.Formula(expr=value, span=value.span)
        header = self.header(part, domain=domain)
        return entry(self.keep(d.Param(**header, type=type, source=source)))

    def define(
        self, part: str, value: x.Expr, *, domain: x.Domain | None = None, unit: str | None = None
    ) -> x.Ref:
        """A public figure that results show: a let, or a param if `value` holds no vars."""
        header = self.header(part, public=True, domain=domain, unit=unit)
        if has_vars(value):
            return entry(self.keep(d.Let(**header, expr=value)))
        source = d.Formula(expr=value, span=value.span)
        return entry(self.keep(d.Param(**header, source=source, reported=True, inferred=True)))

    def named(self, part: str, value: x.Expr) -> x.Ref:
        """A hidden let or param, through which `value` can be read at other entries."""
        if has_vars(value):
            return entry(self.keep(d.Let(**self.header(part), expr=value)))
        return self.param(part, value)

    def absent(self, part: str) -> x.Ref:
        """A public part that this statement has no use for, and which is therefore 0."""
        header = self.header(part, public=True)
        header["hidden"] = True
        source = d.Formula(expr=self.number(0), span=self.owner.span)
        return entry(self.keep(d.Param(**header, source=source)))

    def value(self, expr: x.Expr) -> None:
        """The statement's value as a let, even if it holds no vars."""
        self.keep(d.Let(**self.header(""), expr=expr))

    def row(
        self,
        part: str,
        left: x.Expr,
        op: Relation,
        right: x.Expr,
        *,
        visible: bool = False,
        name: str | None = None,
        domain: x.Domain | None = None,
        doc: str = "",
        span: Span | None = None,
        floor: d.Floor | None = None,
        notice: d.Notice | None = None,
    ) -> None:
        """A constraint. A `visible` one gets a shadow price, and reports may list it as binding."""
        header = self.header(part, name=name, domain=domain, span=span)
        header["hidden"] &= not visible
        header["doc"] = doc or header["doc"]
        self.keep(d.Constraint(**header, left=left, op=op, right=right, floor=floor, notice=notice))

    def check(
        self,
        part: str,
        condition: x.Expr,
        message: str,
        *,
        code: str = "bad-value",
        solved: bool = False,
        domain: x.Domain | None = None,
        span: Span | None = None,
    ) -> None:
        """A condition on the data, or with `solved` one on the plan, which only warns."""
        header = self.header(part, domain=domain, span=span)
        self.keep(d.Check(**header, condition=condition, message=message, code=code, solved=solved))


def entry(declaration: d.Var | d.Param | d.Let) -> x.Ref:
    """A reference to a declaration at its own indices."""
    return x.Ref(
        name=declaration.name,
        subscripts=declaration.domain.indices,
        variable=not isinstance(declaration, d.Param),
        span=declaration.span,
    )


def names(domain: x.Domain) -> set[str]:
    return {index.name for index in domain.indices}
