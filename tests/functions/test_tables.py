import re

import pytest

from spec_compiler.functions import FUNCTIONS, REDUCTIONS, USAGE
from tests.extending import Fork
from tests.support import ROOT

NEW = """
    Function(
        "hypot",
        usage="hypot(a, b)",
        column=lambda c, a, b: c.np.hypot(a, b),
        python=Python("math.hypot"),
        arity=(2, 2),
        one_unit=True,
    ),
"""


def test_a_new_function_takes_one_entry(tmp_path):
    fork, table = Fork(tmp_path), "TABLE: list[Function | SetFunction] = ["
    fork.edit("spec_compiler/functions/scalars.py", table, table + NEW)
    fork.add("model.scm", "var x\nconstraint c: x >= 101 * hypot(3, 4)\nminimize o: x")
    done = fork.scm("solve", "model.scm", "--backend", "pyomo")
    assert done.returncode == 0, done.stderr
    assert "505" in done.stdout
    assert r"\mathrm{hypot}" in fork.scm("compile", "model.scm", "--to", "latex").stdout


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_one_value_in_its_column_and_python_forms(project, name):
    call = f"{name}({', '.join(['0.625', '0.5', '2', '3'][: FUNCTIONS[name].arity[0]])})"
    on_columns = project.solve(f"var x\nminimize o: x\nkpi value = {call}").scalars["value"]
    assert project.value(call) == pytest.approx(on_columns)


@pytest.mark.parametrize("name", REDUCTIONS)
def test_a_reduction_has_one_value_in_its_column_and_python_forms(project, name):
    data = "set I = {a, b, c}\nparam p[I] = [1.5, 2, 7]"
    body = "p[i] > 2" if REDUCTIONS[name].sort == "bool" else "p[i]"
    call = f"1 * {name}({body} for i in I)"
    on_columns = project.solve(f"{data}\nvar x\nminimize o: x\nkpi value = {call}").scalars["value"]
    assert project.value(call, data) == pytest.approx(on_columns)


def test_the_manual_has_every_function():
    manual = (ROOT / "docs" / "language.md").read_text("utf-8")
    in_code = re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual)))
    assert set(USAGE) <= set(in_code)
