## Lot sizes for two items. The best setups are weeks 1, 2 and 4 for bolts, and 1 and 3 for nuts.
model plant
import "network.scm"
data "data"
option time_limit = 600
option gap = 0

## What the customers have ordered.
param demand[Item, Week]: pc >= 0 from demand(item, week, qty)
param setup_cost[Item]: eur from items
param holding_cost[Item]: eur/pc from items(holding)
param capacity: pc from settings

## What is made in a week.
var make[Item, Week]: pc <= capacity
switch running[i in Item, t in Week] {
    quantity make[i, t]
}
stock store[i in Item, t in Week]: pc {
    inflow make[i, t]
    outflow demand[i, t]
}
var runs: integer
constraint counted: runs == sum(running)

let setups = sum(setup_cost[i] * running[i, t] for i in Item, t in Week)
let holding = sum(holding_cost[i] * store[i, t] for i in Item, t in Week)
let output[t in Week]: pc = sum(make[i, t] for i in Item)
constraint shared_line[t in Week]: output[t] <= 1000
kpi lot[i in Item]: pc = sum(make[i, t] for t in Week) / sum(running[i, t] for t in Week)
kpi holding_share = holding / cost
minimize cost: setups + holding
expect cost == (3 * 100 + 30) + (2 * 50 + 2 * 25)

scenario rush {
    param demand[i in Item, t in Week where t == last(Week)] = 2 * demand[i, t]
    expect cost == base.cost + 20 + 10
}

scenario dear {
    data "dear"
    expect cost == 4 * 100 + 150
}

scenario weekly {
    constraint always[i in Item, t in Week where i == "bolt" or t < 4]: running[i, t] == 1
    expect cost == 4 * 100 + 3 * 50 + 2 * 5
}

scenario tight {
    param capacity = 39
    expect infeasible
}
