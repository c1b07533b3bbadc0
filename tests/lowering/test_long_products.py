"""Products that are too long to multiply out: their values, and the size of their models."""

import itertools
import math
import random

import pytest

from spec_compiler.limits import Limits, deep_stack
from spec_compiler.lowering.lower import lower
from spec_compiler.lowering.scenarios import flatten
from spec_compiler.pipeline.front import check_text
from spec_compiler.reformulation import growth
from tests.support import solve_both

HEAD = "set S = 1..400\nvar a[S]: binary\nvar b[S]: binary\nvar x[S] <= 2\n"


def joined(operator, pattern, count):
    return f" {operator} ".join(pattern.format(n=n, m=n - 1) for n in range(1, count + 1))


def lets(first, each, count):
    return f"let p0 = {first}\n" + joined("\n", f"let p{{n}} = {each}", count) + "\n"


# Each has a text that grows in step with the count, and a count at which it is long.
SHAPES = {
    "sums of binaries": (lambda n: f"maximize v: {joined('*', '(a[{n}] + b[{n}])', n)}", 8),
    "denials": (lambda n: f"maximize v: x[1] * {joined('*', '(1 - a[{n}])', n)}", 8),
    "the var last": (lambda n: f"maximize v: {joined('*', '(a[{n}] + b[{n}])', n)} * x[1]", 8),
    "binaries": (lambda n: f"maximize v: {joined('*', 'a[{n}]', n)} * x[1]", 30),
    "two long sums": (lambda n: f"maximize v: ({joined('+', 'a[{n}]', n)}) * ({joined('+', 'x[{n}]', n)})", 30),
    "lets": (lambda n: lets("x[1]", "p{m} * (a[{n}] + b[{n}])", n) + f"maximize v: p{n}", 8),
    "a big-M": (lambda n: f"switch s {{ quantity x[1] * {joined('*', '(a[{n}] + b[{n}])', n)} }}", 8),
    "many short ones": (lambda n: f"maximize v: {joined('+', '(a[{n}] + b[1]) * (a[2] + b[{n}]) * (a[3] + b[3]) * (x[{n}] + 1)', n)}", 20),
}  # fmt: skip


def declarations(project, text):
    program = check_text(str(project.spec(text)), Limits()).program
    with deep_stack():
        return len(lower(flatten(program, "base"), Limits()).declarations)


@pytest.mark.parametrize("name", SHAPES)
def test_the_model_grows_in_step_with_the_text(project, name):
    text, count = SHAPES[name]
    assert declarations(project, HEAD + text(2 * count)) <= 2.5 * declarations(
        project, HEAD + text(count)
    )


def test_fifteen_stages_with_two_machines_each(project):
    """Ten stages have one machine. The other five share eight, so three have two."""
    text = f"""
        set S = 1..15
        var a[S]: binary
        var b[S]: binary
        constraint machines: sum(a) + sum(b) <= 18
        constraint main[s in S]: a[s] == 1
        constraint no_spare[s in S where s <= 10]: b[s] == 0
        maximize routes: {joined("*", "(a[{n}] + b[{n}])", 15)}
    """
    assert project.solve(text).objective == pytest.approx(2**3)


def test_a_small_product_does_not_vanish(project):
    """Each stage takes one machine. The last must take the worse."""
    text = f"""
        set S = 1..10
        param worse = 0.01
        var a[S]: binary
        var b[S]: binary
        constraint one[s in S]: a[s] + b[s] <= 1
        constraint broken: b[10] == 0
        maximize v: 1e17 * ({joined("*", "(worse * a[{n}] + 0.02 * b[{n}])", 10)})
    """
    assert project.solve(text).objective == pytest.approx(1e17 * 0.02**9 * 0.01)


@pytest.mark.parametrize("declared", ["var x", "param most = inf\nvar x <= most"])
def test_a_missing_bound_is_blamed_on_its_var(project, declared):
    text = f"set S = 1..9\nvar a[S]: binary\n{declared}\n"
    error = project.error(text + f"maximize v: (x + 1) * {joined('*', '(1 + a[{n}])', 9)}")
    assert error.code == "no-bound" and "bound on `x`" in error.message


# As the spec has them, and in Python. `on` has the binaries by period, and `t` is 1 or 2.
FACTORS = {
    "on[t]": lambda on, t: on[t],
    "(1 - on[t + 1])": lambda on, t: 1 - on[t + 1],
    "(weight[t] * on[1] + on[3])": lambda on, t: (-2, 0.5)[t - 1] * on[1] + on[3],
    "(on[t - 1] else 1)": lambda on, t: on.get(t - 1, 1),
    "sum(on[u] for u in T where u >= t)": lambda on, t: sum(on[u] for u in on if u >= t),
    "(if t == 1 then on[2] * (on[3] + 1) else 2 - on[1])": lambda on, t: on[2] * (on[3] + 1) if t == 1 else 2 - on[1],
    "(1 + pair[t] / weight[t])": lambda on, t: 1 + on[t] * (on[3] - 2) / (-2, 0.5)[t - 1],
    "weight[t]": lambda on, t: (-2, 0.5)[t - 1],
}  # fmt: skip


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 30))]
)
def test_a_factored_product_has_the_optimum_of_brute_force(project, monkeypatch, seed):
    monkeypatch.setattr(growth, "MOST_REFERENCES", 0)
    chance = random.Random(seed)
    factors = chance.choices([*FACTORS], k=4)
    written = [*factors]
    written.insert(chance.randrange(5), "(x - 1)")
    product = "{} * ({} * {}) * {} * {}" if seed % 2 else "{} * {} * {} * ({} * {})"
    sign = chance.choice([1, -1])
    spec = project.load(f"""
        periods T = 1..3
        param weight[T] = [-2, 0.5, 1]
        var on[T]: binary
        var x >= -1 <= 4
        let pair[t in T] = on[t] * (on[3] - 2)
        let gain[t in T where t < 3] = {sign} * ({product.format(*written)})
        switch used[t in T where t < 3] {{ quantity gain[t] + 2000 }}
        maximize v: sum(gain)
    """)
    best = max(
        sum(sign * (x - 1) * math.prod(FACTORS[f](on, t) for f in factors) for t in (1, 2))
        for x in (-1, 4)
        for on in (dict(enumerate(bits, 1)) for bits in itertools.product((0, 1), repeat=3))
    )
    assert solve_both(spec).objective == pytest.approx(best, abs=1e-5)
