## Lot sizing over a bill of materials, on machines whose overtime is dear.
model assembly

set Item from items
set Machine from machines
periods Week from demand
set Recipe within Item * Item from recipes(part, parent)

param machine[Item]: Machine from items
param unit_time[Item] >= 0 from items
param setup_time[Item] >= 0 from items
param setup_cost[Item] >= 0 from items
param holding[Item] >= 0 from items
param largest_lot[Item] >= 0 from items
param usage[Recipe] >= 0 from recipes(part, parent, usage)
param demand[Item, Week] >= 0 default 0 from demand
param capacity[Machine] >= 0 from machines
param overtime_cost = 100

var make[i in Item, Week] <= largest_lot[i]
var overtime[Machine, Week]

switch setup[i in Item, t in Week] { quantity make[i, t] }

stock store[i in Item, t in Week] {
    inflow make[i, t]
    outflow demand[i, t] + sum(usage[i, p] * make[p, t] for (i, p) in Recipe)
}

constraint hours[m in Machine, t in Week]:
    sum(unit_time[i] * make[i, t] + setup_time[i] * setup[i, t] for i in Item where machine[i] == m)
    <= capacity[m] + overtime[m, t]

minimize cost:
    sum(setup_cost[i] * setup[i, t] + holding[i] * store[i, t] for i in Item, t in Week)
    + overtime_cost * sum(overtime)
