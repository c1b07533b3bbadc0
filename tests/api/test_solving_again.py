"""A second solve reads no file that is unchanged, and leaves the first result as it was."""

import pickle
import sys

import polars as pl
import pytest

import spec_compiler
from spec_compiler.api.spec import case_of
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.solving import solve
from spec_compiler.studies.case_cache import CaseCache
from spec_compiler.studies.cases import Record, jobs_of

DATA = """
    set I from needs
    param need[I] from needs
    param price[I] from prices
    param extra = 0
"""
BUYING = "var buy[i in I] >= need[i] + extra\nminimize cost: sum(price[i] * buy[i] for i in I)"
CHAIN = f"""
    centre buyer {{ {BUYING} }}
    centre carrier {{
        receive load = sum(buyer.buy)
        var trips: integer
        constraint enough: 2 * trips >= load
        minimize freight: 100 * trips
    }}
"""
TABLES = {"needs": "i,need\na,1\nb,2\nTotal,3\n", "prices": "i,price\na,10\nb,20\n"}
_opened = []
sys.addaudithook(lambda event, given: event == "open" and _opened and _opened.append(given[0]))


@pytest.fixture
def opened_tables():
    """Gives the names of the CSV files that have been opened since it was last called."""

    def names():
        seen = {str(path).rpartition("/")[2] for path in _opened if str(path).endswith(".csv")}
        _opened[:] = [None]
        return sorted(seen)

    names()
    yield names
    _opened.clear()


@pytest.mark.parametrize("backend", ["pyomo", "direct"])
@pytest.mark.parametrize(
    ("text", "first_cost", "second_cost"), [(BUYING, 50, 80), (CHAIN, 250, 380)]
)
def test_a_second_solve_reads_no_file(
    project, opened_tables, backend, text, first_cost, second_cost
):
    spec = project.load(DATA + text, **TABLES)
    first = spec.solve(backend=backend)
    printed = str(first)
    assert opened_tables() == ["needs.csv", "prices.csv"]
    second = spec.solve(set={"extra": 1}, backend=backend)
    assert (opened_tables(), first.objective, second.objective) == ([], first_cost, second_cost)
    assert str(first) == printed
    assert "total-row" in [note.code for note in second.diagnostics]


def test_a_file_that_has_changed_is_read_again(project):
    spec = project.load(DATA + BUYING, **TABLES)
    for price in range(10, 16):  # as quickly as may be, and with the same size
        project.file("data/prices.csv", f"i,price\na,{price}\nb,20\n")
        assert spec.solve(backend="direct").objective == price + 40


def test_a_frame_replaces_its_table_and_the_others_are_kept(project, opened_tables):
    spec = project.load(DATA + BUYING, **TABLES)
    spec.solve()
    opened_tables()
    prices = pl.DataFrame({"i": ["a", "b"], "price": [1, 2]})
    assert spec.solve(tables={"prices": prices}).objective == 5
    prices[0, "price"] = 3
    assert spec.solve(tables={"prices": prices}).objective == 7
    assert (spec.solve().objective, opened_tables()) == (50, [])


def test_one_case_is_solved_twice_with_other_plans(project):
    case = case_of(project.load(DATA + CHAIN, **TABLES), None, None, None)
    first = solve(case, SolveOptions()).result
    plan = project.file("buyer.buy.csv", "i,value\na,3\nb,2\n")
    assert solve(case, SolveOptions(fix=plan)).result.objective == 70 + 300
    assert solve(case, SolveOptions()).result.objective == first.objective == 250


def test_a_spec_that_has_been_solved_can_still_be_pickled(project):
    spec = project.load(DATA + BUYING, **TABLES)
    spec.solve()
    assert pickle.loads(pickle.dumps(spec)).solve().objective == 50


def test_a_saved_case_is_not_taken_for_one_with_other_frames(project):
    spec = project.load(DATA + BUYING, **TABLES)

    def cache_and_job(price):
        frames = {"prices": pl.DataFrame({"i": ["a", "b"], "price": [price, 2]})}
        jobs = jobs_of(case_of(spec, None, None, None, frames), (), {}, SolveOptions())
        return CaseCache(project.folder / "cases", jobs), jobs[0]

    cache, job = cache_and_job(1)
    cache.keep(job, Record.failed(job.name, []))
    assert [cache.recall(job) is None for cache, job in map(cache_and_job, (1, 5))] == [False, True]


def test_cases_that_workers_solved_can_be_printed_and_saved(project):
    text = """
        periods Week from orders(due) by week
        set I from orders(item)
        param need[I, Week] default 0 from orders(item, due, qty) combine sum
        param price = 1
        var buy[I, Week]
        stock held[i in I, t in Week] { inflow buy[i, t] outflow need[i, t] }
        minimize cost: price * sum(buy) + sum(held)
    """
    spec = project.load(text, orders="item,due,qty\na,2026-03-03,4\nb,2026-03-12,5\n")
    heard = []
    cases = spec.compare(sweep={"price": [1, 2]}, jobs=2, backend="direct", progress=heard.append)
    assert (heard[-1].phase, heard[-1].done, heard[-1].total) == ("done", 2, 2)
    assert [result.objective for result in cases.values()] == [9, 18]
    for result in cases.values():
        result.write("plan.html")
        result.write("plan.xlsx")
        assert result.status in str(result)
        assert spec_compiler.diff(result, "plan.xlsx").decisions == {}
