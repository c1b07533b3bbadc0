"""LP and MPS files, as other solvers read them."""

import re

import pytest

import spec_compiler
from tests.support import BENCHMARKS, WORKSHOP, highs_optimum, network, read_with_highs, run

AWKWARD = f"""
    set A = {{a_b, a, "x+", "x-", "ü [1]", "{"long" * 30}1", "{"long" * 30}2"}}
    set B = {{c, b_c}}
    var end[A, B] <= 1
    var min: integer >= -2.5 <= 3.5
    var st: free
    var one >= -inf <= -1
    var größe: binary <= 0
    var unused >= 2 <= 5
    var n: integer
    constraint bounds: st - st + st >= -4
    constraint subject: 1 <= n + 0.5 <= 7
    maximize name: sum(end) - min - st + one + größe + n + 100
"""
AWKWARD_OPTIMUM = 14 + 2 + 4 - 1 + 6 + 100


def glpsol_optimum(glpsol, path):
    flag = "--lp" if path.suffix == ".lp" else "--freemps"
    done = run(glpsol, flag, path, "-o", path.with_suffix(".txt"))
    assert done.returncode == 0, done.stdout
    return float(re.search(r"Objective: .* = (\S+)", path.with_suffix(".txt").read_text())[1])


@pytest.mark.parametrize(("ending", "sign"), [("lp", 1), ("mps", -1)])
def test_awkward_names_and_a_maximised_constant(project, program, ending, sign):
    path = project.folder / f"model.{ending}"
    project.load(AWKWARD).write(path)
    assert project.solve(AWKWARD).objective == AWKWARD_OPTIMUM
    assert highs_optimum(path) == sign * AWKWARD_OPTIMUM
    names = read_with_highs(path).getLp().col_names_
    assert len(set(names)) == 14 + 6 + 1
    assert {"end(a_b,c)", "end(a,b_c)", "end(x%2B,c)", "end(x%2D,c)", "min()"} <= set(names)
    assert all(
        re.fullmatch(r"\w+\([\w.%,#]*\)", name, re.ASCII) and len(name) <= 100 for name in names
    )
    assert ("negated" in path.read_text()) == (sign < 0)
    assert glpsol_optimum(program("glpsol"), path) == sign * AWKWARD_OPTIMUM


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("minimize o: 5", 5),
        ("var x >= 1\nminimize o: x", 1),
        ("var x\nconstraint c: x >= 1", 0),
        (WORKSHOP.read_text(), 1601),
    ],
    ids=["no vars", "no rows", "no objective", "workshop"],
)
def test_other_solvers_find_the_optimum(project, program, ending, text, optimum):
    path = project.folder / f"model.{ending}"
    project.load(text).write(path)
    assert project.solve(text).objective == pytest.approx(optimum)
    assert highs_optimum(path) == pytest.approx(optimum)
    assert glpsol_optimum(program("glpsol"), path) == pytest.approx(optimum)


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_the_network_benchmark_is_the_peers_model(tmp_path, ending):
    path = tmp_path / f"network.{ending}"
    spec_compiler.load(BENCHMARKS / "network.scm").write(path, data=network(tmp_path / "data", 3))
    read = read_with_highs(path)
    assert (read.getNumCol(), read.getNumRow(), read.getNumNz()) == (10_608, 3_796, 20_111)
    assert highs_optimum(path, relaxed=True) == pytest.approx(358113.1533, abs=1e-3)


def test_a_file_of_many_chunks_is_whole(project):
    text = """
        set I = 1..120000
        var x[i in I] <= ord(i)
        constraint each[i in I]: 2 * x[i] <= 100000
        constraint all: sum(x) >= 1
        maximize o: sum(x)
    """
    for ending, sign in (("lp", 1), ("mps", -1)):
        project.load(text).write(f"model.{ending}")
        assert highs_optimum(f"model.{ending}") == sign * (50_000 * 50_001 / 2 + 70_000 * 50_000)
