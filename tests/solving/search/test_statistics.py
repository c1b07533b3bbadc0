"""The account of the search's steps, and the table that `--log` ends with."""

import re

import pytest

from spec_compiler.solving.search.statistics import StepStatistics, added_up, table_of
from spec_compiler.solving.search.steps.fix_and_optimise import FixAndOptimise
from spec_compiler.solving.search.steps.lot_sizing import AddLotSizingInequalities
from spec_compiler.solving.search.steps.relaxation import SolveRelaxation
from spec_compiler.solving.search.steps.rounding import RoundRelaxation
from tests.solving.search.alone import TICK, Bench
from tests.support import scm

WHOLE = "the solver on the whole model"
LOTS = """
    periods Week = 1..3
    param demand = 10
    var make[Week] <= 1000
    switch setup[t in Week] { quantity make[t] }
    stock store[t in Week] { inflow make[t] outflow demand }
"""
COST = "minimize cost: 50 * sum(setup) + sum(store)\n"


def test_gains_are_in_the_units_of_the_objective():
    """In 1e9s, the LP pays 1.5, a setup each week 150, and the optimum 80."""
    bench = Bench(LOTS + "    maximize profit: 2e11 - 5e10 * sum(setup) - 1e9 * sum(store)")
    assert bench.scaled.unit != 1
    bench.run(SolveRelaxation(), RoundRelaxation())
    bench.run(FixAndOptimise(), seconds=4 * TICK).run(AddLotSizingInequalities())
    steps = bench.statistics
    assert steps["the LP"] == StepStatistics("the LP", seconds=TICK, gave_first_bound=True)
    assert steps["rounding"] == StepStatistics("rounding", 0, TICK, 1, gave_first_plan=True)
    assert sum(step.plan_gain for step in steps.values()) == pytest.approx(70e9)
    assert steps["lot-sizing inequalities"].bound_gain == pytest.approx(78.5e9)


def test_a_step_that_is_still_running_has_its_seconds():
    bench = Bench(LOTS + "    " + COST)
    with bench.state.core("slow"):
        bench.clock.sleep(7)
        assert bench.statistics["slow"].seconds == 7


def test_the_table_adds_up_solves():
    first = (
        StepStatistics("the LP", 1, 0.5, gave_first_bound=True),
        StepStatistics("rounding", 1, 0.25, 1, gave_first_plan=True),
    )
    second = (
        StepStatistics("rounding", 2, 1.0, 2, plan_gain=12345.6),
        StepStatistics("priced blocks", 1, 61.0, bound_gain=0.125),
    )
    assert table_of(added_up(first, second)).splitlines() == [
        "  step           calls  seconds  plans    gain in plan  gain in bound",
        "  the LP             1     0.50      0               0          first",
        "  rounding           3     1.25      3  first + 12,346              0",
        "  priced blocks      1    61.00      0               0          0.125",
    ]


def tables_in(log):
    """Each table's rows, by the name of the step."""
    tables = []
    for text in log.split("The steps of solving ")[1:]:
        lines = text.split("\n\n")[0].splitlines()[2:]
        rows = [re.split(r"  +", line.strip()) for line in lines if line.startswith("  ")]
        tables.append({name: cells for name, *cells in rows})
    return tables


def logged(project, text, *flags):
    done = scm("solve", project.spec(text), "--log", "--backend", "direct", *flags)
    assert done.exit_code == 0, done.stderr
    assert "The steps of" not in done.stdout
    return tables_in(done.stderr)


def spec_of(*lines):
    return LOTS + "".join(f"    {line}\n" for line in lines)


def test_the_log_ends_with_the_table(project):
    (table,) = logged(project, spec_of(COST), "--method", "search")
    assert table["the LP"][0] == "1" and table["the LP"][-1] == "first"
    assert sum(cells[3].startswith("first") for cells in table.values()) == 1


def test_python_prints_it_only_with_log(project, capsys):
    spec = project.load(spec_of(COST))
    spec.solve(backend="direct")
    assert not capsys.readouterr().err
    spec.solve(backend="direct", log=True)
    (table,) = tables_in(capsys.readouterr().err)
    calls, _, _, plan_gain, bound_gain = table[WHOLE]
    assert calls == "1" and plan_gain.startswith("first") and bound_gain.startswith("first")


def test_ranks_are_added_up(project):
    (table,) = logged(project, spec_of("minimize setups: sum(setup)", "then " + COST))
    assert table[WHOLE][0] == "2" and "known beforehand" in table


def test_windows_are_added_up(project):
    flags = ["--rolling", "Week", "--window", "2", "--method", "search"]
    (table,) = logged(project, spec_of(COST), *flags)
    assert table["the LP"][0] == "2"


def test_a_hedge_adds_its_baselines_to_its_joint_solve(project):
    outcomes = [f"scenario s{n} {{ option probability = 0.5 param demand = {n} }}" for n in (5, 20)]
    (table,) = logged(project, spec_of(COST, *outcomes), "--hedge", "--only", "setup")
    assert table[WHOLE][0] == "1"
    assert int(table["small outcomes, solved whole"][0]) >= 3  # the base, and each outcome


def test_a_chain_gets_a_table_for_each_centre(project):
    text = """
        centre fleet { var trucks: integer >= 1.5 minimize cost: trucks }
        centre depot {
            receive trucks = fleet.trucks
            var docks: integer
            constraint enough: 3 * docks >= trucks
            minimize cost: docks
        }
    """
    assert [table[WHOLE][0] for table in logged(project, text)] == ["1", "1"]
