"""Ways to run specs that many tests share."""

import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import highspy
import numpy as np
import pytest
from typer.testing import CliRunner

import spec_compiler
from spec_compiler.cli.app import application

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "model_specs"
BENCHMARKS = ROOT / "tests" / "benchmarks"
WORKSHOP = ROOT / "tests" / "workshop.scm"
SOLVERS = ("scip", "highs")
SCM = [sys.executable, "-m", "spec_compiler"]


class Project:
    def __init__(self, folder):
        self.folder = folder

    def file(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = dedent(content).lstrip("\n").encode()
        path.write_bytes(content)
        return Path(name)

    def spec(self, text, **tables):
        """Writes model.scm, and each table as a CSV file under data/."""
        for name, content in tables.items():
            self.file(f"data/{name}.csv", content)
        return self.file(
            "model.scm", dedent(text).lstrip("\n") + ('\ndata "data"\n' * bool(tables))
        )

    def load(self, text, **tables):
        return spec_compiler.load(self.spec(text, **tables))

    def solve(self, text, scenario=None, **tables):
        return solve_both(self.load(text, **tables), scenario=scenario)

    def value(self, expression, context="", **tables):
        """Of an expression on data, as both back ends work it out."""
        text = f"{dedent(context)}\nvar x: free\nconstraint c: x == ({expression})\nminimize o: x"
        return self.solve(text, **tables).objective

    def errors(self, text, **tables):
        with pytest.raises(spec_compiler.SpecError) as caught:
            self.load(text, **tables).solve(backend="direct")
        return [found for found in caught.value.diagnostics if found.severity == "error"]

    def error(self, text, **tables):
        (only,) = self.errors(text, **tables)
        return only


def solve_both(spec, **options):
    """Solves through both back ends, holds them to one answer, and gives it."""
    direct, pyomo = (spec.solve(backend=name, **options) for name in ("direct", "pyomo"))
    assert pyomo.status == direct.status
    if direct.has_plan:
        assert pyomo.objective == pytest.approx(direct.objective, rel=1e-7, abs=1e-6)
    return pyomo


def values(result, name):
    """A table as a dict by member, or by tuple of members."""
    return {(k[0] if len(k) == 1 else tuple(k)): v for *k, v in result[name].iter_rows()}


def scm(*arguments):
    """Runs the command in this process."""
    return CliRunner().invoke(application(), [str(a) for a in arguments], catch_exceptions=False)


def run(*command, **options):
    return subprocess.run([str(c) for c in command], capture_output=True, text=True, **options)


def read_with_highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    return solver


def highs_optimum(path, relaxed=False):
    solver = read_with_highs(path)
    solver.setOptionValue("solve_relaxation", relaxed)
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def network(folder, items):
    """The benchmark's tables for so many items."""
    run(sys.executable, BENCHMARKS / "make_network.py", items, folder, check=True)
    return folder


# Cornuéjols and Dawande's market split: plans come at once, and the bound stays at 0 for hours.
_WEIGHTS = np.random.default_rng(1).integers(100, size=(6, 50)).tolist()
MARKET_SPLIT = f"""
    set Shop = 1..50
    set Good = 1..6
    param a[Good, Shop] = {_WEIGHTS}
    var ours[Shop]: binary
    var over[Good]
    var under[Good]
    constraint half[g in Good]:
        sum(a[g, s] * ours[s] for s in Shop) + under[g] - over[g] == floor(sum(a[g, s] for s in Shop) / 2)
    minimize z: sum(over) + sum(under)
"""
