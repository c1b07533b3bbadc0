"""Members that look like something else: a number, a header, or a code for a character."""

import json
from pathlib import Path

import openpyxl
import pytest

import spec_compiler
from spec_compiler import SpecError

YEARS = """
    periods Year = 2025..2027
    set Code = {"007", "1e3"}
    param late = 0
    var make[Year] <= 2000 + late
    maximize made: sum(make)
    kpi peak = if late > 0 then last(Year) else first(Year)
    kpi own[c in Code] = c
    kpi most = make[2025]
"""


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_a_diff_shows_a_kpi_that_is_a_member_as_it_is_spelled(project, ending):
    spec = project.load(YEARS)
    spec.solve(backend="direct", out=f"old{ending}")
    spec.solve(backend="direct", out=f"new{ending}", set={"late": 1})
    changes = spec_compiler.diff(f"old{ending}", f"new{ending}")
    assert changes.kpis["peak"] == {"old": "2025", "new": "2027", "change": None}
    assert changes.kpis["own[007]"]["new"] == "007"
    assert changes.kpis["own[1e3]"]["new"] == "1e3"
    assert changes.kpis["most"] == {"old": 2000, "new": 2001, "change": 1}
    assert [*changes.decisions] == ["make"]
    assert "2,027" not in str(changes)


def test_amounts_stay_numbers_in_json_that_has_lost_its_decimal_points(project):
    project.load(YEARS).solve(backend="direct", out="old.json")
    text = Path("old.json").read_text()
    content = json.loads(text, parse_float=lambda number: round(float(number)))
    Path("new.json").write_text(json.dumps(content))
    assert spec_compiler.diff("old.json", "new.json").kpis["most"]["change"] == 0


@pytest.mark.parametrize("kind", ["set", "periods"])
@pytest.mark.parametrize("other", ["b", "A"])
def test_a_member_that_another_program_has_decoded_is_an_error(project, kind, other):
    spec = project.load(f"""
        {kind} Slot = {{"_x0041_", "{other}"}}
        var make[Slot] <= 5
        maximize made: make["{other}"] - make["_x0041_"]
    """)
    spec.solve(backend="direct", out=["plan.xlsx", "plan.json"])
    assert spec.solve(backend="direct", fix="plan.xlsx").fix["decisions"]["make"]["held"] == 2
    openpyxl.load_workbook("plan.xlsx").save("again.xlsx")
    with pytest.raises(SpecError, match="has changed the member `_x0041_`"):
        spec.solve(backend="direct", fix="again.xlsx")
    with pytest.raises(SpecError, match="has changed the member `_x0041_`"):
        str(spec_compiler.diff("plan.json", "again.xlsx"))


@pytest.mark.parametrize(
    ("weeks", "headers"), [("1..2", "Week 1,Week 2"), ('{"Jan", "Feb"}', "JAN,FEB")]
)
def test_a_table_with_its_periods_across_is_not_read_as_a_list(project, weeks, headers):
    spec = project.load(f"""
        set Bread = {{rye}}
        periods Week = {weeks}
        var make[Bread, Week] <= 50
        maximize made: sum(make)
    """)
    Path("make.csv").write_text(f"bread,{headers}\nrye,2,10\n")
    with pytest.raises(SpecError, match="has members of `Week` as its headers"):
        spec.solve(backend="direct", fix="make.csv")
