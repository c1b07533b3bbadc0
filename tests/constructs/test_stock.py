import pytest

from tests.matrices import direct_matrix
from tests.support import values

THREE = """
    periods T = 1..3
    param start = 5
    var make[T]
    stock level[t in T] { opening start inflow make[t] outflow 10 }
    minimize made: sum(make)
"""


def test_the_first_period_has_a_balance_and_the_opening_stock_counts(project):
    spec = project.load(THREE)
    assert len(direct_matrix(spec)["rows"]) == 3
    assert project.solve(THREE).objective == 25
    assert project.solve(THREE.replace("start = 5", "start = 12")).objective == 18


def test_minimum_and_maximum_hold_in_every_period(project):
    result = project.solve("""
        periods T = 1..3
        param price[T] = [1, 5, 5]
        var buy[T]
        stock level[t in T] { inflow buy[t] outflow 10 minimum 2 maximum 8 }
        minimize cost: sum(price[t] * buy[t] for t in T)
    """)
    assert result.objective == 18 + 5 * 14


def test_a_backlog_is_carried_and_limited(project):
    text = """
        periods T = 1..3
        param limit = 15
        param price[T] = [9, 9, 1]
        var buy[T]
        stock level[t in T]: integer { inflow buy[t] outflow 10 backlog limit opening_backlog 1 }
        constraint cleared: level.backlog[3] == 0
        minimize cost: sum(price[t] * buy[t] for t in T)
    """
    assert project.solve(text).objective == 9 * 6 + 25
    assert project.solve(text.replace("= 15", "= inf")).objective == 31


def test_a_backlog_cannot_invent_goods(project):
    result = project.solve("""
        periods T = 1..2
        stock level[t in T] { outflow 3 backlog inf }
        maximize held: level[2]
    """)
    assert result.objective == 0


@pytest.mark.parametrize("over", ["t in Open", "t in T where t != 2 and t != 3", "(i, t) in Dated"])
def test_a_stock_carries_over_the_gaps_in_its_periods(project, over):
    result = project.solve(f"""
        periods T = {{jan, 2, 3, apr, may}}
        set I = {{a}}
        set Open within T = {{may, jan, apr}}
        set Dated within I * T = {{(a, jan), (a, apr), (a, may)}}
        stock level[{over}] {{ opening 100 outflow ord(t) }}
        maximize held: sum(level)
    """)
    assert list(values(result, "level").values()) == [99, 95, 90]


def test_stocks_may_name_themselves_and_each_other(project):
    result = project.solve("""
        periods T = 1..2
        stock fresh[t in T] { opening 80 outflow 0.5 * (fresh[t - 1] else 80) }
        stock waste[t in T] { inflow (fresh[t - 1] else 80) - fresh[t] }
        minimize o: waste[2]
    """)
    assert result.objective == 60


RETURNS = """
    periods T = 1..2
    param demand[T] = [0, 10]
    var back[T] {bound}
    var make[T]
    stock store[t in T] {{ inflow make[t] outflow {outflow} backlog {limit} }}
    constraint early: back[2] == 0
    minimize cost: 5 * sum(make) + sum(back) + 100 * sum(store.backlog)
"""


def codes(result):
    return [diagnostic.code for diagnostic in result.diagnostics]


@pytest.mark.parametrize("bound", ["<= 10", ""])
@pytest.mark.parametrize("limit", ["5", "0", "inf"])
@pytest.mark.parametrize("outflow", ["demand[t] - back[t]", "10 * (t == 2) - back[t] + 2 - 2"])
def test_a_backlog_allows_a_net_return(project, bound, limit, outflow):
    result = project.solve(RETURNS.format(bound=bound, limit=limit, outflow=outflow))
    assert (result.objective, codes(result)) == (10, [])


@pytest.mark.parametrize("bound", ["<= 12", ""])
def test_a_return_may_exceed_the_periods_demand(project, bound):
    text = RETURNS.format(bound=bound, limit="inf", outflow="demand[t] + 1 - back[t]")
    result = project.solve(text)
    assert (result.objective, codes(result)) == (12, [])


@pytest.mark.parametrize("bound", ["<= demand[t]", "<= 20", ""])
def test_a_lost_sale_cannot_wait_as_well(project, bound):
    """Losing the 6 and owing them too would fill the shelf with goods that were never made."""
    result = project.solve(f"""
        periods T = 1..1
        param demand[T] = [6]
        var lost[t in T] {bound}
        constraint asked[t in T]: lost[t] <= demand[t]
        stock store[t in T] {{ outflow demand[t] - lost[t] backlog inf }}
        maximize held: sum(store)
    """)
    assert (result.objective, codes(result)) == (0, [])


def test_lost_sales_within_the_demand_need_no_binary(project):
    spec = project.load("""
        periods T = 1..2
        param demand[T] = [6, 0.3]
        var lost[t in T] <= demand[t]
        stock store[t in T] { outflow demand[t] - lost[t] backlog inf }
        minimize cost: sum(lost) + sum(store.backlog)
    """)
    assert not spec.solve(duals=True).integers_fixed


@pytest.mark.parametrize("credit", ["-3", "credit"])
def test_a_negative_opening_backlog_is_stock(project, credit):
    result = project.solve(f"""
        periods T = 1..1
        var credit >= -3 <= 2
        stock store[T] {{ opening_backlog {credit} outflow 1 backlog 5 }}
        maximize held: sum(store) - 2 * sum(store.backlog)
    """)
    assert result.objective == 2


CYCLE = """
    periods T = 1..3
    param demand[T] = [0, 0, 4]
    var make[t in T] <= 4 * (t == 2)
    stock store[t in T] {{ {opening} inflow make[t] outflow demand[t] backlog 9 {more} }}
    minimize cost: 10 * sum(store) + sum(store.backlog)
"""


@pytest.mark.parametrize(
    ("opening", "more"),
    [
        ("opening store[3] opening_backlog store.backlog[3]", ""),
        ("opening store[3] - store.backlog[3]", "maximum 9"),
    ],
)
def test_a_backlog_carries_round_a_cycle(project, opening, more):
    result = project.solve(CYCLE.format(opening=opening, more=more))
    assert (result.objective, codes(result)) == (4 + 4, [])


def test_an_opening_with_no_bound_is_warned_of_where_it_holds_the_plan(project):
    text = CYCLE.format(opening="opening store[3] - store.backlog[3]", more="")
    assert codes(project.solve(text)) == ["unbounded-flow"]


@pytest.mark.parametrize(("limit", "status"), [(3, "optimal"), (-1, "infeasible")])
def test_a_rule_on_the_backlog_of_a_stock_that_has_none(project, limit, status):
    result = project.solve(f"{THREE} constraint few[t in T]: level.backlog[t] <= {limit}")
    assert result.status == status


@pytest.mark.parametrize(("bounds", "status"), [("", "infeasible"), ("<= 50", "optimal")])
def test_a_conflict_that_rests_on_a_missing_bound_says_so(project, bounds, status):
    """Taking back 10 and sending none is a plan, which the rows for unbounded flows forbid."""
    result = project.solve(f"""
        periods Week = 1..2
        var sent[Week] {bounds}
        var back[Week] {bounds}
        constraint net: back[1] - sent[1] == 10
        stock store[t in Week] {{ outflow sent[t] - back[t] backlog inf }}
        minimize owed: sum(store.backlog)
    """)
    warnings = [note.code for note in result.diagnostics if note.severity == "warning"]
    assert (result.status, warnings) == (status, ["unbounded-flow"] * (status == "infeasible"))


def test_an_opening_backlog_that_the_data_keeps_negative_owes_nothing(project):
    """The credit of 1 is stock, so all 3 that are due may wait."""
    result = project.solve("""
        periods Week = 1..1
        param credit = -1
        var before >= credit <= credit
        stock store[t in Week] { opening_backlog before outflow 3 backlog inf }
        maximize waiting: sum(store.backlog)
    """)
    assert result.objective == 3
