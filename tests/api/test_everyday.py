"""What the commands do, from Python."""

import copy
import json
import pickle

import polars as pl
import pytest

import spec_compiler
from spec_compiler import SpecError
from tests.support import scm, solve_both, values

SHOP = """
    set Fruit from prices
    periods Day = 1..2
    param price[Fruit] >= 0 from prices
    param need[f in Fruit, t in Day where f != "a, b" or t == 1] from needs
    param doubled[f in Fruit] = 2 * price[f]
    var buy[f in Fruit, t in Day] >= (need[f, t] else 0)
    constraint few: sum(buy) <= 100
    minimize cost: sum(doubled[f] * buy[f, t] for f in Fruit, t in Day)
    expect cost == 2 * (3 * 3 + 5 * 4)
    scenario dear { param price[f in Fruit] = 10 * price[f] expect cost == 1 }
"""
TABLES = {
    "prices": 'fruit,price\n<b>,3\n"a, b",5\n',
    "needs": 'fruit,day,need\n<b>,1,1\n<b>,2,2\n"a, b",1,4\n',
}


@pytest.fixture
def spec(project):
    return project.load(SHOP, **TABLES)


def test_loads_finds_imports_and_data_beside_its_path(project):
    project.file("parts/sets.scm", "set Item from items")
    project.file("parts/data/items.csv", "item\na\nb\n")
    text = 'import "sets.scm" data "data" var x >= count(Item) minimize o: x'
    assert spec_compiler.loads(text, path="parts/main.scm").solve(backend="direct").objective == 2
    with pytest.raises(SpecError) as caught:
        spec_compiler.loads("var x\nminimize o: x + y")
    project.file("spec", "var x\nminimize o: x + y")
    assert str(caught.value.diagnostics[0]) in scm("solve", "spec").stderr


def test_one_table_is_replaced_and_the_rest_are_kept(spec):
    prices = pl.DataFrame({"fruit": ["<b>", "a, b"], "price": [1, 1]})
    assert solve_both(spec, tables={"Prices": prices}).objective == 2 * 7
    with pytest.raises(SpecError, match="reads no table `price`"):
        spec.solve(tables={"price": prices})
    with pytest.raises(SpecError, match="below its bound"):
        spec.check(tables={"prices": prices.with_columns(price=-1)})


def test_set_and_sweep_reach_one_entry(spec):
    settings = {"price[<b>]": 1, 'need["a, b", 1]': 2, "need[<b>, 2]": 0}
    assert solve_both(spec, set=settings).objective == 2 * (1 + 2 * 5)
    assert solve_both(spec, set=settings, scenario="dear").objective == 2 * (1 + 2 * 50)
    done = scm("compare", "model.scm", "--sweep", "need[<b>,1]=0,10", "--json", "--jobs", "1")
    assert [case["objective"] for case in json.loads(done.stdout)["scenarios"].values()] == [
        52,
        112,
    ]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("price[pear]", 1, "`pear` is not a member of `Fruit`"),
        ('need["a, b", 2]', 1, "has no entry"),
        ("need[<b>]", 1, "takes 2 indices"),
        ("price", 1, "takes 1 index"),
        ("price[<b>]", -1, "below its bound"),
    ],
)
def test_a_wrong_entry_is_refused(spec, name, value, message):
    with pytest.raises(SpecError, match=message):
        spec.solve(set={name: value}, backend="direct")


def test_check_and_test(spec):
    assert spec.check() == []
    tested = spec.test()
    assert (bool(tested), tested.scenarios) == (False, {"base": True, "dear": False})
    assert "580" in str(tested.failures[0]) and spec.test(scenario="base")


def test_a_result_is_a_collection_that_shows_and_writes_itself(spec, project):
    result = spec.solve(backend="direct")
    assert ("buy" in result, "sell" in result, list(result)) == (True, False, ["buy", "cost"])
    assert result.to_pandas("buy")["value"].sum() == 7
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()
    result.write("plan.xlsx")
    assert spec_compiler.diff("plan.xlsx", result).objective["change"] == 0
    for copied in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert values(copied, "buy") == values(result, "buy")
    with pytest.raises(SpecError, match="holds this run's input"):
        result.write("data")
    with pytest.raises(SpecError, match="no plan to write"):
        spec.solve(set={"need[<b>, 1]": 999}, backend="direct").write("none.json")


def test_a_comparison_and_a_diff(spec, project):
    cases = spec.compare(backend="direct", out="cases.json")
    assert cases.frame.select("case", "cost", "difference").rows() == [
        ("base", 58, 0),
        ("dear", 580, 522),
    ]
    assert [*json.loads((project.folder / "cases.json").read_text())["scenarios"]] == [*cases]
    swept = spec.compare(sweep={"need[<b>, 1]": [1, 4], "price[<b>]": [3, -1]}, backend="direct")
    assert (len(swept), len(swept.errors), swept.frame.height) == (2, 2, 4)
    changed = spec_compiler.diff(*swept.values())
    assert changed.objective == {"old": 58, "new": 76, "change": 18}
    assert changed.decisions["buy"].to_dicts() == [
        {"fruit": "<b>", "day": "1", "old": 1, "new": 4, "change": 3}
    ]


def test_the_pyomo_model_has_its_params(project):
    model = project.load(
        "param name = 2 param most = 3 var x <= most * name maximize o: x"
    ).to_pyomo()
    assert (model.most, model.name_, model.name) == (3, 2, "model")


def test_a_plain_row_survives_a_set_with_no_members(project):
    text = """
        param n = 2 param cap = 5 set I = 1..n var x[I] var y <= 1
        constraint c: sum(x) <= cap
        maximize o: sum(x) + y
    """
    spec = project.load(text)
    assert "row(" not in scm("compile", "model.scm", "--to", "python").stdout
    assert solve_both(spec, set={"n": 0}).objective == 1
    assert solve_both(spec, set={"n": 0, "cap": -1}).status == "infeasible"
