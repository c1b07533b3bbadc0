"""`implies`.

Takes: b implies A <= B.
Gives: A <= B + M (1 - b), where M is the derived upper bound of A - B. An equation gives two rows.
"""

from spec_compiler.ir import build
from spec_compiler.ir.declarations import Constraint
from spec_compiler.reformulation.bounds import big_m, bound, not_negative
from spec_compiler.reformulation.builder import Builder, names


def lower(builder: Builder, constraint: Constraint) -> None:
    assert constraint.trigger is not None
    left, right = constraint.left, constraint.right
    off = build.subtract(builder.number(1), constraint.trigger)
    for op, part, excess in (("<=", "at_most", (left, right)), (">=", "at_least", (right, left))):
        if constraint.op not in (op, "=="):
            continue
        most = big_m(
            builder, bound(builder, build.subtract(*excess), "upper", names(constraint.domain))
        )
        if not not_negative(builder, most):
            most = build.call("max", most, builder.number(0))
        slack = build.multiply(most, off)
        eased = build.add(right, slack) if op == "<=" else build.subtract(right, slack)
        part = part if constraint.op == "==" else ""
        builder.row(
            part, left, "<=" if op == "<=" else ">=", eased, doc=constraint.doc, visible=True
        )
