# Items, sites, lanes, and the switches that make a strategy.

periods Period from periods
set Order from orders

set RawMaterial from raw_materials
set Component from components
set Product from products

set RawSupplier from raw_suppliers
## Local and alternative suppliers of components.
# The same equations hold for both.
set Supplier from suppliers
set Plant from plants
set Warehouse from warehouses
set Retailer from retailers

set ComponentRecipe within RawMaterial * Component from bom_components
set ProductRecipe within Component * Product from bom_products

set RawLane within RawMaterial * RawSupplier * Supplier from lanes_raw
set ComponentLane within Component * Supplier * Plant from lanes_component
set PlantLane within Product * Plant * Warehouse from lanes_plant
set RetailLane within Product * Warehouse * Retailer from lanes_retail

# The strategy (Table 3)

set Experiment from scenarios(scenario)
## The row of the table `scenarios` that sets the switches.
param experiment: Experiment = "e1"

set Switch = {
    jit_raw_suppliers, jit_local_suppliers, jit_alternative_suppliers, jit_plants, safety_stock,
    lot_sizing, clear_forecast_backorders, clear_firm_backorders, all_demand_firm
}
param setting[Experiment, Switch]: bool from scenarios(scenario) across Switch
## The switches in force.
param uses[f in Switch]: bool = setting[experiment, f]

## The order that takes over the forecast's demand and receipts when all demand is firm.
param absorbs_forecast[Order]: bool from orders
check one_absorbs: not uses["all_demand_firm"] or sum(absorbs_forecast) == 1
    "to make all demand firm, exactly one order must absorb the forecast"

## The share of the forecast's demand and receipts that stays with it.
param kept: 1 = if uses["all_demand_firm"] then 0 else 1
## The share of them that goes to an order.
param absorbed[o in Order]: 1 = if absorbs_forecast[o] then 1 - kept else 0
