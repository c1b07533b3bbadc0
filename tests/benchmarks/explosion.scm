## A bill of materials, exploded week by week with lead times and netted against stock.
model explosion

set Item from items
periods Week = 1..26
set Bom within Item * Item from bom(parent, component)
param usage[Bom] from bom(parent, component, quantity)
param lead[Item]: integer from items
param on_hand[Item] from items
param demand[Item, Week] default 0 from demand

## All that must have been released by a week's end. What is late is released in the first week.
param released[i in Item, t in Week] =
    max(
        0,
        sum(demand[i, u] for u in first(Week)..t + lead[i])
        + sum(usage[p, i] * released[p, min(t + lead[i], last(Week))] for (p, i) in Bom)
        - on_hand[i]
    )

var total
constraint all_of_it: total >= sum(released)
minimize least: total
