## Parts that share nothing, so each has its own optimum.
model additions
unit week, pc

periods Week: week = 1..4
param lead: integer week = 2
param open_orders[Week]: pc default 0 = {1: 10, 2: 10}
var ship[Week]: pc
transit arriving[t in Week]: pc {
    quantity ship[t]
    lead lead
    scheduled open_orders[t]
}
stock store[t in Week]: pc {
    inflow arriving[t]
    outflow 10
}
param per_piece: 1/pc = 1
let shipping = per_piece * (sum(ship) + sum(store))
expect ship[1] == 10 and ship[2] == 10 and arriving.underway[1] == 20 and shipping == 20

# The lead differs by departure. What leaves on day 1 or 2 arrives on day 3, and day 1 is cheaper.
periods Day = 1..3
param days_away[Day]: integer = [2, 1, 1]
var send[Day]
transit landing[t in Day] {
    quantity send[t]
    lead days_away[t]
}
constraint delivered: landing[3] >= 4
let sending = sum(number(t) * send[t] for t in Day)
expect send[1] == 4 and send[3] == 0 and sending == 4

set Point = 1..3
param tonnes[Point] = [0, 10, 30]
param price[Point] = [0, 50, 90]
var load >= 20
curve fuel {
    quantity load
    points k in Point
    at tonnes[k]
    value price[k]
}
curve known_fuel {
    quantity 4
    points k in Point
    at tonnes[k]
    value price[k]
}
expect fuel == 50 + 10 * 2 and known_fuel == 4 * 5

set Part = {bike, wheel, spoke}
set Bom within Part * Part = {(bike, wheel), (wheel, spoke)}
param usage[Bom] = {(bike, wheel): 2, (wheel, spoke): 32}
param wanted[Part] = [10, 1, 0]
param gross[i in Part] = wanted[i] + sum(usage[p, i] * gross[p] for (p, i) in Bom)
param balance[t in Day] = (balance[t - 1] else 100) - 10 * ord(t)
expect gross["spoke"] == 21 * 32 and balance[3] == 100 - 10 - 20 - 30

var work[Day]
constraint all_done: sum(work) == 12
let peak = max(work[t] for t in Day)
var left <= 3
var right
constraint close: abs(right - left) <= 2
let balanced = min(right, 2 * left)
expect peak == 12 / 3 and left == 3 and balanced == 3 + 2

minimize cost: shipping + sending + fuel + known_fuel + peak - balanced
expect cost == 20 + 4 + 70 + 20 + 4 - 5

expect mod(7, 3) == 1 and mod(-7, 3) == 2 and ln(exp(2)) == 2
expect sin(asin(0.5)) == 0.5 and cos(acos(0.5)) == 0.5 and atan2(1, 0) == acos(0)
expect great_circle(0, 0, 90, 0) == 6371.0088 * acos(0)
expect last(Day) - first(Day) == 2 and max(u for u in Day where days_away[u] == 2) == 1

scenario more_wheels {
    param gross[i in Part where i == "wheel"] = 30
    expect gross["spoke"] == 30 * 32
}
