# Widowati, Sutrisno and Utomo (2023). Numbers in brackets are their equations.

## Choose suppliers, orders, trucks, output and stocks for the most profit, when buying, selling,
## transport and storage all have quantity discounts.
model discounts
data "data"
unit money, pc, h

# SCIP does not prove the five-period optimum, so stop when it is near.
option gap = 0.01
option time_limit = 60

set Supplier from suppliers
set Material from materials
set Product from products
set Machine from machines
set Buyer from demand
set Offer within Supplier * Material from supply
set Recipe within Product * Material from bill_of_materials

periods Calendar from demand(period)
## How many periods to plan: by default, all that have demand.
param horizon: integer >= 1 = count(Calendar)
periods Period within Calendar = {t for t in Calendar where ord(t) <= horizon}

# Price breaks (31-36)

set Scheme from tiers
set Tier from tiers
set Break within Scheme * Tier from tiers
set PurchaseTier = {k for (c, k) in Break where c == "purchase"}
set SellingTier = {k for (c, k) in Break where c == "selling"}
set TruckTier = {k for (c, k) in Break where c == "truck"}
set MaterialTier = {k for (c, k) in Break where c == "material_holding"}
set ProductTier = {k for (c, k) in Break where c == "product_holding"}

## A tier takes quantities greater than this. Breaks count pieces or trucks, so they have no unit.
param above[Break] >= 0 from tiers
## A tier takes quantities up to and including this. A blank is no limit.
param up_to[Break] >= 0 default inf from tiers

check tiers_join[(c, k) in Break]:
    above[c, k] == max(if up_to[c, j] < up_to[c, k] then up_to[c, j] else 0 for (c, j) in Break)
    "a tier must start where the one below it ends, and the lowest at 0"

# Buying

param order_cost[Supplier]: money >= 0 from suppliers
param supply_limit[Offer]: pc >= 0 from supply(capacity)
## Share of an order that is rejected.
param reject_rate[Offer]: 1 >= 0 <= 1 from supply(defect_rate)
## Share of an order that comes one period late.
param late_rate[Offer]: 1 >= 0 <= 1 from supply
param defect_penalty[Material]: money/pc >= 0 from materials
param late_penalty[Material]: money/pc >= 0 from materials
param purchase_price[Offer, PurchaseTier]: money/pc >= 0 from purchase_price(unit_price)

check shares[(s, r) in Offer]: reject_rate[s, r] + late_rate[s, r] <= 1
    "the rejected and late shares cannot exceed the whole order"

## Material ordered from a supplier, within its capacity.
# Equation (18).
var order[(s, r) in Offer, Period]: integer pc <= supply_limit[s, r]

## Whether a supplier is used at any time.
# Equation (15).
switch selected[s in Supplier] {
    quantity sum(order[s, r, t] for (s, r) in Offer, t in Period)
}

## What an order costs.
# Equations (1, 7).
discount purchase[(s, r) in Offer, t in Period]: money {
    quantity order[s, r, t]
    tiers k in PurchaseTier
    upto up_to["purchase", k]
    all_units purchase_price[s, r, k]
}

## The sound, punctual part of this period's orders, and the late part of the last period's.
let arrivals[r in Material, t in Period]: pc =
    sum(
        (1 - reject_rate[s, r] - late_rate[s, r]) * order[s, r, t]
        + late_rate[s, r] * (order[s, r, t - 1] else 0)
        for (s, r) in Offer
    )

# Transport

## The paper gives no value: ours is assumed.
param truck_capacity: pc >= 1 from settings
param truck_price[Supplier, TruckTier]: money >= 0 from truck_price(cost_per_truck)

## More trucks than this never pay: these carry all that a supplier has, and reach the top tier.
param truck_limit[s in Supplier] =
    max(
        ceil(sum(supply_limit[s, r] for (s, r) in Offer) / truck_capacity),
        max(floor(above["truck", k]) + 1 for k in TruckTier)
    )

## Trucks hired to carry a supplier's orders.
# Equation (16).
lots trucks[s in Supplier, t in Period] {
    at_least sum(order[s, r, t] for (s, r) in Offer)
    size truck_capacity
}

## What those trucks cost.
# Equations (3, 8).
discount freight[s in Supplier, t in Period]: money {
    quantity trucks[s, t]
    tiers k in TruckTier
    upto up_to["truck", k]
    all_units truck_price[s, k]
    maximum truck_limit[s]
}

# Making

## Material in one unit of a product. The paper gives no values: ours are assumed.
param usage[Recipe]: pc/pc >= 0 from bill_of_materials(units)
param hours_per_unit[Machine, Product]: h/pc >= 0 from machine_hours
param max_hours[Machine]: h >= 0 from machines
param production_cost[Product]: money/pc >= 0 from products
## Share of the output that cannot be sold.
param scrap_rate[Product]: 1 >= 0 <= 1 from products(defect_rate)

## Output, before scrap.
var make[Product, Period]: integer pc

## All products share a machine's hours.
# Equation (17).
constraint machine_capacity[m in Machine, t in Period]:
    sum(hours_per_unit[m, p] * make[p, t] for p in Product) <= max_hours[m]

# Selling

param demand[Product, Buyer, Calendar]: pc >= 0 from demand(quantity)
param selling_price[Product, SellingTier]: money/pc >= 0 from selling_price(unit_price)

## What a buyer pays for a product. All demand is met, so no decision changes this.
# Equations (2, 5).
discount sale[p in Product, b in Buyer, t in Period]: money {
    quantity demand[p, b, t]
    tiers k in SellingTier
    upto up_to["selling", k]
    all_units selling_price[p, k]
}

# Storing

param material_opening[Material]: pc >= 0 from materials(initial_stock)
param material_space[Material]: pc >= 0 from materials(storage_capacity)
param material_holding_price[Material, MaterialTier]: money/pc >= 0
    from material_holding_price(unit_cost)
param product_opening[Product]: pc >= 0 from products(initial_stock)
param product_space[Product]: pc >= 0 from products(storage_capacity)
param product_holding_price[Product, ProductTier]: money/pc >= 0
    from product_holding_price(unit_cost)

# The paper's two balances, both numbered 14, are inequalities. These vars are their slack.

## Material that is neither used nor stored: part units, or extras bought to reach a tier.
var material_discard[Material, Period]: pc
## Sound output that is neither sold nor stored.
var product_discard[Product, Period]: pc

## Material in store at a period's end.
# Equations (14, 19).
stock material_stock[r in Material, t in Period]: integer pc {
    opening material_opening[r]
    inflow arrivals[r, t]
    outflow sum(usage[p, r] * make[p, t] for (p, r) in Recipe) + material_discard[r, t]
    maximum material_space[r]
}

## Products in store at a period's end.
# Equations (14, 20).
stock product_stock[p in Product, t in Period]: integer pc {
    opening product_opening[p]
    inflow (1 - scrap_rate[p]) * make[p, t]
    outflow sum(demand[p, b, t] for b in Buyer) + product_discard[p, t]
    maximum product_space[p]
}

## What it costs to store a material.
# Equations (4, 9).
discount material_storage[r in Material, t in Period]: money {
    quantity material_stock[r, t]
    tiers k in MaterialTier
    upto up_to["material_holding", k]
    all_units material_holding_price[r, k]
}

## What it costs to store a product.
# Equations (4, 10).
discount product_storage[p in Product, t in Period]: money {
    quantity product_stock[p, t]
    tiers k in ProductTier
    upto up_to["product_holding", k]
    all_units product_holding_price[p, k]
}

# Profit (5-13, 22)

let income = sum(sale)
let ordering = sum(order_cost[s] * selected[s] for s in Supplier)
let purchasing = sum(purchase)
let transport = sum(freight)
let material_holding = sum(material_storage)
let product_holding = sum(product_storage)
let lateness =
    sum(late_penalty[r] * late_rate[s, r] * order[s, r, t] for (s, r) in Offer, t in Period)
let defects =
    sum(defect_penalty[r] * reject_rate[s, r] * order[s, r, t] for (s, r) in Offer, t in Period)
let production = sum(production_cost[p] * make[p, t] for p in Product, t in Period)

maximize profit:
    income - ordering - purchasing - transport - material_holding - product_holding - lateness
    - defects - production

# Results

## All eight costs together.
kpi cost: money = income - profit
kpi period_income[t in Period]: money = sum(sale[p, b, t] for p in Product, b in Buyer)
## Share of the hired trucks' space that is filled.
kpi truck_fill: % = if sum(trucks) > 0 then sum(order) / (truck_capacity * sum(trucks)) else 0

## The first period alone, solved to a proven optimum.
scenario first_period {
    param horizon = 1
    option gap = 0

    expect income == 100000 within 0.001
    expect cost == 43312.600 within 0.001
    expect profit == 56687.400 within 0.001
}

## The best five-period plan that is known. It is not the paper's, and is not proven optimal.
scenario best_known {
    data "best_plan"
    option gap = 0

    param best_order[Offer, Period]: pc from best_orders(quantity)
    param best_trucks[Supplier, Period] from best_trucks(trucks)
    param best_make[Product, Period]: pc from best_production(quantity)
    param best_material_stock[Material, Period]: pc from best_material_stock(quantity)
    param best_product_stock[Product, Period]: pc from best_product_stock(quantity)

    constraint fix_order[(s, r) in Offer, t in Period]: order[s, r, t] == best_order[s, r, t]
    constraint fix_trucks[s in Supplier, t in Period]: trucks[s, t] == best_trucks[s, t]
    constraint fix_make[p in Product, t in Period]: make[p, t] == best_make[p, t]
    constraint fix_material_stock[r in Material, t in Period]:
        material_stock[r, t] == best_material_stock[r, t]
    constraint fix_product_stock[p in Product, t in Period]:
        product_stock[p, t] == best_product_stock[p, t]

    # The income is the published one.
    expect income == 524000 within 0.001
    expect ordering == 90 within 0.001
    expect purchasing == 191717 within 0.001
    expect transport == 6200 within 0.001
    expect material_holding == 127 within 0.001
    expect product_holding == 192.5 within 0.001
    expect lateness == 201.867 within 0.001
    expect defects == 163.041 within 0.001
    expect production == 17279 within 0.001
    expect cost == 215970.408 within 0.001
    expect profit == 308029.592 within 0.001
    expect selected["S1"] == 1 and selected["S4"] == 1 and sum(selected) == 2
}
