# Alemany, Boj, Mula and Lario (2010), model MP-RDSINC. Numbers in brackets are their equations.

## Master plan for a tile maker: buy clay, make or subcontract tiles, and move them through
## warehouses and logistics centres to shops, for the most profit.
model ceramic
data "data"
unit eur, m2, kg, h, week

# The network

periods Week from periods(period)
set Item from items
set Family from items
set Material from material_plant
set Supplier from material_capacity
set Subcontractor from subcontract
set Plant from lines
set Line from lines
set Warehouse from warehouses
set Centre from transport_warehouse_centre
set Shop from shops

## A flow exists only where its cost table has a row.
set Supply within Material * Supplier * Plant from material_cost
set Store within Material * Plant from material_plant
set Recipe within Item * Material from bill_of_materials
set ItemLine within Item * Line from item_line
set FamilyLine within Family * Line from family_line
set Contract within Item * Subcontractor from subcontract
set Stocked within Item * Warehouse from item_warehouse
set Sold within Item * Shop from item_shop
set Haul within Item * Plant * Warehouse from transport_plant_warehouse
set Trunk within Item * Warehouse * Centre from transport_warehouse_centre
set Delivery within Item * Centre * Shop from transport_centre_shop
set Source = {(c, r) for (c, r, p) in Supply}

param family[Item]: Family from items
param plant[Line]: Plant from lines

# Making

## How tiles are got: make, buy or make_or_buy.
param sourcing[Item]: text from items
## Share of the output that is scrapped.
param loss_ratio[Item]: 1 >= 0 <= 1 from items
## Share of the rest that is of first quality.
param first_quality_ratio[Item]: 1 >= 0 <= 1 from items
param capacity_hours[Line, Week]: h >= 0 from line_capacity
param hours_per_unit[ItemLine]: h/m2 >= 0 from item_line
param min_lot[ItemLine]: m2 >= 0 from item_line
param production_cost[ItemLine]: eur/m2 from item_line
param item_setup_hours[ItemLine]: h >= 0 from item_line(setup_hours)
param item_setup_cost[ItemLine]: eur from item_line(setup_cost)
param family_setup_hours[FamilyLine]: h >= 0 from family_line(setup_hours)
param family_setup_cost[FamilyLine]: eur from family_line(setup_cost)
## A family is set up on a line at most once in so many weeks.
param min_run[FamilyLine]: integer week >= 1 from family_line(min_run_periods)

check makeable[(i, l) in ItemLine]: sourcing[i] != "buy" and (family[i], l) in FamilyLine
    "a line can make an item only if it is not just bought, and the line takes its family"

## Tiles made on a line, before losses.
var make[(i, l) in ItemLine, t in Week]: m2 <= capacity_hours[l, t] / hours_per_unit[i, l]
## Whether a line is set up for an item in a week.
var item_setup[ItemLine, Week]: binary
## Whether a line is set up for a family in a week.
var family_setup[FamilyLine, Week]: binary

## Whether an item is on a line, and then with at least its minimum lot.
# Equations (7, 8).
switch item_on[(i, l) in ItemLine, t in Week] {
    quantity make[i, l, t]
    minimum min_lot[i, l]
}

## Tiles of a family made on a line.
# Equation (6).
let family_output[(f, l) in FamilyLine, t in Week]: m2 =
    sum(make[i, l, t] for (i, l) in ItemLine where family[i] == f)

## The most that a line can make of a family: a whole week of its quickest item.
param family_limit[(f, l) in FamilyLine, t in Week]: m2 =
    max(
        if (i, l) in ItemLine and family[i] == f
        then capacity_hours[l, t] / hours_per_unit[i, l]
        else 0
        for i in Item
    )

## Whether a family is on a line.
# Equation (9).
switch family_on[(f, l) in FamilyLine, t in Week] {
    quantity family_output[f, l, t]
    maximum family_limit[f, l, t]
}

## Setups and production share a line's hours.
# Equation (5).
constraint line_capacity[l in Line, t in Week]:
    sum(family_setup_hours[f, l] * family_setup[f, l, t] for (f, l) in FamilyLine)
    + sum(
        item_setup_hours[i, l] * item_setup[i, l, t] + hours_per_unit[i, l] * make[i, l, t]
        for (i, l) in ItemLine
    )
    <= capacity_hours[l, t]

## An item that was not on the line last week needs a setup.
# Equation (10).
constraint item_start[(i, l) in ItemLine, t in Week]:
    item_setup[i, l, t] >= item_on[i, l, t] - (item_on[i, l, t - 1] else 0)

## Only one of a line's items can go on from last week without one.
# Equation (11).
constraint item_changes[l in Line, t in Week]:
    sum(item_setup[i, l, t] for (i, l) in ItemLine)
    >= sum(item_on[i, l, t] for (i, l) in ItemLine) - 1

## A family that was not on the line last week needs a setup.
# Equation (12).
constraint family_start[(f, l) in FamilyLine, t in Week]:
    family_setup[f, l, t] >= family_on[f, l, t] - (family_on[f, l, t - 1] else 0)

## Only one of a line's families can go on from last week without one.
# Equation (13).
constraint family_changes[l in Line, t in Week]:
    sum(family_setup[f, l, t] for (f, l) in FamilyLine)
    >= sum(family_on[f, l, t] for (f, l) in FamilyLine) - 1

## A family's setups on a line are at least a minimum run apart.
# Equation (14).
constraint run_length[(f, l) in FamilyLine, t in Week where t + min_run[f, l] - 1 <= last(Week)]:
    sum(family_setup[f, l, u] for u in t..t + min_run[f, l] - 1) <= 1

# Raw materials

param usage[Recipe]: kg/m2 >= 0 from bill_of_materials(quantity)
param material_cost[Supply]: eur/kg from material_cost(unit_cost)
param supply_limit[Source, Week]: kg >= 0 from material_capacity(capacity)
param material_safety[Store]: kg >= 0 from material_plant(safety_stock)
param material_opening[Store]: kg >= 0 from material_plant(initial_stock)

## Material bought from a supplier for a plant.
var purchase[Supply, Week]: kg

## Material at a plant, never below its safety stock.
# Equations (2, 3).
stock material_stock[(c, p) in Store, t in Week]: kg {
    opening material_opening[c, p]
    inflow sum(purchase[c, r, p, t] for (c, r, p) in Supply)
    outflow
        sum(
            usage[i, c] * make[i, l, t] for (i, c) in Recipe, (i, l) in ItemLine where plant[l] == p
        )
    minimum material_safety[c, p]
}

check stored[(i, c) in Recipe, (i, l) in ItemLine]: (c, plant[l]) in Store
    "a plant must keep each material that its lines use"

## All plants share a supplier's weekly capacity.
# Equation (4).
constraint supplier_capacity[(c, r) in Source, t in Week]:
    sum(purchase[c, r, p, t] for (c, r, p) in Supply) <= supply_limit[c, r, t]

# Subcontracting

param subcontract_cost[Contract]: eur/m2 from subcontract(unit_cost)
param min_order[Contract]: m2 >= 0 from subcontract(min_quantity)
param max_order[Contract, Week]: m2 >= 0 from subcontract_capacity(capacity)

## Tiles bought in. A subcontractor delivers to any warehouse that stocks the item.
var buy_in[(i, b) in Contract, (i, a) in Stocked, Week]: m2

## Whether an order is placed, and then within the subcontractor's limits.
# Equations (16-19).
switch ordered[(i, b) in Contract, t in Week] {
    quantity sum(buy_in[i, b, a, t] for (i, a) in Stocked)
    minimum min_order[i, b]
    maximum max_order[i, b, t]
}

# Distribution

param haul_cost[Haul]: eur/m2 from transport_plant_warehouse(unit_cost)
param trunk_cost[Trunk]: eur/m2 from transport_warehouse_centre(unit_cost)
param delivery_cost[Delivery]: eur/m2 from transport_centre_shop(unit_cost)
param holding_cost[Stocked]: eur/m2 from item_warehouse
param safety_stock[Stocked]: m2 >= 0 from item_warehouse
param initial_stock[Stocked]: m2 >= 0 from item_warehouse
param storage_capacity[Warehouse]: m2 >= 0 from warehouses

check hauled_to_stock[(i, p, a) in Haul]: (i, a) in Stocked "this warehouse does not stock the item"
check trunked_from_stock[(i, a, q) in Trunk]: (i, a) in Stocked
    "this warehouse does not stock the item"
check delivered_to_sell[(i, q, w) in Delivery]: (i, w) in Sold "this shop does not sell the item"

## From a plant to a warehouse.
var haul[Haul, Week]: m2
## From a warehouse to a logistics centre.
var trunk[Trunk, Week]: m2
## From a logistics centre to a shop.
var deliver[Delivery, Week]: m2
## Sold straight from a warehouse.
var warehouse_sales[Stocked, Week]: m2

## Plants keep no tiles: all of first quality leave in the week they are made.
# Equation (15).
constraint dispatch[i in Item, p in Plant, t in Week]:
    (1 - loss_ratio[i]) * first_quality_ratio[i]
        * sum(make[i, l, t] for (i, l) in ItemLine where plant[l] == p)
    == sum(haul[i, p, a, t] for (i, p, a) in Haul)

## Tiles at a warehouse, never below their safety stock.
# Equations (20, 22-24).
stock inventory[(i, a) in Stocked, t in Week]: m2 {
    opening initial_stock[i, a]
    inflow
        sum(haul[i, p, a, t] for (i, p, a) in Haul) + sum(buy_in[i, b, a, t] for (i, b) in Contract)
    outflow warehouse_sales[i, a, t] + sum(trunk[i, a, q, t] for (i, a, q) in Trunk)
    minimum safety_stock[i, a]
}

## All items share a warehouse's space.
# Equation (21).
constraint storage[a in Warehouse, t in Week]:
    sum(inventory[i, a, t] for (i, a) in Stocked) <= storage_capacity[a]

## Logistics centres keep no stock.
# Equation (27).
constraint cross_dock[i in Item, q in Centre, t in Week]:
    sum(trunk[i, a, q, t] for (i, a, q) in Trunk)
    == sum(deliver[i, q, w, t] for (i, q, w) in Delivery)

## Shops keep no stock: they sell what reaches them.
# Equation (28).
let shop_sales[(i, w) in Sold, t in Week]: m2 = sum(deliver[i, q, w, t] for (i, q, w) in Delivery)

# Demand

param warehouse_demand[Stocked, Week]: m2 >= 0 from warehouse_demand(demand)
param shop_demand[Sold, Week]: m2 >= 0 from shop_demand(demand)
param warehouse_price[Stocked]: eur/m2 from item_warehouse(price)
param shop_price[Sold]: eur/m2 from item_shop(price)
param warehouse_backorder_cost[Stocked]: eur/m2 from item_warehouse(backorder_cost)
param shop_backorder_cost[Sold]: eur/m2 from item_shop(backorder_cost)
## Backorders may reach this share of the week's demand. The paper gives no value: ours is assumed.
param max_backorder_ratio_warehouse: 1 >= 0 from scalars
param max_backorder_ratio_shop: 1 >= 0 from scalars

## Demand at a warehouse that is still to be met.
# Equations (25, 26).
stock warehouse_backorders[(i, a) in Stocked, t in Week]: m2 {
    inflow warehouse_demand[i, a, t]
    outflow warehouse_sales[i, a, t]
    maximum max_backorder_ratio_warehouse * warehouse_demand[i, a, t]
}

## Demand at a shop that is still to be met.
# Equations (29, 30).
stock shop_backorders[(i, w) in Sold, t in Week]: m2 {
    inflow shop_demand[i, w, t]
    outflow shop_sales[i, w, t]
    maximum max_backorder_ratio_shop * shop_demand[i, w, t]
}

# Profit (1)

let warehouse_income =
    sum(warehouse_price[i, a] * warehouse_sales[i, a, t] for (i, a) in Stocked, t in Week)
let shop_income = sum(shop_price[i, w] * shop_sales[i, w, t] for (i, w) in Sold, t in Week)
let materials =
    sum(material_cost[c, r, p] * purchase[c, r, p, t] for (c, r, p) in Supply, t in Week)
let production = sum(production_cost[i, l] * make[i, l, t] for (i, l) in ItemLine, t in Week)
let subcontracting =
    sum(
        subcontract_cost[i, b] * buy_in[i, b, a, t]
        for (i, b) in Contract, (i, a) in Stocked, t in Week
    )
let family_setups =
    sum(family_setup_cost[f, l] * family_setup[f, l, t] for (f, l) in FamilyLine, t in Week)
let item_setups = sum(item_setup_cost[i, l] * item_setup[i, l, t] for (i, l) in ItemLine, t in Week)
let hauling = sum(haul_cost[i, p, a] * haul[i, p, a, t] for (i, p, a) in Haul, t in Week)
let trunking = sum(trunk_cost[i, a, q] * trunk[i, a, q, t] for (i, a, q) in Trunk, t in Week)
let delivering =
    sum(delivery_cost[i, q, w] * deliver[i, q, w, t] for (i, q, w) in Delivery, t in Week)
let holding = sum(holding_cost[i, a] * inventory[i, a, t] for (i, a) in Stocked, t in Week)
let backordering =
    sum(
        warehouse_backorder_cost[i, a] * warehouse_backorders[i, a, t]
        for (i, a) in Stocked, t in Week
    )
    + sum(shop_backorder_cost[i, w] * shop_backorders[i, w, t] for (i, w) in Sold, t in Week)

maximize profit:
    warehouse_income + shop_income - materials - production - subcontracting - family_setups
    - item_setups - hauling - trunking - delivering - holding - backordering

# Results

## 1 less the backorders that stand at the weeks' ends, as a share of the demand.
kpi service_level: % =
    1
    - (sum(warehouse_backorders) + sum(shop_backorders))
        / (sum(warehouse_demand) + sum(shop_demand))
## An item's stock over all warehouses, in the mean week.
kpi mean_stock[i in Item]: m2 = mean(sum(inventory[i, a, t] for (i, a) in Stocked) for t in Week)
## A material's stock over all plants, in the mean week.
kpi mean_material_stock[c in Material]: kg =
    mean(sum(material_stock[c, p, t] for (c, p) in Store) for t in Week)

expect profit == 368252.4266 within 0.01
expect service_level == 1

## The published plan, each cell to within the cent that it is printed to.
# The paper's Tables 13 to 17.
scenario published {
    data "published"

    param printed_make[ItemLine, Week]: m2 default 0 from table13_production(quantity)
    param printed_buy_in[(i, b) in Contract, (i, a) in Stocked, Week]: m2 default 0
        from table14_subcontracting(quantity)
    param printed_purchase[Supply, Week]: kg from table15_material_purchases(quantity)
    param printed_inventory[Stocked, Week]: m2 from table16_warehouse_stock(stock)
    param printed_material_stock[Store, Week]: kg from table17_material_stock(stock)

    constraint table_13[(i, l) in ItemLine, t in Week]:
        -0.01 <= make[i, l, t] - printed_make[i, l, t] <= 0.01
    constraint table_14[(i, b) in Contract, (i, a) in Stocked, t in Week]:
        -0.01 <= buy_in[i, b, a, t] - printed_buy_in[i, b, a, t] <= 0.01
    constraint table_15[(c, r, p) in Supply, t in Week]:
        -0.01 <= purchase[c, r, p, t] - printed_purchase[c, r, p, t] <= 0.01
    constraint table_16[(i, a) in Stocked, t in Week]:
        -0.01 <= inventory[i, a, t] - printed_inventory[i, a, t] <= 0.01
    constraint table_17[(c, p) in Store, t in Week]:
        -0.01 <= material_stock[c, p, t] - printed_material_stock[c, p, t] <= 0.01

    expect profit == 368232.45 within 0.05
    expect service_level == 1

    # Table 19
    expect mean_stock["i1"] == 4172.82 within 0.02
    expect mean_stock["i2"] == 4060.16 within 0.02
    expect mean_stock["i3"] == 3383.66 within 0.02
    expect mean_stock["i4"] == 3357.66 within 0.02
    expect mean_material_stock["c1"] == 74002.89 within 0.03
}
