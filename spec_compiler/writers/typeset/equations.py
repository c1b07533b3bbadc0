"""What each core declaration says, as one row of mathematics."""

import math

from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.writers.typeset import boxes
from spec_compiler.writers.typeset.boxes import Box, Math, listed, relation, word
from spec_compiler.writers.typeset.formulas import QUANTIFIED, SIGNS, Formulas, braced

_SPACE = Box(r"\quad", 1)
_INTEGERS, _REALS = Box(r"\mathbb{Z}", 0.7), Box(r"\mathbb{R}", 0.75)


def equation(found: d.Decl, formulas: Formulas) -> Math:
    """Nothing for what the data gives."""
    row = _statement(found, formulas)
    if not row or not found.domain.binders:
        return row
    every = Box(r"\qquad \forall", 2.6, cost=boxes.CLAUSE)
    return [*row, every, word(" "), *boxes.nested(formulas.domain(found.domain))]


def own_entry(found: d.Decl, formulas: Formulas) -> Math:
    return formulas.entry(found.name, found.domain.indices)


def _statement(found: d.Decl, formulas: Formulas) -> Math:
    def defined(value: Math) -> Math:
        return [*own_entry(found, formulas), relation("=", boxes.FACTOR), *value]

    match found:
        case d.Set(source=d.Interval() as ends):
            dots = [Box(r"\dots", 1.35)]
            low, high = formulas.expr(ends.low), formulas.expr(ends.high)
            return defined(braced(listed([low, dots, high])))
        case d.Set(source=d.Union() as union):
            cup = Box(r"\cup", 0.67, 0.45, boxes.TERM)
            parts = (_comprehension(part, formulas) for part in union.parts)
            return defined([box for part in parts for box in (cup, *part)][1:])
        case d.Param(source=d.Formula() as formula):
            return defined(formulas.expr(formula.expr))
        case d.Param(source=d.Overlay() as overlay):
            patch, base = (
                x.Ref(name=name, subscripts=found.domain.indices, span=found.span)
                for name in (overlay.patch, overlay.base)
            )
            return defined(formulas.expr(x.Fallback(ref=patch, otherwise=base, span=found.span)))
        case d.Let(rank=d.Rank() as rank):
            within = [_SPACE, word("within "), *formulas.expr(rank.within)] if rank.within else []
            goal = [word(rank.sense), _SPACE, *defined(formulas.expr(found.expr))]
            return [*goal, *within, word(", and then")]
        case d.Let() | d.Kpi():
            return defined(formulas.expr(found.expr))
        case d.Objective():
            return [word(found.sense), _SPACE, *defined(formulas.expr(found.expr))]
        case d.Constraint():
            sign = relation(SIGNS[found.op])
            return [*formulas.expr(found.left), sign, *formulas.expr(found.right)]
        case d.Check():
            return formulas.expr(found.condition, QUANTIFIED)
        case d.Var():
            return _values(found, formulas)
    return []


def _comprehension(part: d.Comprehension, formulas: Formulas) -> Math:
    bar = relation(r"\mid", boxes.TERM)
    return braced([*formulas.row(part.elements), bar, *formulas.domain(part.domain)])


def _values(var: d.Var, formulas: Formulas) -> Math:
    entry, binary = own_entry(var, formulas), var.type == "binary"
    no_lower = build.is_number(var.lower, -math.inf) or (binary and build.is_number(var.lower, 0))
    no_upper = build.is_number(var.upper, math.inf) or (binary and build.is_number(var.upper, 1))
    limits = bounded(
        entry, None if no_lower else var.lower, None if no_upper else var.upper, formulas
    )
    if limits and var.type == "continuous":
        return limits
    kind = [_INTEGERS if var.type == "integer" else _REALS]
    if binary:
        kind = braced([Box("0, 1", 1.45)])
    member = [*entry, relation(r"\in", boxes.ANYWHERE), *kind]
    return listed([limits, [_SPACE, *member]]) if limits else member


def bounded(entry: Math, lower: x.Expr | None, upper: x.Expr | None, formulas: Formulas) -> Math:
    """Nothing if there is neither bound."""
    if upper is None:
        return [*entry, relation(r"\ge"), *formulas.expr(lower)] if lower else []
    start = [*formulas.expr(lower), relation(r"\le")] if lower else []
    return [*start, *entry, relation(r"\le"), *formulas.expr(upper)]
