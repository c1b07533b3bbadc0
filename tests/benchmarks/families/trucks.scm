## Whole pallets go from one warehouse to its shops in whole trucks.
model trucks

set Item from items
set Shop from shops
periods Week from demand

param pallet[Item] >= 1 from items
param holding[Item] >= 0 from items
param margin[Item] >= 0 from items
param supply[Item] >= 0 from items
param truck_cost[Shop] >= 0 from shops
param room[Shop] >= 0 from shops
param demand[Item, Shop, Week] >= 0 from demand
param truck_size = 33

var pallets[Item, Shop, Week]: integer
var lost[i in Item, s in Shop, t in Week] <= demand[i, s, t]

lots truck[s in Shop, t in Week] {
    at_least sum(pallets[i, s, t] for i in Item)
    size truck_size
}

stock shelf[i in Item, s in Shop, t in Week] {
    inflow pallet[i] * pallets[i, s, t]
    outflow demand[i, s, t] - lost[i, s, t]
}

constraint available[i in Item, t in Week]: sum(pallets[i, s, t] for s in Shop) <= supply[i]
constraint space[s in Shop, t in Week]: sum(shelf[i, s, t] / pallet[i] for i in Item) <= room[s]

minimize cost:
    sum(truck_cost[s] * truck[s, t] for s in Shop, t in Week)
    + sum(
        holding[i] * shelf[i, s, t] + margin[i] * lost[i, s, t] for i in Item, s in Shop, t in Week
    )
