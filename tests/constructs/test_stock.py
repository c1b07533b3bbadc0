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
