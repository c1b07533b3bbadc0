# Raw materials, from their makers to the component suppliers. They belong to no order yet.

param raw_lot[RawMaterial]: raw >= 0 from raw_materials(lot_size)
param source_hours[RawSupplier]: h >= 0 from raw_suppliers(capacity_hours)
param source_space[RawSupplier]: raw >= 0 from raw_suppliers(storage_capacity)
param raw_cost[RawMaterial, RawSupplier]: usd/raw from raw_supplier_materials(unit_cost)
param raw_hours[RawMaterial, RawSupplier]: h/raw >= 0 from raw_supplier_materials(hours_per_unit)
param source_holding[RawMaterial, RawSupplier]: usd/raw from raw_supplier_materials(holding_cost)
param raw_penalty[RawMaterial, RawSupplier]: usd/raw from raw_supplier_materials(jit_penalty)
param raw_freight[RawLane]: usd/raw from lanes_raw(unit_cost)
param raw_lead[RawLane]: integer >= 0 from lanes_raw(lead_time)
param raw_space[Supplier]: raw >= 0 from suppliers(raw_storage_capacity)
param raw_holding[RawMaterial, Supplier]: usd/raw from supplier_materials(holding_cost)
param raw_usage[ComponentRecipe]: raw/part >= 0 from bom_components(quantity)
## Scheduled receipts. Here and at every other level, opening stock is one of the first period.
param source_receipts[RawMaterial, RawSupplier, Period]: raw >= 0 default 0
    from receipts_raw_supplier(quantity)
param raw_receipts[RawMaterial, Supplier, Period]: raw >= 0 default 0
    from receipts_supplier_raw(quantity)

var make_raw[RawMaterial, RawSupplier, Period]: raw
## By period of departure. Nothing leaves that would arrive after the horizon.
var ship_raw[(g, x, s) in RawLane, t in Period]: raw
    <= if t + raw_lead[g, x, s] <= last(Period) then inf else 0

let raw_shipped[g in RawMaterial, x in RawSupplier, t in Period]: raw =
    sum(ship_raw[g, x, s, t] for (g, x, s) in RawLane)

## A raw supplier's hours.
# Equation (14).
constraint source_capacity[x in RawSupplier, t in Period]:
    sum(raw_hours[g, x] * make_raw[g, x, t] for g in RawMaterial) <= source_hours[x]

## Output comes in whole lots.
# Equation (19).
lots raw_lots[g in RawMaterial, x in RawSupplier, t in Period where uses["lot_sizing"]] {
    quantity make_raw[g, x, t]
    size raw_lot[g]
}

## Just in time: all output leaves at once, and shipping more than that has a penalty.
# Equation (26).
cover raw_jit[
    g in RawMaterial, x in RawSupplier, t in Period where uses["jit_raw_suppliers"]
]: usd {
    supply make_raw[g, x, t]
    exactly raw_shipped[g, x, t]
    penalty raw_penalty[g, x]
}

## Raw material at its maker.
# Equation (30).
stock source_stock[g in RawMaterial, x in RawSupplier, t in Period]: raw {
    inflow source_receipts[g, x, t] + make_raw[g, x, t]
    outflow raw_shipped[g, x, t]
}

## Raw material at a component supplier.
# Equations (31, 32).
stock raw_stock[g in RawMaterial, s in Supplier, t in Period]: raw {
    inflow
        raw_receipts[g, s, t]
        + sum((ship_raw[g, x, s, t - raw_lead[g, x, s]] else 0) for (g, x, s) in RawLane)
    outflow
        sum(
            raw_usage[g, k] * component_started[k, s, m, t]
            for (g, k) in ComponentRecipe, (k, s, m) in ComponentLane
        )
}

# Storage (53-61)

constraint source_storage[x in RawSupplier, t in Period]:
    sum(source_stock[g, x, t] for g in RawMaterial) <= source_space[x]

constraint raw_storage[s in Supplier, t in Period]:
    sum(raw_stock[g, s, t] for g in RawMaterial) <= raw_space[s]
