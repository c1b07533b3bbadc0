"""A generated module that differs from the matrix is our bug, named by its row, and never a plan."""

import pytest

from spec_compiler.writers.pyomo import module
from tests.support import scm

SPEC = """
    set Item = {bolt, nut}
    param least[Item] = [2, 3]
    var make[Item]: integer <= 9
    var spare <= 4
    constraint enough[i in Item]: make[i] + 0.5 * spare >= least[i]
    constraint tied: make["bolt"] == 2 * spare + 1
    minimize cost: sum(make) + 7
"""


@pytest.mark.parametrize(
    ("right", "wrong", "told"),
    [
        ("0.5 * m.spare", "0.5001 * m.spare", "`enough[bolt]`, the coefficient of `spare`"),
        (">= least[i]", ">= least[i] + (i == 'nut')", "`enough[nut]`, the constant is 4"),
        (">= least[i]", "<= least[i]", "`enough[bolt]`"),
        (">= least[i]", "== least[i]", "`enough[bolt]`"),
        (">= least[i]", ">= least[i] if i == 'bolt' else pyo.Constraint.Skip", "`enough[nut]`"),
        ("== 2 * m.spare + 1", "== 2 * m.spare - 1", "`tied`, the constant"),
        ("== 2 * m.spare + 1", "<= 2 * m.spare + 1", "`tied`"),
        ("(0, 9)", "(0, 8)", "`make[bolt]`, the upper bound is 8"),
        ("NonNegativeIntegers", "NonNegativeReals", "`make[bolt]`, the wholeness"),
        (" + 7", " + 8", "`cost`, the constant"),
        ("pyo.minimize", "pyo.maximize", "`cost`, the sense"),
        (
            "    return m\n",
            "    m.more = pyo.Constraint(expr=m.spare >= 1)\n    return m\n",
            "number",
        ),
    ],
)
def test_a_difference_is_named(project, monkeypatch, right, wrong, told):
    def spoiled(text):
        assert right in text
        return text.replace(right, wrong)

    monkeypatch.delenv("SCM_TRACEBACK", raising=False)
    monkeypatch.setattr(module, "_formatted", spoiled)
    done = scm("solve", project.spec(SPEC), "--out", "plan.json")
    assert done.exit_code == 70 and told in " ".join(done.stderr.split())
    assert not done.stdout and not (project.folder / "plan.json").exists()
