import pickle

import polars as pl
import pyomo.environ as pyo
import pytest

import spec_compiler
from tests.support import WORKSHOP


def test_a_result_has_the_json_fields_and_frames():
    result = spec_compiler.load(WORKSHOP).solve(scenario="rush", time_limit=60, gap=0)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.objective == result.bound == result.scalars["total"] == pytest.approx(2438)
    assert result["make"].schema == {"item": pl.String, "week": pl.Int64, "value": pl.Int64}
    assert [[*row["index"], row["value"]] for row in result.tables["make"]] == [
        list(row) for row in result["make"].rows()
    ]


def test_to_pyomo():
    model = spec_compiler.load(WORKSHOP).to_pyomo(set={"capacity": 10})
    assert isinstance(model, pyo.ConcreteModel)
    assert model.make["bolt", 1].ub == 20


def test_one_exception_carries_the_diagnostics(project):
    with pytest.raises(spec_compiler.SpecError) as caught:
        project.load("var x\nminimize o: xx + yyy")
    again = pickle.loads(pickle.dumps(caught.value))
    assert [found.code for found in again.diagnostics] == ["unknown-name", "unknown-name"]
    assert str(again).startswith("model.scm:2:13: ")
