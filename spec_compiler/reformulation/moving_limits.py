"""A limit that holds vars, as an instruction does once a chain is merged.

Takes: x <= E.
Gives: that as a row, and the derived upper bound of E as the limit that big-Ms may rest on.
"""

from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.walk import has_vars
from spec_compiler.reformulation.bounds import Side, bound
from spec_compiler.reformulation.builder import Builder, entry, names


def as_data(builder: Builder, value: x.Expr, side: Side, limit: x.Expr, domain: x.Domain) -> x.Expr:
    """A limit that is data. One that holds vars becomes a row, and its bound is returned."""
    if not has_vars(limit):
        return limit
    builder.row(
        side, value, "<=" if side == "upper" else ">=", limit, domain=domain, span=limit.span
    )
    return bound(builder, limit, side, names(domain))


def settle_bounds(builder: Builder, var: d.Var) -> None:
    lower = as_data(builder, entry(var), "lower", var.lower, var.domain)
    upper = var.upper and as_data(builder, entry(var), "upper", var.upper, var.domain)
    if lower is not var.lower or upper is not var.upper:
        builder.context.core[var.name] = var.but(lower=lower, upper=upper)
