"""Cost follows the rows that exist. Each product here has 10^9 rows or more, so only a join ends."""

import itertools

import pytest

from spec_compiler import Limits, load
from spec_compiler.solving import run
from tests.support import WORKSHOP, solve_both

SIZE = 1000
TABLE = "a,b,c,code\n" + "".join(
    f"{n},{(n * 7) % SIZE},{(n * 3) % SIZE},{n}\n" for n in range(SIZE)
)
SETS = """
    set A from t
    set B from t
    set C from t
    set AB within A * B from t
    set BC within B * C from t
    param b[A]: B from t
    param c[B]: C from t
    param a_code[A] from t(code)
    param c_code[C] from t(code)
    var x[A] <= 1
"""


@pytest.mark.parametrize(
    "binders", [", ".join(p) for p in itertools.permutations(["i in A", "j in B", "k in C"])]
)
@pytest.mark.parametrize(
    "where",
    [
        "b[i] == j and k == c[j]",
        "(j, k) in BC and (i, j) in AB",
        "(b[i], k) in BC and (i, j) in AB",
        "a_code[i] == c_code[k] and b[i] == j",
    ],
)
def test_a_where_runs_as_a_join_in_any_order(project, binders, where):
    path = project.spec(f"{SETS}\nmaximize o: sum(x[i] for {binders} where {where})", t=TABLE)
    assert solve_both(load(path, limits=Limits(rows=2 * SIZE))).objective == SIZE


def test_a_guarded_key_is_read_only_where_it_is_defined(project):
    context = """
        set I = {a, b, c}
        set F = {x, y}
        set Made within I = {a, b}
        param family[Made]: F = {a: x, b: y}
        param size[I] = [1, 10, 0]
    """
    total = "sum(ord(f) * size[i] for f in F, i in I where size[i] > 0 and family[i] == f)"
    assert project.value(total, context) == 21
    unguarded = f"{context}\nvar x >= {total.replace('> 0', '>= 0')}"
    assert project.error(unguarded).message.startswith("`family[c]` does not exist")


def test_a_slow_build_through_pyomo_suggests_the_direct_back_end(monkeypatch):
    monkeypatch.setattr(run, "SLOW_BUILD", 0)
    hints = {
        b: [d.hint for d in load(WORKSHOP).solve(backend=b).diagnostics]
        for b in ("pyomo", "direct")
    }
    assert "--backend direct" in hints["pyomo"][0] and not hints["direct"]
