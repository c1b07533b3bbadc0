"""A new construct takes one file and its words in the grammar."""

import json

import pytest

from tests.extending import Fork

# Its value is an expression in the unit of its quantity, along the periods, with no vars of its own.
DELAY = """
    from spec_compiler.constructs.definition import Clause, Definition, Part
    from spec_compiler.ir import build, expressions as x
    from spec_compiler.ir.substitution import substitute
    from spec_compiler.reformulation import horizon
    from spec_compiler.reformulation.builder import names


    def lower(builder, delay):
        period, quantity = horizon.period_of(builder), delay.clauses["quantity"]
        before = horizon.shifted(period, builder.number(-1))
        earlier = substitute(quantity, {period.name: before}, names(delay.domain))
        started = build.compare(before, ">=", x.Edge(end="first", set=period.root, root=period.root, span=delay.span))
        builder.define("", build.choose(started, earlier, builder.number(0)))
        builder.define("waiting", quantity, unit=delay.unit)


    DEFINITION = Definition(
        keyword="delay",
        example="delay late[t in Week] { quantity ship[t] }",
        meaning="What left one period before.",
        measure="quantity",
        clauses={"quantity": Clause("flow")},
        lower=lower,
        required=[["quantity"]],
        parts={"waiting": Part("What has left and not arrived.")},
        data_unless=["quantity"],
        along_periods=True,
    )
"""

# It has a clause of binders, a binary part, and a value that is a cost.
RENTAL = """
    from spec_compiler.constructs.definition import Clause, Definition, Part
    from spec_compiler.ir import build


    def lower(builder, rental):
        given, offers = rental.clauses, rental.inner
        taken = builder.var("taken", type="binary", domain=build.joined(rental.domain, offers))
        builder.value(build.over("sum", build.multiply(given["fee"], taken), offers))
        room = build.over("sum", build.multiply(given["holds"], taken), offers)
        builder.row("fits", given["quantity"], "<=", room)


    DEFINITION = Definition(
        keyword="rental",
        example="rental shed { quantity load offers k in Shed holds room[k] fee rent[k] }",
        meaning="Rent for enough room.",
        measure="cost",
        clauses={
            "quantity": Clause("flow"),
            "offers": Clause("binders"),
            "holds": Clause("amount", inner=True),
            "fee": Clause("worth", inner=True),
        },
        lower=lower,
        required=[["quantity"], ["offers"], ["holds"], ["fee"]],
        parts={"taken": Part("1 if the offer is taken.", binary=True)},
    )
"""

SPEC = """
    unit eur, kg
    periods T = 1..3
    set Shed = {small, large}
    param need[T]: kg = [0, 4, 7]
    param room[Shed]: kg = [5, 12]
    param rent[Shed]: eur = [10, 30]
    var ship[T]: kg

    delay late[t in T] { quantity ship[t] }
    delay overdue[t in T] { quantity need[t] }
    rental shed { quantity sum(late.waiting) offers k in Shed holds room[k] fee rent[k] }

    constraint met[t in T where overdue[t] >= 0]: late[t] >= need[t]
    minimize cost: shed
"""


@pytest.fixture(scope="module")
def fork(tmp_path_factory):
    fork = Fork(tmp_path_factory.mktemp("fork"))
    fork.add("spec_compiler/constructs/delay.py", DELAY)
    fork.add("spec_compiler/constructs/rental.py", RENTAL)
    fork.edit("grammars/scm.lark", "?kind: ", '?kind: "delay" | "rental" | ')
    fork.edit("grammars/scm.lark", "\nclause: ", '\nclause: "offers" domain | ')
    fork.edit("grammars/scm.lark", "?clause_word: ", '?clause_word: "holds" | "fee" | ')
    fork.add("model.scm", SPEC)
    return fork


def test_it_solves(fork):
    done = fork.scm("solve", "model.scm", "--backend", "pyomo", "--out", "plan.json")
    assert done.returncode == 0, done.stderr
    plan = json.loads((fork.folder / "plan.json").read_text())
    assert (plan["objective"], plan["breakdown"]) == (30, {"shed": 30})


def test_it_is_typeset_with_its_meanings(fork):
    text = fork.scm("compile", "model.scm", "--to", "latex").stdout
    assert "Rent for enough room." in text and "What has left and not arrived." in text


def test_its_units_and_its_periods_are_checked(fork):
    fork.add(
        "wrong.scm", SPEC.replace("rental shed", "rental shed: kg") + "delay once { quantity 1 }"
    )
    errors = fork.scm("check", "wrong.scm").stderr
    assert "`fee` and the value of the `rental` need the same unit" in errors
    assert "a `delay` runs along one `periods` index" in errors
