"""A model whose plan is worked out by hand, for the tests of every view of it.

The oven bakes 55 a week and July needs 60, so 5 are held from June. June needs 60 too, so 10 are held
from May. Rye is the cheaper to hold. The north shop takes the rye, and the south shop the wheat.
"""

BAKERY = """
    unit eur, kg
    set Bread = {rye, wheat}
    set Shop = {north, south}
    set Round within Bread * Shop = {(rye, north), (rye, south), (wheat, south)}
    periods Week = "2026-05-04".."2026-05-24" by week
    param demand[Bread, Week]: kg = {rye: [34, 50, 20], wheat: [10, 10, 40]}
    param holding_cost[Bread]: eur/kg = [0.2, 0.5]
    param hours: kg = 55
    ## What goes into the oven.
    var bake[Bread, Week]: kg <= 48
    var send[Round, Week]: kg
    stock freezer[b in Bread, t in Week]: kg {
        opening if b == "rye" then 4 else 0
        inflow bake[b, t]
        outflow sum(send[b, s, t] for (b, s) in Round)
    }
    ## The oven's weekly load.
    constraint oven[t in Week]: sum(bake[b, t] for b in Bread) <= hours
    constraint sold[b in Bread, t in Week]: sum(send[b, s, t] for (b, s) in Round) == demand[b, t]
    constraint enough: sum(bake) >= 40
    param flour: eur/kg = 2
    param detour: eur/kg = 1
    let holding: eur = sum(holding_cost[b] * freezer[b, t] for b in Bread, t in Week)
    minimize cost: holding + flour * sum(bake) + sum(detour * send["rye", "south", t] for t in Week)
    kpi oven_use: % = sum(bake) / (3 * hours)
    ## A longer day.
    scenario long { param hours = 60 }
"""
WEEKS = ["2026-05-04", "2026-05-11", "2026-05-18"]
HOSTILE = """
    set Item = {"=1+1", "</script><b>x"}
    set Lane within Item * Item = {("=1+1", "</script><b>x")}
    periods Week = {"@now", "<img src=x>"}
    param most = 2
    ## =2+2 </script>
    var x[Lane, Week] <= most
    stock s[i in Item, t in Week] { inflow sum(x[i, j, t] for (i, j) in Lane) }
    constraint c[i in Item, t in Week]: s[i, t] <= 100
    maximize o: sum(x)
    ## <img src=x>
    scenario more { param most = 3 }
"""
