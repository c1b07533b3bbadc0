"""Holding a checked expression to the sort that its place needs."""

from spec_compiler.constructs import advice
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir import build
from spec_compiler.ir.expressions import AsNumber, Member, Ref
from spec_compiler.ir.printer import number_text
from spec_compiler.ir.units import PURE
from spec_compiler.ir.walk import descendants
from spec_compiler.semantics.context import Context, Typed, wrong_type
from spec_compiler.semantics.scope import Degree
from spec_compiler.syntax import tree


def as_number(value: Typed) -> Typed:
    span = value.expr.span
    if value.sort == "bool":
        return Typed(AsNumber(condition=value.expr, span=span), unit=PURE)
    if value.sort != "number":
        hint = "`number(x)` is the number that a member is written as, and `ord(x)` its position"
        if value.sort == "text":
            hint = "a text can only be compared, with `==` or `!=`"
        raise wrong_type(span, "a number", value, hint)
    return value


def as_condition(value: Typed) -> Typed:
    if value.binary and value.degree is Degree.DATA:
        return Typed(build.compare(value.expr, ">", 0.5), "bool")
    if value.sort != "bool":
        as_data(value, "a condition")
        hint = "compare it, as in `x > 0`, or declare the param `: bool`"
        raise wrong_type(value.expr.span, "a condition", value, hint)
    return value


def as_data(value: Typed, place: str, hint: str = "") -> Typed:
    """`place` is what must be known before solving, such as "a bound"."""
    if value.degree is Degree.DATA:
        return value
    ref = next(n for n in descendants(value.expr) if isinstance(n, Ref) and n.variable)
    if place == "a condition":
        hint = "to let a decision turn a constraint on, use `binary implies ...` or "
        hint += advice("condition")
    raise error(
        "needs-data",
        ref.span,
        f"{place} must be known before solving, but `{ref.name}` is decided by the solver",
        hint or "use params here, or say it in a `constraint`",
    )


def written_key(node: tree.Expr | tree.Pair, bare_names: bool = False) -> str | None:
    """The member that a string, a number or (in a literal) a bare name spells."""
    match node:
        case tree.String():
            return tidy_key(node.value)
        case tree.Number() if node.text.isdigit():
            return node.text
        case tree.Number() if node.value != float("inf"):
            return number_text(node.value)
        case tree.Unary() if node.op.text == "-" and isinstance(node.operand, tree.Number):
            return f"-{written_key(node.operand)}"
        case tree.Reference() if bare_names and not node.subscripts:
            return node.name.text
        case _:
            return None


def tidy_key(key: str) -> str:
    """The same tidying that the keys of a table get."""
    key = key.replace("\u00a0", " ").replace("\u202f", " ").strip()
    whole, point, zeros = key.partition(".")
    if point and zeros and not zeros.strip("0") and whole.removeprefix("-").isdigit():
        return whole
    return key


def member(key: str, root: str, span: Span, context: Context) -> Typed:
    check_member(key, root, span, context)
    return Typed(Member(root=root, key=key, span=span), "member", root)


def check_member(key: str, root: str, span: Span, context: Context) -> None:
    members = context.scope.set(root).members
    if members is not None and key not in members:
        known = sorted(members, key=lambda m: (len(m), m))
        # One date is much like another, so the nearest spelling would be no help.
        hint = did_you_mean(
            key, () if key[:4].isdigit() else known, f"its members: {listing(known)}"
        )
        raise error("unknown-member", span, f"`{key}` is not a member of `{root}`", hint)
