# Pérez-Perales, Boza, Alarcón and Gómez-Gasquet (2024). This file holds what passes between the
# centres and what each one aims for. Their own models are in the files that they import.

## Three decision centres of a tile maker plan in turn: capacity for the year, and then
## distribution and production for the weeks of its first month.
model collaborative
data "data"
unit eur, m2, kg, tonne, h, month
option time_limit = 120

import "network.scm"

# The paper's TDL-DC4.
## Sets shifts, kilns and trucks by month, looking ahead to the flows that they allow.
centre tactical {
    import "tactical.scm"

    let resourcing = sum(capacity_cost)

    maximize profit {
        local -resourcing
        anticipated
            direct_income + centre_income - backordering - materials - setups - subcontracting
            - hauling - trunking - holding
    }
}

# The paper's ODL-DC6.
## Buys tiles at the warehouses and takes them through logistics centres to shops.
centre distribution {
    import "distribution.scm"

    ## Trucks hired for the first month.
    receive trucks[(w, c) in Route]: 1 = tactical.trucks[w, c, first(Month)]

    ## A route's weekly share of those trucks.
    param payload[(w, c) in Route]: kg = sample_share * truck_capacity * trucks[w, c] / count(Week)
    param max_excess_share[Route]: 1 >= 0 from instruction_transport
    param excess_cost[Route]: eur/kg >= 0 from instruction_transport(excess_cost_per_kg)

    ## Spare payload is free, and some more can be had at a price.
    # Equations (3, 11, 12).
    target transport[(w, c) in Route, u in Week]: eur {
        quantity sum(weight[p] * trunk[p, w, c, u] for (p, w, c) in Trunk)
        goal payload[w, c]
        under 0
        over excess_cost[w, c]
        max_over max_excess_share[w, c] * payload[w, c]
    }

    let extra_payload = sum(transport)

    maximize profit {
        local income - backordering - purchasing - trunking - route_charges - holding - delivering
        interdependence -extra_payload
    }
}

# The paper's ODL-DC4.
## Makes tiles for direct customers and for all that distribution has ordered.
centre production {
    import "production.scm"

    ## Shifts worked in the first month.
    receive shifts[l in Line]: 1 = tactical.level[l, first(Month)]
    ## Stock planned for the end of the first month, over the whole range.
    receive target_stock[(w, f) in FamilyStocked]: m2 = tactical.inventory[w, f, first(Month)]
    ## Tiles that distribution collects from a warehouse.
    receive purchases[(p, w) in Transfer, u in Week]: m2 = distribution.purchase[p, w, u]

    param max_above[FamilyStocked]: m2 >= 0 from instruction_inventory
    param max_below[FamilyStocked]: m2 >= 0 from instruction_inventory
    param above_cost[FamilyStocked]: eur/m2 >= 0 from instruction_inventory
    param below_cost[FamilyStocked]: eur/m2 >= 0 from instruction_inventory

    ## A family's stock after the last week may miss its target, within limits and at a price.
    target closing_stock[(w, f) in FamilyStocked]: eur {
        quantity sum(inventory[w, p, last(Week)] for (w, p) in Stocked where family[p] == f)
        goal sample_share * target_stock[w, f]
        under below_cost[w, f]
        over above_cost[w, f]
        max_under max_below[w, f]
        max_over max_above[w, f]
    }

    let missed_targets = sum(closing_stock)

    maximize profit {
        local
            direct_income + transfer_income - backordering - materials - making - overtime_pay
            - setups - subcontracting - hauling - holding
        interdependence -missed_targets
    }
}

# The built-in total_criterion and consistency are Fig. 14 to the letter: they set a year's capacity
# cost for the whole range against one month's profits on a sample. These KPIs use one scope.

## The local parts, with only the sample's share of the first month's capacity cost.
kpi same_scope_local: eur =
    distribution.profit.local
    + production.profit.local
    - sample_share * tactical.capacity_cost[first(Month)]
## The same, less what the deviations from the instructions cost.
kpi same_scope_total: eur =
    same_scope_local + distribution.profit.interdependence + production.profit.interdependence
## 1 if every instruction is kept; above 1 if some are not and the total is a profit.
kpi same_scope_consistency = same_scope_local / same_scope_total

## Weight carried beyond the trucks' payload.
kpi excess_transport: kg = sum(distribution.transport.over)
## Closing stock that is missing from the targets.
kpi stock_below_target: m2 = sum(production.closing_stock.under)

# From a separate implementation, on which SCIP and HiGHS agree.

expect total_criterion == -2722708.7374 within 0.1
expect consistency == 0.99948063 within 0.000001
expect same_scope_total == 128870.2626 within 0.1
expect same_scope_consistency == 1.01097297 within 0.000001

expect tactical.profit == 16918046.4658 within 0.05
expect tactical.profit.local == -2875005 within 0.05
expect tactical.profit.anticipated == 19793051.4658 within 0.05
expect tactical.profit.interdependence == 0
expect tactical.capacity_cost[first(Month)] == 234260 within 0.05

expect distribution.profit == 9022.7130 within 0.01
expect distribution.profit.local == 9259.2330 within 0.01
expect distribution.profit.anticipated == 0
expect distribution.profit.interdependence == -236.52 within 0.01
expect excess_transport == 7560 within 0.1

expect production.profit == 143273.5496 within 0.01
expect production.profit.local == 144451.1187 within 0.01
expect production.profit.anticipated == 0
expect production.profit.interdependence == -1177.5691 within 0.01
expect stock_below_target == 520.667 within 0.01
