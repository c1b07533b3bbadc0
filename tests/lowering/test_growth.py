"""Tiny specs whose work could double at every line. Each is solved, or refused as too large."""

import pytest

import spec_compiler
from tests.support import solve_both

DEPTH, LIMIT = 40, 10_000
HEAD = "periods W = 1..3\nvar x[W] <= 1\nvar b: binary\nparam p = 1\n"


def lines(first, each):
    return "\n".join([first, *(each.format(n=n, m=n - 1) for n in range(1, DEPTH + 1))]) + "\n"


def nested(inner, outer):
    for _ in range(DEPTH):
        inner = outer.format(inner)
    return inner


SOLVED = {
    "breakdown": ("let fixed = 5\nmaximize v: sum(x) + fixed" + " * p" * DEPTH, 8),
    "factors": (f"constraint c: b implies x[1]{' * p' * DEPTH} <= 0\nmaximize v: x[1] + b", 1),
    "defaults": (
        lines("param d0[W] default 1", "param d{n}[t in W] default (d{m}[t] + d{m}[t]) / 2")
        + f"maximize v: d{DEPTH}[1] * x[1]",
        1,
    ),
    "lets": (
        lines("let a0 = x[1]", "let a{n} = (a{m} + a{m}) / 2") + f"maximize v: a{DEPTH}",
        1,
    ),
}
REFUSED = {
    "subscripts in a big-M": lines("let a0[t in W] = x[t]", "let a{n}[t in W] = a{m}[if t > 1 then t else t]")
    + f"constraint c[t in W]: b implies a{DEPTH}[t] <= 0",
    "subscripts in a product": lines("let a0[t in W] = x[t]", "let a{n}[t in W] = a{m}[if t > 1 then t else t]")
    + f"maximize v: sum(b * a{DEPTH}[t] for t in W)",
    "lets in a big-M": lines("let a0 = x[1]", "let a{n} = a{m} + a{m}") + f"constraint c: b implies a{DEPTH} <= 0",
    "lets in a product": lines("let a0 = x[1]", "let a{n} = a{m} + a{m}") + f"maximize v: b * a{DEPTH}",
    "sums of binaries": "maximize v: x[1]" + " * (b + 1)" * DEPTH,
    "chained comparisons": f"maximize v: x[1] * {nested('p', '(0 <= {} <= 1)')}",
    "lists": f"maximize v: x[1] * {nested('p', '({} in {{0, 1}})')}",
    "binders": lines("param d0[W] default 1", "param d{n}[W where sum(d{m}) + sum(d{m}) > 0] default 1")
    + f"maximize v: sum(d{DEPTH}) * x[1]",
    "else in a subscript": "param next[t in W where t < 3]: W = t + 1\n"
    + f"maximize v: sum(x[{nested('t', '(next[{}] else t)')}] for t in W)",
    "else in a where": lines(
        "param d0[W] default 1",
        "param d{n}[t in W where (d{m}[t - 1] else 1) + (d{m}[t + 1] else 1) > 0] = 1",
    )
    + f"maximize v: sum(d{DEPTH}) * x[1]",
}  # fmt: skip


@pytest.mark.parametrize("name", SOLVED)
def test_shared_work_is_done_once(project, name):
    text, optimum = SOLVED[name]
    assert project.solve(HEAD + text).objective == optimum


@pytest.mark.parametrize("name", REFUSED)
def test_work_that_doubles_is_refused(project, name):
    with pytest.raises(spec_compiler.SpecError) as caught:
        path = project.spec(HEAD + REFUSED[name])
        solve_both(spec_compiler.load(path, limits=spec_compiler.Limits(terms=LIMIT)))
    assert {d.code for d in caught.value.diagnostics if d.severity == "error"} == {"too-large"}
