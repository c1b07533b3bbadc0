## Tables as people save them.
data "local"
option decimal = ","
option date_order = "dmy"
option encoding = "cp1250"

set Place from places
periods Day from days
set Lane within Place * Place from lanes(von, nach)
param open[Place]: bool from places
param price[Lane] from lanes(von, nach, "Preis je Stück")
param hours[Day] default 7 from days
param orders[Place, Day] from orders(site) across Day

var serve[p in Place, t in Day where open[p]]
constraint met[p in Place, t in Day where open[p]]: serve[p, t] >= orders[p, t]
minimize cost: sum(hours[t] * serve[p, t] for p in Place, t in Day where open[p]) + sum(price)
expect cost == 6 * 1 + 7 * 2 + 8 * 3 + 1237 and orders["Łódź", "2026-04-02"] == 20
