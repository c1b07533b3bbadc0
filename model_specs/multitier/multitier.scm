# Mula, Lyons, Hernández and Poler (2014). Numbers in brackets are their equations.

## Daily deliveries of components, in whole batches, that hold a first-tier supplier's stock near
## its target while it follows a car maker's schedule.
model multitier
data "data"
unit pc, h, day

periods Day from periods(period)
set Item from items

# Demand

## What the car maker's schedule calls for.
param requirement[Item, Day]: pc >= 0 from requirements(item, period, requirement)
## The requirement of the day before the plan starts.
param initial_requirement[Item]: pc >= 0 from items
## Days until a requirement is taken from stock. The data reaches only one day back.
param offset: integer day >= 0 <= 1 from scalars(offset_periods)
## What the first tier takes from its stock.
param usage[i in Item, t in Day]: pc = (requirement[i, t - offset] else initial_requirement[i])

# Deliveries from the second tier

param batch_size[Item]: pc >= 1 from items
param initial_stock[Item]: pc >= 0 from items
## The target stock is this times a safety factor.
param buffer[Item]: pc >= 0 from items
param safety_factor: 1 >= 0 from scalars
## Usage that may be left waiting: none, unless a scenario allows it.
param backorder_limit[Item]: pc >= 0 default 0
param initial_backorders[Item]: pc >= 0 default 0

## Sent by the second tier to the first.
var deliver[Item, Day]: pc
## An item's target stock, in buffers.
var factor[Item]: 1

## Every item has the given factor. Without this rule, the model chooses them.
constraint fixed_factor[i in Item]: factor[i] == safety_factor

## Deliveries come in whole batches.
# Equation (7).
lots batches[i in Item, t in Day] {
    quantity deliver[i, t]
    size batch_size[i]
}

## Components at the first tier at the end of a day.
# Equations (2, 3); with backorders, (17, 18).
stock inventory[i in Item, t in Day]: pc {
    opening initial_stock[i]
    inflow deliver[i, t]
    outflow usage[i, t]
    backlog backorder_limit[i]
    opening_backlog initial_backorders[i]
}

## How far the stock is from its target.
# Equations (4, 6). No stock is negative, so an optimum meets (5).
target off_target[i in Item, t in Day]: pc {
    quantity inventory[i, t]
    goal factor[i] * buffer[i]
    under 1
    over 1
}

# Objective

## Deliveries less usage. It is negative where a plan runs stock down.
let excess_delivery: pc = sum(deliver) - sum(usage)
## How far the first tier's stock is from its targets, in all.
# Equation (21).
let deviation: pc = sum(off_target) + excess_delivery
let total_stock: pc = sum(inventory)

## Small enough that stock only decides between plans of equal deviation.
param tie_weight: 1 >= 0 = 0.0001

minimize score: deviation + tie_weight * total_stock

# Results

## How far stocks are below their targets, over all items and days.
kpi below_target: pc = sum(off_target.under)
## How far they are above.
kpi above_target: pc = sum(off_target.over)
## All that is delivered.
kpi total_delivery: pc = sum(deliver)
kpi mean_factor: 1 = mean(factor[i] for i in Item)
kpi daily_delivery[t in Day]: pc = sum(deliver[i, t] for i in Item)
param daily_requirement[t in Day]: pc = sum(requirement[i, t] for i in Item)

## What a day adds to the bullwhip measure.
# Equation (23) comes down to x^2 / n, with n = t + 1.
kpi distortion[t in Day]: 1 =
    if t == first(Day) or abs(daily_delivery[t] - daily_requirement[t]) < 0.001
    then 0
    else daily_delivery[t] ^ 2 / (ord(t) + 1)
        / variance(daily_requirement[u] for u in first(Day)..t)
## The bullwhip measure from the car maker to the second tier, up to a day.
# Equation (22).
kpi bullwhip[t in Day]: 1 = sum(distortion[u] for u in first(Day)..t)

expect deviation == 517
expect below_target == 354 and above_target == 386 and excess_delivery == -223

# Table 3
expect total_delivery == 896 and total_stock == 3182

# Table 5
expect bullwhip[2] == 1.71 within 0.005
expect bullwhip[3] == 6.23 within 0.005
expect bullwhip[4] == 8.64 within 0.005
expect bullwhip[5] == 8.64 within 0.005

## The model chooses each item's safety factor (section 4.1).
scenario variable_factor {
    drop fixed_factor

    expect deviation == -87
    expect below_target == 118 and above_target == 186 and excess_delivery == -391

    # Table 3
    expect total_delivery == 728 and total_stock == 1698

    # Table 5
    expect bullwhip[2] == 0.76 within 0.005
    expect bullwhip[3] == 4.33 within 0.005
    expect bullwhip[4] == 7.61 within 0.005
    expect bullwhip[5] == 10.27 within 0.005
}

## The chosen factors, held against those that were published.
# The paper's Table 4.
scenario published_factors extends variable_factor {
    data "published"

    param printed_factor[Item]: 1 from table4_safety_factors(safety_factor)

    expect[i in Item] factor[i] == printed_factor[i] within 0.0001
    expect mean_factor == 0.9643 within 0.0001
}

## Conventional MRP: each day, order the fewest batches that cover the day's requirement and a
## safety stock. That rule gives the one plan of least stock.
scenario conventional_mrp {
    ## The paper's MRP gives every item the largest target of any, which is 84.
    param mrp_safety_stock[Item]: pc = safety_factor * max(buffer[j] for j in Item)

    cover netting[i in Item, t in Day] {
        supply inventory[i, t]
        at_least requirement[i, t] + mrp_safety_stock[i]
    }

    minimize held: total_stock

    ## The stock before each day's delivery, over all days.
    # For MRP alone, this is what Table 3 counts.
    kpi stock_before_delivery: pc = total_stock - total_delivery

    # Table 3
    expect total_delivery == 1652 and stock_before_delivery == 4330

    # Table 5
    expect bullwhip[2] == 4.74 within 0.005
    expect bullwhip[3] == 7.48 within 0.005
    expect bullwhip[4] == 10.76 within 0.005
    expect bullwhip[5] == 15.48 within 0.005
}

## MRP with each item's own target as its safety stock.
scenario mrp_own_targets extends conventional_mrp {
    param mrp_safety_stock[i in Item] = safety_factor * buffer[i]

    expect total_delivery == 1428 and stock_before_delivery == 3686
}

## The earlier spreadsheet simulation that the paper compares itself with, taken as printed.
scenario spreadsheet {
    data "published"

    set Method from table3_plans
    param printed_delivery[Method, Item, Day]: pc from table3_plans(method, item, period, delivery)

    constraint table_3[i in Item, t in Day]: deliver[i, t] == printed_delivery["spreadsheet", i, t]

    # Table 3
    expect total_delivery == 1148 and total_stock == 3462

    # Table 5
    expect bullwhip[2] == 8.01 within 0.005
    expect bullwhip[3] == 8.91 within 0.005
    expect bullwhip[4] == 13.19 within 0.005
    expect bullwhip[5] == 17.91 within 0.005
}

## The third tier's deliveries to the second are planned too. Its stocks and buffers are ASSUMED.
scenario both_tiers {
    data "assumed"

    param third_tier_batch_size: pc >= 1 from scalars
    param third_tier_safety_factor: 1 >= 0 from scalars
    param upstream_initial_stock[Item]: pc >= 0 from third_tier(initial_stock)
    param upstream_buffer[Item]: pc >= 0 from third_tier(buffer)

    ## Sent by the third tier to the second.
    var upstream_deliver[Item, Day]: pc
    var upstream_factor[Item]: 1

    constraint fixed_upstream_factor[i in Item]: upstream_factor[i] == third_tier_safety_factor

    ## Material comes in whole batches too.
    # Equation (13).
    lots upstream_batches[i in Item, t in Day] {
        quantity upstream_deliver[i, t]
        size third_tier_batch_size
    }

    ## Material at the second tier, used on the day of the requirement itself.
    # Equations (8, 9).
    stock upstream_inventory[i in Item, t in Day]: pc {
        opening upstream_initial_stock[i]
        inflow upstream_deliver[i, t]
        outflow requirement[i, t]
    }

    ## How far that stock is from its target.
    # Equations (10-12).
    target upstream_off_target[i in Item, t in Day]: pc {
        quantity upstream_inventory[i, t]
        goal upstream_factor[i] * upstream_buffer[i]
        under 1
        over 1
    }

    let upstream_deviation: pc = sum(upstream_off_target) + sum(upstream_deliver) - sum(requirement)
    ## How far both tiers' stocks are from their targets, in all.
    # Equation (1).
    let chain_deviation: pc = deviation + upstream_deviation

    minimize chain_score: chain_deviation + tie_weight * (total_stock + sum(upstream_inventory))

    expect chain_deviation == 1024 and deviation == 517
}

## Both tiers, each with safety factors of the model's choice.
scenario both_tiers_variable_factor extends both_tiers {
    drop fixed_factor
    drop fixed_upstream_factor

    expect chain_deviation == -145 and deviation == -87
}

## The second tier has limited hours, and can add overtime or subcontract (section 4.2). All of
## this data is ASSUMED. Costs are in the objective's unit: pieces of deviation.
scenario capacity {
    data "assumed"

    set Resource from resources
    set Routing within Item * Resource from routing

    param hours_per_unit[Routing]: h/pc >= 0 from routing
    param regular_hours[Resource]: h >= 0 from resources
    ## The most overtime in a day, as a share of the regular hours.
    param overtime_ratio[Resource]: 1 >= 0 from resources
    param subcontract_limit[Resource]: h >= 0 from resources
    param idle_cost[Resource]: pc/h >= 0 from resources
    param overtime_cost[Resource]: pc/h >= 0 from resources
    param subcontract_cost[Resource]: pc/h >= 0 from resources

    var subcontracted[r in Resource, Day]: h <= subcontract_limit[r]

    ## A day's deliveries are made that day. Idle time is under, and overtime is over.
    # Equations (15, 16).
    target workload[r in Resource, t in Day]: pc {
        quantity
            sum(hours_per_unit[i, r] * deliver[i, t] for (i, r) in Routing) - subcontracted[r, t]
        goal regular_hours[r]
        under idle_cost[r]
        over overtime_cost[r]
        max_over overtime_ratio[r] * regular_hours[r]
    }

    let capacity_cost: pc =
        sum(workload) + sum(subcontract_cost[r] * subcontracted[r, t] for r in Resource, t in Day)

    minimize capacity_score: deviation + capacity_cost + tie_weight * total_stock

    kpi overtime_hours: h = sum(workload.over)
    kpi subcontracted_hours: h = sum(subcontracted)

    expect deviation + capacity_cost == 1177
}

## With half the regular hours and no subcontractor, some usage cannot be met on time.
scenario shortage extends capacity {
    param regular_hours[r in Resource] = regular_hours[r] / 2
    param subcontract_limit[Resource] = 0

    # A day makes 2 batches at most, and the week needs 26 to keep every stock from running out.
    expect infeasible
}

## The same shortage, but usage may wait, at an ASSUMED cost (section 4.3).
scenario backorders extends shortage {
    param backorder_cost[Item]: 1 from backorders
    param waiting_at_start[Item]: pc >= 0 from backorders(initial_backorders)
    param initial_backorders[i in Item] = waiting_at_start[i]
    param backorder_limit[Item] = inf

    check worth_serving[i in Item]: backorder_cost[i] > 1
        "a backorder must cost more than 1, or it pays to withhold stock to be nearer the target"

    let backordering: pc = sum(backorder_cost[i] * inventory.backlog[i, t] for i in Item, t in Day)

    minimize backorder_score: deviation + capacity_cost + backordering + tie_weight * total_stock

    kpi total_backorders: pc = sum(inventory.backlog)

    expect deviation + capacity_cost + backordering == 4145
}
