## Every construct and clause. The parts share no var, so each has its own optimum.
periods Week = 1..3
param demand[Week] = [10, 30, 10]

var make[Week] <= 15
stock store[t in Week]: integer {
    opening 5
    inflow make[t]
    outflow demand[t]
    maximum 20
    backlog 10
}
let storing = sum(store) + 4 * sum(store.backlog)
expect storing == 10 + 4 * 5

var refill[Week] <= 20
stock owed[t in Week] {
    opening_backlog 15
    inflow refill[t]
    outflow 10
    backlog inf
}
let owing = sum(owed) + 3 * sum(owed.backlog)
expect owing == 3 * 5

var top_up[Week]
stock safety[t in Week] {
    inflow top_up[t]
    minimum 2
}
expect sum(safety) == 6

var batch >= 5
switch running {
    quantity batch
    minimum 20
    maximum 80
}
let batching = 2 * batch + 100 * running
expect batching == 140

var load >= 25
lots trucks {
    at_least load
    size 12
}
var packed >= 25
lots boxes {
    quantity packed
    size 10
}
let shipping = 90 * trucks + load + packed
expect trucks == 3 and boxes == 3 and shipping == 270 + 25 + 30

set Tier = {small, large}
param start[Tier] = [0, 100]
param end[Tier] = [50, inf]
param price[Tier] = [5, 4]
var buy: integer >= 90 <= 300
discount bill {
    quantity buy
    tiers k in Tier
    from start[k]
    all_units price[k]
}
expect buy == 100 and bill == 400 and bill.chosen["large"] == 1 and bill.amount["large"] == 100

var hire >= 70
discount wages {
    quantity hire
    tiers k in Tier
    upto end[k]
    incremental price[k]
    maximum 200
}
expect wages == 50 * 5 + 20 * 4

var output <= 70
target plan {
    quantity output
    goal 100
    under 2
    over 3
    max_under 40
    max_over 10
}
expect plan.under == 30 and plan.over == 0 and plan == 60

var held[Week] <= 35
cover ready[t in Week] {
    supply held[t]
    at_least demand[t]
    ahead 2
    penalty 5
}
let covering = sum(held) + sum(ready)
expect ready.shortfall[1] == 5 and covering == 35 + 10 + 5 * 5

var sent[Week]
cover on_time[t in Week] {
    supply sent[t]
    exactly demand[t]
}
expect[t in Week] sent[t] == demand[t]

minimise cost: storing + owing + sum(safety) + batching + shipping + bill + wages + plan + covering
expect cost == 30 + 15 + 6 + 140 + 325 + 400 + 330 + 60 + 70
