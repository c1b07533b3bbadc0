# Reyes, Mula and Díaz-Madroñero (2024), model LSCP 4.0. Numbers in brackets are their equations.

## Push and pull planning over five levels: raw suppliers, component suppliers, plants, warehouses
## and retailers. From components on, goods belong to the forecast or to one firm order.
model lean
data "data"
unit usd, raw, part, pc, kg, h

import "network.scm"
import "raw_materials.scm"
import "components.scm"
import "plants.scm"
import "distribution.scm"
import "experiments.scm"

# Income (2)

let sales: usd = sum(price[i, j] * delivered[i, w, j, t] for (i, w, j) in RetailLane, t in Period)

## Paid for each order that is released to a plant. A release needs no output, so all are paid.
let priority_bonus: usd =
    sum(bonus[i, m] * released[o, i, m, t] for o in Order, i in Product, m in Plant, t in Period)

# Costs (3), in the groups of Table 4

## Making raw materials, components and products.
# AC (4).
let production: usd =
    sum(raw_cost[g, x] * make_raw[g, x, t] for g in RawMaterial, x in RawSupplier, t in Period)
    + sum(
        component_cost[k, s] * component_output[k, s, m, t]
        for (k, s, m) in ComponentLane, t in Period
    )
    + sum(
        regular_cost[i, m] * regular_output[i, m, t]
        + overtime_cost[i, m] * overtime_output[i, m, t]
        for i in Product, m in Plant, t in Period
    )

## Holding stock, at every level.
# IC (5).
let inventory: usd =
    sum(
        source_holding[g, x] * source_stock[g, x, t]
        for g in RawMaterial, x in RawSupplier, t in Period
    )
    + sum(raw_holding[g, s] * raw_stock[g, s, t] for g in RawMaterial, s in Supplier, t in Period)
    + sum(
        supplier_holding[k, s] * supplier_stock[k, s, t]
        for k in Component, s in Supplier, t in Period
    )
    + sum(input_holding[k, m] * input_stock[k, m, t] for k in Component, m in Plant, t in Period)
    + sum(plant_holding[i, m] * plant_stock[i, m, t] for i in Product, m in Plant, t in Period)
    + sum(
        warehouse_holding[i, w] * warehouse_stock[i, w, t]
        for i in Product, w in Warehouse, t in Period
    )
    + sum(
        retailer_holding[i, j] * retailer_stock[i, j, t]
        for i in Product, j in Retailer, t in Period
    )

## Keeping retailers waiting.
# BC (6).
let backorders: usd =
    sum(
        forecast_backorder_cost[i, j] * retailer_forecast.backlog[i, j, t]
        + firm_backorder_cost[i, j] * sum(retailer_firm.backlog[o, i, j, t] for o in Order)
        for i in Product, j in Retailer, t in Period
    )

## Carrying goods from each level to the next.
# MC (7).
let transport: usd =
    sum(raw_freight[g, x, s] * ship_raw[g, x, s, t] for (g, x, s) in RawLane, t in Period)
    + sum(
        component_freight[k, s, m] * supplied[k, s, m, t]
        for (k, s, m) in ComponentLane, t in Period
    )
    + sum(plant_freight[i, m, w] * hauled[i, m, w, t] for (i, m, w) in PlantLane, t in Period)
    + sum(retail_freight[i, w, j] * delivered[i, w, j, t] for (i, w, j) in RetailLane, t in Period)

## The CO2 of making components.
# LC (8).
let emissions: usd =
    sum(
        co2_cost[k, s] * co2[k, s] * component_output[k, s, m, t]
        for (k, s, m) in ComponentLane, t in Period
    )

## Fines for what just-in-time levels ship beyond the period's own output.
# CC (9).
let jit_penalties: usd = sum(raw_jit) + sum(component_jit) + sum(plant_jit)

## Income less costs.
# Equation (1).
maximize total:
    sales + priority_bonus - production - jit_penalties - inventory - transport - backorders
    - emissions

# Results

## Income less costs, without the bonus for firm orders.
# The last column of Table 4.
kpi profit: usd = total - priority_bonus

# The flow at each step upstream, over all items, sites and pools. Shipments count when they leave.
let demand_flow[t in Period]: pc = sum(demand[i, j, t] for i in Product, j in Retailer)
let retail_flow[t in Period]: pc = sum(delivered[i, w, j, t] for (i, w, j) in RetailLane)
let plant_flow[t in Period]: pc = sum(hauled[i, m, w, t] for (i, m, w) in PlantLane)
let component_flow[t in Period]: part = sum(supplied[k, s, m, t] for (k, s, m) in ComponentLane)
let raw_flow[t in Period]: raw = sum(ship_raw[g, x, s, t] for (g, x, s) in RawLane)
let raw_output[t in Period]: raw = sum(make_raw[g, x, t] for g in RawMaterial, x in RawSupplier)

# Bullwhip (69-71).
## Above 1, what retailers receive varies more than demand.
kpi bullwhip_retailers = cv(retail_flow) / cv(demand_flow)
## Above 1, what plants ship varies more than what retailers receive.
kpi bullwhip_warehouses = cv(plant_flow) / cv(retail_flow)
## Above 1, the flow of components varies more than what plants ship.
kpi bullwhip_plants = cv(component_flow) / cv(plant_flow)
## Above 1, the flow of raw materials varies more than that of components.
kpi bullwhip_suppliers = cv(raw_flow) / cv(component_flow)
## Above 1, raw output varies more than the flow of raw materials.
kpi bullwhip_raw_suppliers = cv(raw_output) / cv(raw_flow)
