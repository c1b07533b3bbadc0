# Warehouses and retailers.

param warehouse_space[Warehouse]: pc >= 0 from warehouses(storage_capacity)
param warehouse_holding[Product, Warehouse]: usd/pc from warehouse_products(holding_cost)
param safety_factor[Product, Warehouse]: 1 >= 0 from warehouse_products
## In periods.
param replenishment_lead_time[Product, Warehouse]: 1 >= 0 from warehouse_products
param retail_freight[RetailLane]: usd/pc from lanes_retail(unit_cost)
param retail_lead[RetailLane]: integer >= 0 from lanes_retail(lead_time)
param retailer_space[Retailer]: pc >= 0 from retailers(storage_capacity)
## Earned when a product leaves a warehouse for the retailer.
param price[Product, Retailer]: usd/pc from retailer_products
param retailer_holding[Product, Retailer]: usd/pc from retailer_products(holding_cost)
param forecast_backorder_cost[Product, Retailer]: usd/pc from retailer_products
param firm_backorder_cost[Product, Retailer]: usd/pc from retailer_products
param forecast_demand[Product, Retailer, Period]: integer pc >= 0 default 0
    from demand_forecast(quantity)
param firm_demand[Order, Product, Retailer, Period]: integer pc >= 0 default 0
    from demand_firm(quantity)
param warehouse_receipts[Product, Warehouse, Period]: integer pc >= 0 default 0
    from receipts_warehouse_forecast(quantity)
param warehouse_firm_receipts[Order, Product, Warehouse, Period]: integer pc >= 0 default 0
    from receipts_warehouse_firm(quantity)
param retailer_receipts[Product, Retailer, Period]: integer pc >= 0 default 0
    from receipts_retailer_forecast(quantity)
param retailer_firm_receipts[Order, Product, Retailer, Period]: integer pc >= 0 default 0
    from receipts_retailer_firm(quantity)

## Nothing leaves that would arrive after the horizon.
param delivery_limit[(i, w, j) in RetailLane, t in Period]: pc =
    if t + retail_lead[i, w, j] <= last(Period) then inf else 0

## From a warehouse to a retailer, by period of departure.
var deliver[(i, w, j) in RetailLane, t in Period]: integer pc <= delivery_limit[i, w, j, t]
var deliver_firm[Order, (i, w, j) in RetailLane, t in Period]: integer pc
    <= delivery_limit[i, w, j, t]
## Forecast stock that is handed to an order.
var warehouse_reserve[Order, Product, Warehouse, Period]: integer pc
var retailer_reserve[Order, Product, Retailer, Period]: integer pc

# Totals over all pools
param demand[i in Product, j in Retailer, t in Period]: pc =
    forecast_demand[i, j, t] + sum(firm_demand[o, i, j, t] for o in Order)
let delivered[(i, w, j) in RetailLane, t in Period]: pc =
    deliver[i, w, j, t] + sum(deliver_firm[o, i, w, j, t] for o in Order)
let warehouse_stock[i in Product, w in Warehouse, t in Period]: pc =
    warehouse_forecast[i, w, t] + sum(warehouse_firm[o, i, w, t] for o in Order)
let retailer_stock[i in Product, j in Retailer, t in Period]: pc =
    retailer_forecast[i, j, t] + sum(retailer_firm[o, i, j, t] for o in Order)

## Products at a warehouse, for the forecast.
# Equations (41, 42).
stock warehouse_forecast[i in Product, w in Warehouse, t in Period]: integer pc {
    inflow kept * warehouse_receipts[i, w, t] + sum(haul[i, m, w, t] for (i, m, w) in PlantLane)
    outflow
        sum(deliver[i, w, j, t] for (i, w, j) in RetailLane)
        + sum(warehouse_reserve[o, i, w, t] for o in Order)
}

## Products at a warehouse, for an order.
# Equations (41, 42).
stock warehouse_firm[o in Order, i in Product, w in Warehouse, t in Period]: integer pc {
    inflow
        warehouse_firm_receipts[o, i, w, t]
        + absorbed[o] * warehouse_receipts[i, w, t]
        + warehouse_reserve[o, i, w, t]
        + sum(haul_firm[o, i, m, w, t] for (i, m, w) in PlantLane)
    outflow sum(deliver_firm[o, i, w, j, t] for (i, w, j) in RetailLane)
}

## Products at a retailer, for the forecast, with no backorders at the end if so set.
# Equations (43, 64).
stock retailer_forecast[i in Product, j in Retailer, t in Period]: integer pc {
    # Reservations come off the inflow: as outflow they could be backordered, and so invented.
    inflow
        kept * retailer_receipts[i, j, t]
        + sum((deliver[i, w, j, t - retail_lead[i, w, j]] else 0) for (i, w, j) in RetailLane)
        - sum(retailer_reserve[o, i, j, t] for o in Order)
    outflow kept * forecast_demand[i, j, t]
    backlog if t == last(Period) and uses["clear_forecast_backorders"] then 0 else inf
}

## Products at a retailer, for an order, with no backorders at the end if so set.
# Equations (44, 65).
stock retailer_firm[o in Order, i in Product, j in Retailer, t in Period]: integer pc {
    inflow
        retailer_firm_receipts[o, i, j, t]
        + absorbed[o] * retailer_receipts[i, j, t]
        + retailer_reserve[o, i, j, t]
        + sum(
            (deliver_firm[o, i, w, j, t - retail_lead[i, w, j]] else 0) for (i, w, j) in RetailLane
        )
    outflow firm_demand[o, i, j, t] + absorbed[o] * forecast_demand[i, j, t]
    backlog if t == last(Period) and uses["clear_firm_backorders"] then 0 else inf
}

# No more is handed to orders than stays in the forecast's stock (45-50)

constraint warehouse_reservable[i in Product, w in Warehouse, t in Period]:
    sum(warehouse_reserve[o, i, w, t] for o in Order) <= warehouse_forecast[i, w, t]

constraint retailer_reservable[i in Product, j in Retailer, t in Period]:
    sum(retailer_reserve[o, i, j, t] for o in Order) <= retailer_forecast[i, j, t]

# Safety stock

## A warehouse's safety stock for firm orders.
# A var and not a let, so that the long sum of (51) is in one row and not in each period's.
var safety_stock[Product, Warehouse where uses["safety_stock"]]: pc

## Safety stock grows with the mean period's deliveries for firm orders.
# Equation (51).
constraint safety_level[i in Product, w in Warehouse where uses["safety_stock"]]:
    safety_stock[i, w]
    == safety_factor[i, w] * sqrt(replenishment_lead_time[i, w]) / count(Period)
        * sum(deliver_firm[o, i, w, j, t] for o in Order, (i, w, j) in RetailLane, t in Period)

## The orders' stock at a warehouse never falls below the safety stock.
# Equation (52).
constraint safety_held[i in Product, w in Warehouse, t in Period where uses["safety_stock"]]:
    sum(warehouse_firm[o, i, w, t] for o in Order) >= safety_stock[i, w]

# Storage (53-61)

constraint warehouse_storage[w in Warehouse, t in Period]:
    sum(warehouse_stock[i, w, t] for i in Product) <= warehouse_space[w]

constraint retailer_storage[j in Retailer, t in Period]:
    sum(retailer_stock[i, j, t] for i in Product) <= retailer_space[j]

## Over the horizon, a retailer is sold no more than its demand.
# Equation (62).
constraint sales_limit[i in Product, j in Retailer]:
    sum(delivered[i, w, j, t] for (i, w, j) in RetailLane, t in Period)
    <= sum(demand[i, j, t] for t in Period)
