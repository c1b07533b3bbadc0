## Lot sizes for two breads. Rye is best baked in weeks 1, 2 and 4, and the other in weeks 1 and 3.
model bakery
data "exports"
unit eur, kg

param first_day: text = "2026-03-02"
param last_day: text = "2026-03-29"
set Bread = {rye, "pain de mie"}
periods Week = first_day..last_day by week

param demand[Bread, Week]: kg default 0 from bread_orders(bread, due, kg) skip Week
param oven: kg = 60
param setup_cost: eur = 50
param holding_cost: eur/kg = 2
param price: eur/kg = 10

## What is baked in a week.
var make[Bread, Week]: kg <= 100
## What is bought from another bakery.
var buy[Bread, Week]: kg
switch running[b in Bread, t in Week] {
    quantity make[b, t]
}
stock store[b in Bread, t in Week]: kg {
    inflow make[b, t] + buy[b, t]
    outflow demand[b, t]
}
constraint oven_limit[t in Week]: sum(make[b, t] for b in Bread) <= oven

let setups = setup_cost * sum(running)
let holding = holding_cost * sum(store)
let buying = price * sum(buy)
kpi own_share: % = sum(make) / (sum(make) + sum(buy))
kpi runs = sum(running)
minimize cost: setups + holding + buying
expect cost == 5 * 50 + 2 * (10 + 15)

scenario rush {
    param demand[b in Bread, t in Week where b == "rye" and t == last(Week)] = 55
    expect cost == base.cost and make["rye", last(Week)] == 55
}

scenario quiet {
    param demand[b in Bread, t in Week where b == "rye" and t == last(Week)] = 30
    expect cost == base.cost and make["rye", last(Week)] == 30
}

scenario dear {
    param holding_cost = 6
    expect cost == 7 * 50
}
