## Weekly demand from an order book.
table open_orders from orders {
    where status == "open"
    where qty > 0
}
set Item from items
periods Week = "2026-03-02".."2026-08-30" by week
param demand[Item, Week] default 0
    from open_orders(sku, due, qty) combine sum overdue Week skip Item, Week
var make[Item, Week]
constraint meet[i in Item, t in Week]: make[i, t] >= demand[i, t]
minimize total: sum(make)
