"""The `: TYPE` of a declaration."""

import math
from fractions import Fraction
from typing import NamedTuple

from spec_compiler.diagnostics import error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir import units
from spec_compiler.ir.units import Loose, Unit
from spec_compiler.semantics.context import Context
from spec_compiler.semantics.scope import Reported, SetSymbol, Use
from spec_compiler.syntax import tree

_THEIR_WORDS = {
    "int": "integer",
    "boolean": "bool",
    "bin": "binary",
    "str": "text",
    "string": "text",
    "symbolic": "text",
}


class DeclaredType(NamedTuple):
    words: frozenset[str] = frozenset()
    unit: Unit = Loose.UNCHECKED
    set: SetSymbol | None = None


def declared_type(
    statement: tree.Indexed, context: Context, allowed: tuple[str, ...] = ()
) -> DeclaredType:
    """`allowed` holds the words that the statement may use; "text" allows sets too."""
    node, keyword = statement.type, statement.keyword.text
    if node is None:
        return DeclaredType()
    words = frozenset(word.text for word in node.words)
    for word in node.words:
        if word.text not in allowed:
            swap = {"binary": "bool", "bool": "binary"}.get(word.text)
            hint = f"it may be {listing(allowed, 'or')}" if allowed else "give it just a unit"
            hint = f"write `{swap}`" if swap in allowed else hint
            hint = "only a `kpi` is shown in per cent; write `: 1`" if word.text == "%" else hint
            raise error("wrong-type", word.span, f"a `{keyword}` cannot be `{word.text}`", hint)
    measure = node.measure
    if words & {"binary", "bool"}:
        if measure is not None or len(words) > 1:
            word_alone = "binary" if "binary" in words else "bool"
            message = f"`{word_alone}` is a whole type, and takes nothing more"
            raise error("wrong-type", node.span, message, f"write `: {word_alone}`")
        return DeclaredType(words, units.PURE)
    if measure is None:
        return DeclaredType(words, units.PURE if "%" in words else Loose.UNCHECKED)
    if isinstance(measure, tree.Reference) and measure.name.text not in context.session.units:
        found = context.entry(measure.name.text)
        is_set = found is not None and isinstance(found[1].statement, tree.Set)
        if is_set and "text" in allowed and not words:
            return DeclaredType(set=_member_set(measure, context))
        if measure.name.text == "text" and "text" in allowed and not words:
            return DeclaredType(frozenset({"text"}))
        if measure.name.text == "number":
            return DeclaredType(words)
    return DeclaredType(words, _unit(measure, context))


def step_unit(node: tree.Type, context: Context) -> Unit:
    assert node.measure is not None
    return _unit(node.measure, context)


def _member_set(node: tree.Reference, context: Context) -> SetSymbol:
    symbol = context.set(node)
    if len(symbol.roots) > 1:
        hint = "declare one param for each place of the tuple"
        raise error("wrong-type", node.span, "a param's value cannot be a tuple", hint)
    return symbol


def _unit(node: tree.Expr, context: Context) -> Unit:
    match node:
        case tree.Reference():
            return _symbol(node, context)
        case tree.Group():
            return _unit(node.inner, context)
        case tree.Number(value=1):
            return units.PURE
        case tree.Arithmetic() if node.ops[0].text == "^":
            return units.power(_unit(node.operands[0], context), _exponent(node.operands[1]))
        case tree.Arithmetic():
            left, right = context.session.each(lambda n: _unit(n, context), node.operands)
            return (units.product if node.ops[0].text == "*" else units.quotient)(left, right)
        case _:
            hint = "there are no conversions: declare another unit, and a param between the two"
            raise error("wrong-type", node.span, "the only number in a unit is `1`", hint)


def _exponent(node: tree.Expr) -> Fraction:
    if isinstance(node, tree.Unary):
        return -_exponent(node.operand)
    if not (isinstance(node, tree.Number) and math.isfinite(node.value)):
        raise error("wrong-type", node.span, "this is no power of a unit", "write `m^2`")
    return Fraction(node.value).limit_denominator(100)


def _symbol(node: tree.Reference, context: Context) -> Unit:
    name, session = node.name.text, context.session
    if name in session.units:
        session.uses.append(Use(node.span, session.units[name], name))
        return units.symbol(name)
    if not session.complete:
        raise Reported
    hint = did_you_mean(name, session.units, f"declare it with `unit {name}`")
    if name.lower() in _THEIR_WORDS:
        hint = f"write `{_THEIR_WORDS[name.lower()]}`"
    elif name.lower() in ("real", "float", "continuous", "positive", "nonnegative"):
        hint = "leave it out: a param is a number, and a var is continuous and not negative"
    session.diagnostics += error(
        "unknown-name", node.span, f"there is no unit `{name}`", hint
    ).diagnostics
    return Loose.UNCHECKED
