# Components: made by local and alternative suppliers for a plant, and shipped to it.

param component_lot[Component]: part >= 0 from components(lot_size)
## local or alternative.
param kind[Supplier]: text from suppliers
param supplier_hours[Supplier]: h >= 0 from suppliers(capacity_hours)
param supplier_space[Supplier]: part >= 0 from suppliers(component_storage_capacity)
param component_cost[Component, Supplier]: usd/part from supplier_components(unit_cost)
param component_hours[Component, Supplier]: h/part >= 0 from supplier_components(hours_per_unit)
param supplier_holding[Component, Supplier]: usd/part from supplier_components(holding_cost)
param component_penalty[Component, Supplier]: usd/part from supplier_components(jit_penalty)
param co2[Component, Supplier]: kg/part >= 0 from supplier_components(co2_kg_per_unit)
param co2_cost[Component, Supplier]: usd/kg from supplier_components(co2_cost_per_kg)
param component_freight[ComponentLane]: usd/part from lanes_component(unit_cost)
param component_lead[ComponentLane]: integer >= 0 from lanes_component(lead_time)
param lane_capacity[ComponentLane]: part >= 0 from lanes_component(capacity)
## False where a disruption keeps the supplier from making and shipping for this plant.
param available[ComponentLane]: bool from lanes_component
param supplier_receipts[Component, Supplier, Period]: part >= 0 default 0
    from receipts_supplier_component_forecast(quantity)
param supplier_firm_receipts[Order, Component, Supplier, Period]: part >= 0 default 0
    from receipts_supplier_component_firm(quantity)

check known_kind[s in Supplier]: kind[s] == "local" or kind[s] == "alternative"
    "a supplier's kind must be local or alternative"

param works_jit[s in Supplier]: bool =
    if kind[s] == "local" then uses["jit_local_suppliers"] else uses["jit_alternative_suppliers"]
## The most that can be made in a period: all of the supplier's hours.
param make_limit[(k, s, m) in ComponentLane]: part =
    if available[k, s, m] then supplier_hours[s] / component_hours[k, s] else 0
## The most that can leave in a period. Nothing leaves that would arrive after the horizon.
param ship_limit[(k, s, m) in ComponentLane, t in Period]: part =
    if available[k, s, m] and t + component_lead[k, s, m] <= last(Period)
    then lane_capacity[k, s, m]
    else 0

var make_component[(k, s, m) in ComponentLane, Period]: part <= make_limit[k, s, m]
var make_component_firm[Order, (k, s, m) in ComponentLane, Period]: part <= make_limit[k, s, m]
var ship_component[ComponentLane, Period]: part
var ship_component_firm[Order, ComponentLane, Period]: part
## Forecast stock that is handed to an order.
var supplier_reserve[Order, Component, Supplier, Period]: part

## Whether a supplier is chosen to ship for an order.
# Equations (10, 11).
switch chosen[o in Order, (k, s, m) in ComponentLane, t in Period] {
    quantity ship_component_firm[o, k, s, m, t]
    maximum ship_limit[k, s, m, t]
}

## Only a chosen supplier makes for an order. Added: otherwise it could scrap raw stock for free.
constraint chosen_to_make[o in Order, (k, s, m) in ComponentLane, t in Period]:
    not chosen[o, k, s, m, t] implies make_component_firm[o, k, s, m, t] <= 0

## What uses up hours and raw material, over all pools.
let component_started[(k, s, m) in ComponentLane, t in Period]: part =
    make_component[k, s, m, t] + sum(make_component_firm[o, k, s, m, t] for o in Order)
## What is paid for, over all pools.
# The paper multiplies an order's output by the choice (4).
let component_output[(k, s, m) in ComponentLane, t in Period]: part =
    make_component[k, s, m, t]
    + sum(make_component_firm[o, k, s, m, t] * chosen[o, k, s, m, t] for o in Order)
## What is shipped, over all pools.
let supplied[(k, s, m) in ComponentLane, t in Period]: part =
    ship_component[k, s, m, t] + sum(ship_component_firm[o, k, s, m, t] for o in Order)

## All pools share a lane.
# Equations (12, 13).
constraint lane_limit[(k, s, m) in ComponentLane, t in Period]:
    supplied[k, s, m, t] <= ship_limit[k, s, m, t]

## A supplier's hours.
# Equations (15, 16).
constraint supplier_capacity[s in Supplier, t in Period]:
    sum(component_hours[k, s] * component_started[k, s, m, t] for (k, s, m) in ComponentLane)
    <= supplier_hours[s]

## Each pool's output comes in whole lots.
# Equations (20-23).
lots component_lots[(k, s, m) in ComponentLane, t in Period where uses["lot_sizing"]] {
    quantity make_component[k, s, m, t]
    size component_lot[k]
}

lots component_firm_lots[
    o in Order, (k, s, m) in ComponentLane, t in Period where uses["lot_sizing"]
] {
    quantity make_component_firm[o, k, s, m, t]
    size component_lot[k]
}

## Just in time, plant by plant: an order's output leaves at once, and any more is fined.
# Equations (27, 28).
cover component_jit[o in Order, (k, s, m) in ComponentLane, t in Period where works_jit[s]]: usd {
    supply make_component_firm[o, k, s, m, t]
    exactly ship_component_firm[o, k, s, m, t]
    penalty component_penalty[k, s]
}

## Components at a supplier, for the forecast.
# Equations (33-36).
stock supplier_forecast[k in Component, s in Supplier, t in Period]: part {
    inflow
        kept * supplier_receipts[k, s, t]
        + sum(make_component[k, s, m, t] for (k, s, m) in ComponentLane)
    outflow
        sum(ship_component[k, s, m, t] for (k, s, m) in ComponentLane)
        + sum(supplier_reserve[o, k, s, t] for o in Order)
}

## Components at a supplier, for an order.
# Equations (33-36).
stock supplier_firm[o in Order, k in Component, s in Supplier, t in Period]: part {
    inflow
        supplier_firm_receipts[o, k, s, t]
        + absorbed[o] * supplier_receipts[k, s, t]
        + supplier_reserve[o, k, s, t]
        + sum(
            make_component_firm[o, k, s, m, t] * chosen[o, k, s, m, t]
            for (k, s, m) in ComponentLane
        )
    outflow sum(ship_component_firm[o, k, s, m, t] for (k, s, m) in ComponentLane)
}

## No more is handed to orders than stays in the forecast's stock.
# Equations (45-50).
constraint supplier_reservable[k in Component, s in Supplier, t in Period]:
    sum(supplier_reserve[o, k, s, t] for o in Order) <= supplier_forecast[k, s, t]

let supplier_stock[k in Component, s in Supplier, t in Period]: part =
    supplier_forecast[k, s, t] + sum(supplier_firm[o, k, s, t] for o in Order)

## All components and pools share the space.
# Equations (53-61).
constraint supplier_storage[s in Supplier, t in Period]:
    sum(supplier_stock[k, s, t] for k in Component) <= supplier_space[s]
