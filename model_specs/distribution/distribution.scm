## Supply customers for twelve weeks, from plants through warehouses, at the least cost.
model distribution
data "data"
unit eur, pallet, truck, week

## The plan's first and last day. Set both to plan other weeks.
param first_day: text = "2026-03-02"
param last_day: text = "2026-05-24"
periods Week: week = first_day..last_day by week

# The ERP's exports. `scm data distribution.scm` shows what is read from each.
table open_orders from sales_orders {
    where status in {"Open", "Part delivered"}
}
table forecast {
    fill customer
    ignore total
}
table open_purchases from purchase_orders {
    where status != "Received"
}
table usable_stock from stock_on_hand {
    where stock_type == "Unrestricted"
}

set Item from items(material)
set Plant from plants
set Warehouse from warehouses
set Customer from deliveries
## The roads that trucks take from plants to warehouses.
set Lane within Plant * Warehouse from lanes
## The warehouses that may serve each customer.
set Route within Warehouse * Customer from deliveries
set Tier from rebates

## What customers have ordered and not yet had. Late orders are due in the first week.
param ordered[Customer, Item, Week]: pallet >= 0 default 0
    from open_orders(customer, material, "Due date", "Open qty") combine sum overdue Week
        skip Item, Week
## What the sales team expects, orders included.
param expected[Customer, Item, Week]: pallet >= 0 default 0 from forecast across Week skip Week
## Orders use up the forecast, so the greater of the two counts.
param demand[c in Customer, i in Item, t in Week]: pallet = max(ordered[c, i, t], expected[c, i, t])
## What is on its way already, by the week that it arrives.
param due_in[Warehouse, Item, Week]: pallet >= 0 default 0
    from open_purchases(warehouse, material, "Delivery date", qty) combine sum overdue Week
        skip Item, Week
param on_hand[Warehouse, Item]: pallet >= 0 default 0 from usable_stock(qty) combine sum skip Item

## What a plant can send in a week.
param capacity[Plant]: pallet >= 0 from plants
## What a warehouse can hold.
param space[Warehouse]: pallet >= 0 from warehouses
## The cost of keeping a pallet from one week to the next.
param holding_cost[Warehouse]: eur/pallet >= 0 from warehouses
## The margin that is lost on a pallet that is not delivered in its week.
param margin[Item]: eur/pallet >= 0 from items
param lead_time[Lane]: integer week >= 0 from lanes
param truck_cost[Lane]: eur/truck >= 0 from lanes
param truck_size: pallet/truck = 33
param delivery_cost[Route]: eur/pallet >= 0 from deliveries
## A plant's price for all its pallets depends on how many it sends in the twelve weeks.
param volume[Plant, Tier]: pallet >= 0 from rebates("From pallets")
param price[Plant, Tier]: eur/pallet >= 0 from rebates

## What leaves a plant for a warehouse.
var ship[Lane, Item, Week]: pallet
## What a warehouse delivers to a customer.
var deliver[Route, Item, Week]: pallet
## Demand that is not met.
var short[Customer, Item, Week]: pallet

let load[(p, w) in Lane, t in Week]: pallet = sum(ship[p, w, i, t] for i in Item)
let sent[p in Plant, t in Week]: pallet = sum(load[p, w, t] for (p, w) in Lane)

## The trucks that leave on a lane in a week.
lots trucks[(p, w) in Lane, t in Week]: truck {
    at_least load[p, w, t]
    size truck_size
}

## What reaches a warehouse from a plant. Nothing leaves that would arrive after the last week.
transit arriving[(p, w) in Lane, i in Item, t in Week]: pallet {
    quantity ship[p, w, i, t]
    lead lead_time[p, w]
}

## What is in a warehouse at the end of a week.
stock inventory[w in Warehouse, i in Item, t in Week]: pallet {
    opening on_hand[w, i]
    inflow due_in[w, i, t] + sum(arriving[p, w, i, t] for (p, w) in Lane)
    outflow sum(deliver[w, c, i, t] for (w, c) in Route)
}

## What is paid to a plant.
discount bill[p in Plant]: eur {
    quantity sum(sent[p, t] for t in Week)
    maximum count(Week) * capacity[p]
    tiers k in Tier
    from volume[p, k]
    all_units price[p, k]
}

## A plant sends no more than it can make.
constraint plant_limit[p in Plant, t in Week]: sent[p, t] <= capacity[p]
## A warehouse holds no more than it has space for.
constraint space_limit[w in Warehouse, t in Week]: sum(inventory[w, i, t] for i in Item) <= space[w]
## A customer's demand is delivered, or else is short.
constraint serve[c in Customer, i in Item, t in Week]:
    sum(deliver[w, c, i, t] for (w, c) in Route) + short[c, i, t] == demand[c, i, t]

let goods = sum(bill)
let trunking = sum(truck_cost[p, w] * trucks[p, w, t] for (p, w) in Lane, t in Week)
let holding = sum(holding_cost[w] * inventory[w, i, t] for w in Warehouse, i in Item, t in Week)
let delivery =
    sum(delivery_cost[w, c] * deliver[w, c, i, t] for (w, c) in Route, i in Item, t in Week)
let lost_margin = sum(margin[i] * short[c, i, t] for c in Customer, i in Item, t in Week)
minimize cost: goods + trunking + holding + delivery + lost_margin

## The share of demand that is delivered in its week.
kpi fill_rate: % = 1 - sum(short) / sum(demand)
## The share of the trucks' room that is used.
kpi truck_fill: % = sum(load) / (truck_size * sum(trucks))

# The optimum of a separate model, solved with HiGHS.
expect cost == 272939
