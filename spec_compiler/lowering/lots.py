"""`lots`.

Gives: a whole number n, with size * n = quantity, or size * n >= at_least.
"""

from spec_compiler.ir import build
from spec_compiler.ir.declarations import Construct
from spec_compiler.ir.expressions import Number
from spec_compiler.lowering.builder import Builder


def lower(builder: Builder, lots: Construct) -> None:
    count, size = builder.var(type="integer"), lots.clauses["size"]
    if not (isinstance(size, Number) and size.value > 0):
        message = "the `size` of a lot must be above 0"
        builder.check("sized", build.compare(size, ">", 0), message, span=size.span)
    if "quantity" in lots.clauses:
        builder.row("whole", lots.clauses["quantity"], "==", build.multiply(size, count))
    else:
        builder.row("enough", build.multiply(size, count), ">=", lots.clauses["at_least"])
