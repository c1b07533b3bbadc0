## When to make or order each item of a bill of materials, at the least setup and holding cost.
model mrp
data "data"
unit eur, pc, h, week

set Item from items
periods Week: week = 1..10
## Which components go into which parents. It may have any number of levels.
set Bom within Item * Item from bom(parent, component)

## How many of the component one parent takes.
param usage[Bom]: 1 >= 0 from bom(parent, component, quantity)
## What customers take, spare parts included.
param demand[Item, Week]: pc >= 0 default 0 from demand across Week
## Orders that were released before the first week, by the week that they are due.
param open_orders[Item, Week]: pc >= 0 default 0 from open_orders(quantity)
param on_hand[Item]: pc >= 0 from items
param lead_time[Item]: integer week >= 0 from items
param setup_cost[Item]: eur >= 0 from items
param holding_cost[Item]: eur/pc >= 0 from items
## The shop's time for one piece, in the week of its release. A bought item takes none.
param hours[Item]: h/pc >= 0 from items
param shop_hours: h = 60

## What all ten weeks need of an item, beyond its stock and open orders: the bill, exploded.
param net_need[i in Item]: pc =
    max(
        0,
        sum(demand[i, t] - open_orders[i, t] for t in Week)
        + sum(usage[p, i] * net_need[p] for (p, i) in Bom)
        - on_hand[i]
    )

## The work order or purchase order that is released in a week.
var release[i in Item, Week]: pc <= net_need[i]

## Whether there is one.
switch ordered[i in Item, t in Week] {
    quantity release[i, t]
}

## What is finished or delivered in a week.
transit received[i in Item, t in Week]: pc {
    quantity release[i, t]
    lead lead_time[i]
    scheduled open_orders[i, t]
}

## What is in store at the end of a week. A work order draws its components when it is released.
stock inventory[i in Item, t in Week]: pc {
    opening on_hand[i]
    inflow received[i, t]
    outflow demand[i, t] + sum(usage[p, i] * release[p, t] for (p, i) in Bom)
}

## The work that is released in a week fits the shop's hours.
constraint shop[t in Week]: sum(hours[i] * release[i, t] for i in Item) <= shop_hours

let setups = sum(setup_cost[i] * ordered[i, t] for i in Item, t in Week)
let holding = sum(holding_cost[i] * inventory[i, t] for i in Item, t in Week)
minimize cost: setups + holding

## How many orders are released.
kpi orders = sum(ordered)

# The optimum of a separate model, solved with HiGHS.
expect cost == 5101.92
