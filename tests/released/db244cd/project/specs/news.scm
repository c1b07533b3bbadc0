## Papers are cheap in week 1 and dear in week 2, when the demand is known.
model news
periods Week = 1..2
param peak = 10
param demand[t in Week] = if t == 2 then peak else 0
param unit_cost[Week] = [1, 2.5]

var order[Week]: integer <= 40
var sold[t in Week] <= demand[t]
stock shelf[t in Week] {
    inflow order[t]
    outflow sold[t]
}

let income = 3 * sum(sold)
let spending = sum(unit_cost[t] * order[t] for t in Week)
maximize profit: income - spending
expect profit == (3 - 1) * peak

scenario low {
    option probability = 1 / 4
    expect profit == 20
}

scenario usual {
    option probability = 1 / 2
    param peak = 20
    expect profit == 40
}

scenario high {
    option probability = 1 / 4
    param peak = 30
    expect profit == 60
}
