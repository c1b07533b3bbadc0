## An LP with one optimum and one set of shadow prices: 2 doors and 6 windows.
set Product = {door, window}
set Shop = {glass, assembly}
periods Week = 1..1
param margin[Product] = {door: 3, window: 5}
param hours[Shop, Product] default 0 = {(glass, window): 2, assembly: [3, 2]}
param open[Shop] = [12, 18]

var make[Product]
var buy[Week]
constraint time[s in Shop]: sum(hours[s, p] * make[p] for p in Product) <= open[s]
constraint doors: 1 <= make["door"] <= 4
stock wood[t in Week] {
    inflow buy[t]
    outflow 3
}

maximize profit: sum(margin[p] * make[p] for p in Product) - 2 * sum(buy) + 1
expect profit == 36 - 6 + 1
