"""The work of checking and compiling grows in step with a spec. It is counted in function calls."""

import cProfile
import pstats

import pytest

import spec_compiler

STEP = 20
HEAD = "set S = 0..99\nvar x[S] <= 1\nvar b[S]: binary\nlet a0 = x[0]\n"
# A statement to repeat, and a term of the objective for each. `n` counts from 1, and `m` from 0.
SHAPES = {
    "a long sum": ("", "2 * x[{n}]"),
    "constraints": ("constraint c{n}: x[{m}] + x[{n}] <= 1", "x[{n}]"),
    "vars": ("var y{n} <= 1", "y{n}"),
    "lets": ("let a{n} = 2 * x[{n}]", "a{n}"),
    "a chain of lets": ("let a{n} = a{m} + x[{n}]", "0"),
    "a chain of maxima": ("let a{n} = max(a{m}, x[{n}])", "0"),
    "maxima": ("", "max(x[{m}], x[{n}])"),
    "products": ("var y{n} <= 1", "b[0] * y{n}"),
    "uses of one product": ("", "b[{m}] * x[{n}]"),
    "switches": ("var y{n}\nswitch s{n} {{ quantity y{n} maximum 3 }}", "s{n}"),
    "implications": ("constraint c{n}: b[{n}] implies x[{n}] <= 0", "b[{n}]"),
    "ranges": ("constraint c{n}: x[0] <= sum(k for k in {m}..{n})", "0"),
    "sets": ("set A{n} = {{i for i in S where i > {n}}}", "sum(x[i] for i in A{n})"),
}
STAGES = {
    "check": lambda spec: spec.check(),
    "module": lambda spec: spec.write("model.py"),
}


def calls(shape, count, stage):
    statement, term = SHAPES[shape]
    numbers = [{"n": n, "m": n - 1} for n in range(1, count + 1)]
    statements = "\n".join(statement.format(**pair) for pair in numbers)
    terms = " + ".join(term.format(**pair) for pair in numbers)
    text = f"{HEAD}{statements}\nconstraint all: sum(x) + sum(b) >= 1\nminimize v: a0 + {terms}"
    with cProfile.Profile() as profile:
        STAGES[stage](spec_compiler.loads(text))
    return pstats.Stats(profile).total_calls


@pytest.mark.slow
@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("shape", SHAPES)
def test_each_further_statement_costs_the_same(project, shape, stage):
    """One call for each pair of statements would add STEP squared to the second difference."""
    calls(shape, 2, stage)  # modules and schemas load on first use
    small, middle, large = (calls(shape, times * STEP, stage) for times in (1, 2, 3))
    assert (large - middle) - (middle - small) < STEP**2
