# Plants: components come in, and products go to the warehouses, arriving in the same period.

param product_lot[Product]: pc >= 0 from products(lot_size)
param usage[ProductRecipe]: part/pc >= 0 from bom_products(quantity)
param regular_hours[Plant]: h >= 0 from plants
param overtime_hours[Plant]: h >= 0 from plants
param input_space[Plant]: part >= 0 from plants(component_storage_capacity)
param plant_space[Plant]: pc >= 0 from plants(product_storage_capacity)
param input_holding[Component, Plant]: usd/part from plant_components(holding_cost)
param regular_cost[Product, Plant]: usd/pc from plant_products
param overtime_cost[Product, Plant]: usd/pc from plant_products
param product_hours[Product, Plant]: h/pc >= 0 from plant_products(hours_per_unit)
param plant_holding[Product, Plant]: usd/pc from plant_products(holding_cost)
param plant_penalty[Product, Plant]: usd/pc from plant_products(jit_penalty)
param bonus[Product, Plant]: usd from plant_products(priority_bonus)
param plant_freight[PlantLane]: usd/pc from lanes_plant(unit_cost)
param input_receipts[Component, Plant, Period]: part >= 0 default 0
    from receipts_plant_component_forecast(quantity)
param input_firm_receipts[Order, Component, Plant, Period]: part >= 0 default 0
    from receipts_plant_component_firm(quantity)
param plant_receipts[Product, Plant, Period]: integer pc >= 0 default 0
    from receipts_plant_product_forecast(quantity)
param plant_firm_receipts[Order, Product, Plant, Period]: integer pc >= 0 default 0
    from receipts_plant_product_firm(quantity)

## Made in regular hours.
var make[Product, Plant, Period]: integer pc
var make_firm[Order, Product, Plant, Period]: integer pc
## Made in overtime, where lot sizes do not apply.
var overtime[Product, Plant, Period]: integer pc
var overtime_firm[Order, Product, Plant, Period]: integer pc
## From a plant to a warehouse.
var haul[PlantLane, Period]: integer pc
var haul_firm[Order, PlantLane, Period]: integer pc
## Forecast stock that is handed to an order.
var input_reserve[Order, Component, Plant, Period]: part
var plant_reserve[Order, Product, Plant, Period]: integer pc

# Totals over all pools
let regular_output[i in Product, m in Plant, t in Period]: pc =
    make[i, m, t] + sum(make_firm[o, i, m, t] for o in Order)
let overtime_output[i in Product, m in Plant, t in Period]: pc =
    overtime[i, m, t] + sum(overtime_firm[o, i, m, t] for o in Order)
let hauled[(i, m, w) in PlantLane, t in Period]: pc =
    haul[i, m, w, t] + sum(haul_firm[o, i, m, w, t] for o in Order)
let input_stock[k in Component, m in Plant, t in Period]: part =
    input_forecast[k, m, t] + sum(input_firm[o, k, m, t] for o in Order)
let plant_stock[i in Product, m in Plant, t in Period]: pc =
    plant_forecast[i, m, t] + sum(plant_firm[o, i, m, t] for o in Order)

## A plant's regular hours.
# Equation (17).
constraint regular_capacity[m in Plant, t in Period]:
    sum(product_hours[i, m] * regular_output[i, m, t] for i in Product) <= regular_hours[m]

## Its overtime.
# Equation (18).
constraint overtime_capacity[m in Plant, t in Period]:
    sum(product_hours[i, m] * overtime_output[i, m, t] for i in Product) <= overtime_hours[m]

## Each pool's regular output comes in whole lots.
# Equations (24, 25).
lots product_lots[i in Product, m in Plant, t in Period where uses["lot_sizing"]] {
    quantity make[i, m, t]
    size product_lot[i]
}

lots product_firm_lots[o in Order, i in Product, m in Plant, t in Period where uses["lot_sizing"]] {
    quantity make_firm[o, i, m, t]
    size product_lot[i]
}

## Whether an order may be made in a plant's regular hours.
# Equation (63).
switch released[o in Order, i in Product, m in Plant, t in Period] {
    quantity make_firm[o, i, m, t]
    maximum regular_hours[m] / product_hours[i, m]
}

## Just in time: an order's regular output leaves at once, and any more is fined.
# Equation (29).
cover plant_jit[o in Order, i in Product, m in Plant, t in Period where uses["jit_plants"]]: usd {
    supply make_firm[o, i, m, t]
    exactly sum(haul_firm[o, i, m, w, t] for (i, m, w) in PlantLane)
    penalty plant_penalty[i, m]
}

## Components at a plant, for the forecast.
# Equations (37, 38).
stock input_forecast[k in Component, m in Plant, t in Period]: part {
    inflow
        kept * input_receipts[k, m, t]
        + sum(
            (ship_component[k, s, m, t - component_lead[k, s, m]] else 0)
            for (k, s, m) in ComponentLane
        )
    outflow
        sum(usage[k, i] * (make[i, m, t] + overtime[i, m, t]) for (k, i) in ProductRecipe)
        + sum(input_reserve[o, k, m, t] for o in Order)
}

## Components at a plant, for an order.
# Equations (37, 38).
stock input_firm[o in Order, k in Component, m in Plant, t in Period]: part {
    inflow
        input_firm_receipts[o, k, m, t]
        + absorbed[o] * input_receipts[k, m, t]
        + input_reserve[o, k, m, t]
        + sum(
            (ship_component_firm[o, k, s, m, t - component_lead[k, s, m]] else 0)
            for (k, s, m) in ComponentLane
        )
    outflow
        sum(
            usage[k, i] * (make_firm[o, i, m, t] + overtime_firm[o, i, m, t])
            for (k, i) in ProductRecipe
        )
}

## Products at a plant, for the forecast.
# Equations (39, 40).
stock plant_forecast[i in Product, m in Plant, t in Period]: integer pc {
    inflow kept * plant_receipts[i, m, t] + make[i, m, t] + overtime[i, m, t]
    outflow
        sum(haul[i, m, w, t] for (i, m, w) in PlantLane)
        + sum(plant_reserve[o, i, m, t] for o in Order)
}

## Products at a plant, for an order.
# Equations (39, 40).
stock plant_firm[o in Order, i in Product, m in Plant, t in Period]: integer pc {
    inflow
        plant_firm_receipts[o, i, m, t]
        + absorbed[o] * plant_receipts[i, m, t]
        + plant_reserve[o, i, m, t]
        + make_firm[o, i, m, t]
        + overtime_firm[o, i, m, t]
    outflow sum(haul_firm[o, i, m, w, t] for (i, m, w) in PlantLane)
}

# No more is handed to orders than stays in the forecast's stock (45-50)

constraint input_reservable[k in Component, m in Plant, t in Period]:
    sum(input_reserve[o, k, m, t] for o in Order) <= input_forecast[k, m, t]

constraint plant_reservable[i in Product, m in Plant, t in Period]:
    sum(plant_reserve[o, i, m, t] for o in Order) <= plant_forecast[i, m, t]

# Storage (53-61)

constraint input_storage[m in Plant, t in Period]:
    sum(input_stock[k, m, t] for k in Component) <= input_space[m]

constraint plant_storage[m in Plant, t in Period]:
    sum(plant_stock[i, m, t] for i in Product) <= plant_space[m]
