# ODL-DC6, by product and week (Tables 9 to 16). Numbers in brackets are the paper's equations.

set Shop from distribution_shops
set Trunk within Product * Warehouse * Centre from distribution_route_product
set Stocked within Centre * Product from distribution_centre_product
set Sold within Shop * Product from distribution_shop_product

param served_by[Shop]: Centre from distribution_shops(centre)

check routed[(p, w, c) in Trunk]: (w, c) in Route and (p, w) in Transfer and (c, p) in Stocked
    "freight needs a route, a transfer price, and a centre that stocks the product"
check sold_from_stock[(s, p) in Sold]: (served_by[s], p) in Stocked
    "this shop's centre does not stock the product"

# Buying and carrying

param weight[Product]: kg/m2 >= 0 from products(weight_kg)
param min_lot[Transfer]: m2 >= 0 from transfer_price
param trunk_cost[Trunk]: eur/m2 from distribution_route_product(unit_cost)
param route_charge[Route]: eur from distribution_routes(fixed_cost)

## The most that a route can carry in a week, with all the excess that is allowed.
param max_load[(w, c) in Route]: kg = (1 + max_excess_share[w, c]) * payload[w, c]

## From a warehouse to a logistics centre.
var trunk[Trunk, Week]: m2

## Tiles bought from production at a warehouse.
# Equation (7).
let purchase[(p, w) in Transfer, u in Week]: m2 = sum(trunk[p, w, c, u] for (p, w, c) in Trunk)

## Whether an order is placed, and then for at least the minimum lot.
# Equation (13), and (14) turned to <=.
switch ordered[(p, w) in Transfer, u in Week] {
    quantity purchase[p, w, u]
    minimum min_lot[p, w]
    maximum sum(max_load[w, c] for (p, w, c) in Trunk) / weight[p]
}

## Whether a route is used.
# Equation (15). It is stated by weight, so that one limit fits any mix of tiles.
switch route_used[(w, c) in Route, u in Week] {
    quantity sum(weight[p] * trunk[p, w, c, u] for (p, w, c) in Trunk)
    maximum max_load[w, c]
}

# Storing and selling

param initial_stock[Stocked]: m2 >= 0 from distribution_centre_product
param safety_stock[Stocked]: m2 >= 0 from distribution_centre_product
param holding_cost[Stocked]: eur/m2 from distribution_centre_product
param storage_capacity[Centre]: m2 >= 0 from distribution_centres
param demand[Sold, Week]: m2 >= 0 from distribution_demand(quantity)
param price[Sold]: eur/m2 from distribution_shop_product
param delivery_cost[Sold]: eur/m2 from distribution_shop_product
param backorder_cost[Sold]: eur/m2 from distribution_shop_product
param max_backorder_share[Sold]: 1 >= 0 from distribution_shop_product

## Tiles taken to a shop, which sells them all.
# Equation (8).
var sales[Sold, Week]: m2

## Tiles at a logistics centre, never below their safety stock.
# Equations (4, 6).
stock inventory[(c, p) in Stocked, u in Week]: m2 {
    opening initial_stock[c, p]
    inflow sum(trunk[p, w, c, u] for (p, w, c) in Trunk)
    outflow sum(sales[s, p, u] for (s, p) in Sold where served_by[s] == c)
    minimum safety_stock[c, p]
}

## All products share a centre's space.
# Equation (5).
constraint storage[c in Centre, u in Week]:
    sum(inventory[c, p, u] for (c, p) in Stocked) <= storage_capacity[c]

## Demand at a shop that is still to be met.
# Equations (9, 10).
stock backorders[(s, p) in Sold, u in Week]: m2 {
    inflow demand[s, p, u]
    outflow sales[s, p, u]
    maximum max_backorder_share[s, p] * demand[s, p, u]
}

# Income and costs

let income = sum(price[s, p] * sales[s, p, u] for (s, p) in Sold, u in Week)
let backordering = sum(backorder_cost[s, p] * backorders[s, p, u] for (s, p) in Sold, u in Week)
let purchasing = sum(transfer_price[p, w] * purchase[p, w, u] for (p, w) in Transfer, u in Week)
let trunking = sum(trunk_cost[p, w, c] * trunk[p, w, c, u] for (p, w, c) in Trunk, u in Week)
let route_charges = sum(route_charge[w, c] * route_used[w, c, u] for (w, c) in Route, u in Week)
let holding = sum(holding_cost[c, p] * inventory[c, p, u] for (c, p) in Stocked, u in Week)
let delivering = sum(delivery_cost[s, p] * sales[s, p, u] for (s, p) in Sold, u in Week)
