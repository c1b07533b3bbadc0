## Decide when to make each item, and how much, on one machine, at the least setup and holding cost.
## Setups take machine time too, and no demand may be late.
model lot_sizing
data "data"
unit eur, pc, h

set Item from items
periods Period from periods

## What must be delivered in a period. A missing row is no demand.
param demand[Item, Period]: pc >= 0 default 0 from demand
## The machine's time in a period.
param capacity[Period]: h >= 0 from periods
## Machine time for one piece.
param unit_time[Item]: h/pc >= 0 from items
## Machine time lost in each period in which an item is made.
param setup_time[Item]: h >= 0 from items
## Paid in each period in which an item is made.
param setup_cost[Item]: eur >= 0 from items
## Paid on each piece in store at a period's end.
param holding_cost[Item]: eur/pc >= 0 from items

## The size of a lot.
var make[Item, Period]: pc

## Whether an item is made. A lot never needs to exceed the demand that is still to come.
switch setup[i in Item, t in Period] {
    quantity make[i, t]
    maximum sum(demand[i, u] for u in t..last(Period))
}

## Pieces in store at a period's end. The store starts empty.
stock inventory[i in Item, t in Period]: pc {
    inflow make[i, t]
    outflow demand[i, t]
}

## Machine time spent on lots and on their setups.
let load[t in Period]: h =
    sum(unit_time[i] * make[i, t] + setup_time[i] * setup[i, t] for i in Item)

## All items share the machine.
constraint within_capacity[t in Period]: load[t] <= capacity[t]

let setups: eur = sum(setup_cost[i] * setup[i, t] for i in Item, t in Period)
let holding: eur = sum(holding_cost[i] * inventory[i, t] for i in Item, t in Period)

minimize cost: setups + holding

## How many lots are made.
kpi lot_count = sum(setup)
## Share of the machine's time that is used, setups included.
kpi utilisation: % = sum(load) / sum(capacity)

# The optimum of a separate model, solved with HiGHS.
expect cost == 2190
