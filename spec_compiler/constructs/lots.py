"""`lots`.

Gives: a whole number n, with size * n = quantity, or size * n >= at_least.
"""

from spec_compiler.constructs.definition import Clause, Definition
from spec_compiler.ir import build
from spec_compiler.ir.declarations import Construct
from spec_compiler.ir.expressions import Expr, Number, Ref
from spec_compiler.reformulation.builder import Builder


def lower(builder: Builder, lots: Construct) -> None:
    count, size = builder.var(type="integer"), lots.clauses["size"]
    if not (isinstance(size, Number) and size.value > 0):
        message = "the `size` of a lot must be above 0"
        builder.check("sized", build.compare(size, ">", 0), message, span=size.span)
    if "quantity" in lots.clauses:
        builder.row("whole", lots.clauses["quantity"], "==", build.multiply(size, count))
    else:
        builder.row("enough", build.multiply(size, count), ">=", lots.clauses["at_least"])


def limits(lots: Construct) -> list[tuple[Expr, Expr]]:
    """How full the lots are."""
    count = Ref(name=lots.name, subscripts=lots.domain.indices, span=lots.span)
    load = lots.clauses.get("at_least")
    return [] if load is None else [(load, build.multiply(lots.clauses["size"], count))]


DEFINITION = Definition(
    keyword="lots",
    example="lots pallets[i in Item] { quantity make[i] size 40 }",
    meaning="Number of lots.",
    measure="count",
    clauses={"quantity": Clause("flow"), "at_least": Clause("flow"), "size": Clause("size")},
    explains={
        "quantity": "What must be a whole number of lots.",
        "at_least": "What the lots must have room for.",
        "size": "How much one lot holds.",
    },
    lower=lower,
    required=[["quantity", "at_least"], ["size"]],
    is_var=True,
    type_words=("integer",),
    replaces={"ceil": "use `lots` with `at_least`"},
    limits=limits,
    order=3,
)
