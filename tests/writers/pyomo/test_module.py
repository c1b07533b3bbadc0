"""The generated Pyomo module, as a file in a modeller's hands."""

import importlib.util
import json
import sys

import pyomo.environ as pyo
import pytest

import spec_compiler
from spec_compiler.writers.pyomo.identifiers import MODEL_ATTRIBUTES
from tests.support import BENCHMARKS, MODELS, WORKSHOP, run

SPECS = [
    WORKSHOP,
    BENCHMARKS / "network.scm",
    *(p / f"{p.name}.scm" for p in MODELS.iterdir() if p.is_dir()),
]


def imported(path):
    specification = importlib.util.spec_from_file_location("generated", path)
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


def test_it_solves_on_its_own_and_prints_the_objective_last(tmp_path):
    spec_compiler.load(WORKSHOP).write(tmp_path / "model.py")
    without_us = "import sys, runpy; sys.modules['spec_compiler'] = None; "
    done = run(
        sys.executable,
        "-c",
        without_us + "runpy.run_path('model.py', run_name='__main__')",
        cwd=tmp_path,
    )
    assert float(done.stdout.splitlines()[-1]) == pytest.approx(1601)


def test_it_can_be_imported_given_other_data_and_extended(tmp_path):
    spec_compiler.load(WORKSHOP).write(tmp_path / "model.py")
    module = imported(tmp_path / "model.py")
    data = module.load_data()
    for item, week in list(data["demand"]):
        data["demand"][item, week] *= 2 if week >= 3 else 1
    model = module.build(data)
    assert module.solve(model) == "optimal"
    assert pyo.value(model.total) == pytest.approx(2438)
    model.none_made = pyo.Constraint(expr=model.make["bolt", 1] == 0)
    assert module.solve(model).startswith("infeasible")


def test_its_text_does_not_depend_on_the_data(project):
    text = "set I from t\nparam p[I] from t\nparam k = 2\nvar x[i in I] <= k * p[i]\nmaximize o: sum(x)"
    project.load(text, t="i,p\na,1\n").write("one/model.py")
    project.load(text, t="i,p\nb,inf\n7,3\n").write("two/model.py", set={"k": 5})
    assert (project.folder / "one/model.py").read_text() == (
        project.folder / "two/model.py"
    ).read_text()
    stored = json.loads(
        (project.folder / "two/model.data.json").read_text(), parse_constant=pytest.fail
    )
    assert stored["params"] == {"p": [["b", float("inf")], [7, 3]]}


@pytest.mark.parametrize("path", SPECS, ids=lambda path: path.stem)
def test_it_is_clean_under_ruff(path, tmp_path):
    done = run(sys.executable, "-m", "spec_compiler", "compile", path, "--to", "python")
    (tmp_path / "model.py").write_text(done.stdout, encoding="utf-8")
    for command in (["check"], ["format", "--check"]):
        linted = run(sys.executable, "-m", "ruff", *command, "--isolated", "model.py", cwd=tmp_path)
        assert (done.returncode, linted.returncode) == (0, 0), linted.stdout


def test_the_users_text_stays_text(project):
    attack = r"\"\"\"); raise SystemExit #'\\"
    text = f'''
        ## """ raise SystemExit \\
        model m
        set I = {{"{attack}"}}
        ## \x0c raise SystemExit \u2028 raise SystemExit
        var x[i in I where i == "{attack}"] <= 1
        check fine: true "{attack}"
        maximize o: sum(x)
    '''
    assert project.solve(text).objective == 1


def test_every_name_that_pyomo_keeps_for_itself_is_avoided(project):
    own = {name for name in dir(pyo.ConcreteModel()) if not name.startswith("_")}
    assert own <= MODEL_ATTRIBUTES
    names = sorted(own | {"_data", "__class__", "m", "pyo", "None", "ﬁ", "fi"})
    text = "\n".join(f"var {name} <= 1" for name in names) + "\nmaximize o: " + " + ".join(names)
    assert project.solve(text).objective == len(names)


def test_a_limit_of_inf_is_no_limit_wherever_it_stands(project):
    result = project.solve("""
        param cap = inf
        var x <= 5
        var extra <= cap
        let use = x + 1
        constraint plain: x <= cap
        constraint eased: use <= cap + extra
        constraint mirrored: cap >= x
        constraint empty: 1 <= cap
        maximize o: x - extra
    """)
    assert result.objective == 5
