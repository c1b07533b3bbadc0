## Every clause of `table`, and every word after `from`.
model orders
data "exports"

param least = 0
table open_orders from "Sales export" {
    missing "n/a"
    distinct
    loose sku
    where status in {"open", "held"}
    where kind not in {"sample"}
    where qty > least
}
table held_orders from open_orders {
    where status == "held"
}
table forecast {
    header 2
    fill family
    ignore remark
}
table rates from "Rate card" {
    cells "B3:C5"
}

set Item = {bolt, nut}
set Family from forecast(family)
set Site from plants(site), depots(site)
set Lane within Site * Item from lanes(site, item) skip Item
periods Week = "2026-03-02".."2026-03-22" by week
periods Month = "2026-11".."2027-01"
periods Shift from staffing across Shift

param demand[Item, Week] default 0
    from open_orders(sku, due, qty) combine sum overdue Week skip Item, Week
param held[Item] default 0 from held_orders(sku, qty) combine sum
param smallest[Item] from open_orders(sku, qty) combine min skip Item
param largest[Item] from open_orders(sku, qty) combine max skip Item
param typical[Item] from open_orders(sku, qty) combine mean skip Item
param outlook[Family, Item, Month] default 0 from forecast(family, item) across Month
param rate[Item] from rates(item, rate)
param staff[Site, Shift] default 0 from staffing(site) across Shift
param on_hand[Item] from on_hand(item, qty)

var make[Item, Week]
constraint served[i in Item, t in Week]: make[i, t] >= demand[i, t]
minimize cost: sum(rate[i] * make[i, t] for i in Item, t in Week)
expect cost == 2 * (5 + 12 + 31) + 3 * (7 + 20)
expect demand["bolt", "2026-03-02"] == 5 + 12 and demand["nut", "2026-03-16"] == 20
expect held["nut"] == 20 and held["bolt"] == 0
expect smallest["bolt"] == 5 and largest["bolt"] == 64 and typical["nut"] == (7 + 20) / 2
expect count(Family) == 1 and outlook["steel", "nut", "2027-01"] == 63 and sum(outlook) == 222
expect count(Site) == 3 and count(Lane) == 2
expect count(Shift) == 3 and staff["Vic", last(Shift)] == 9 and sum(staff) == 32
expect sum(on_hand) == 17 + 26

scenario large_only {
    param least = 10
    expect cost == 2 * (12 + 31) + 3 * 20
}

scenario firm {
    table open_orders from "Sales export" {
        missing "n/a"
        loose sku
        where due <= "2026-03"
        where kind == "firm"
    }
    expect cost == 2 * 31 + 3 * 20
}
