## Sets, binders, params, expressions, products and scenarios.
unit eur, kg, h, m

set Item = {bolt, "M8 \"nut\"", 1001}
set Family = {steel, brass}
set Node = {a, b, c}
param horizon: integer = 4
periods Week = 1..horizon
set Age = 0..2
set Made within Item = {bolt, 1001}
set Arc within Node * Node = {(a, b), (b, c), (a, c)}
set Heavy = {i for i in Item where weight[i] > 10}
set Used = {p for (p, q) in Arc} union {p for p in Node where p == "c"}
set Back = {(q, p) for (p, q) in Arc}

param weight[Item]: kg >= 0 <= 1_000 = [4, 12, 20]
param family[Item]: Family = {bolt: steel, "M8 \"nut\"": brass, 1001: steel}
param label[Family]: text = {steel: "grey", brass: "yellow"}
param fragile[Item]: bool default false = {1001: true}
param lead[Arc]: integer default 1
param toll[Arc]: eur/kg = {(a, b): 1, (b, c): 2, (a, c): 5}
param area: m^2 = 2.5e1
param rate: eur/(kg*h) = .5
param need[Week]: kg = [1, 2, 3, 6]
param total[f in Family] = sum(weight[i] for i in Item where family[i] == f)
check sane[i in Item]: 0 < weight[i] <= 20 "a weight is at most 20 kg"

kpi arithmetic = 2 + 3 * 4 ^ 2 / 8 - -1
kpi functions = min(3, 4) + max(3, 4) + abs(-2) + sqrt(16) + floor(0.3 / 0.1) + ceil(1.2)
kpi rounded = round(2.5) + round(1.234, 2)
expect arithmetic == 9 and functions == 18 and rounded == 4.23
expect total["steel"] == 24 and label[family["bolt"]] == "grey" and area == 25 and rate == 0.5
expect count(Heavy) == 2 and count(Used) == 3 and count(Back) == 3
expect count(i for i in Item where i in Made and not fragile[i]) == 1
expect count(i for i in Item where i not in {"bolt", 1001} or fragile[i]) == 2
expect count(p for (p, q) in Arc, (q, r) in Arc) == 1 and ("c", "a") not in Arc
expect min(need) == 1 and max(need) == 6 and mean(need) == 3 and sum(need) == 12
expect variance(need) == 14 / 3 and pvariance(need) == 3.5
expect stdev(need) == sqrt(14 / 3) and pstdev(need) == sqrt(3.5)
expect cv(need) == 0.72 within 0.001
expect any(weight[i] >= 20 for i in Item) and all(weight[i] != 5 for i in Item)
expect sum(ord(g) - 1 for g in Age) == 3 and need[first(Week)] + need[last(Week)] == 7
kpi recent[t in Week] = sum(need[u] for u in t - 1..t)
kpi change[t in Week] = need[t] - (need[t - 1] else 1)
kpi arriving[t in Week where t + lead["a", "b"] <= last(Week)] = need[t + lead["a", "b"]]
kpi size[i in Item] = if i in Heavy then 2 else 1
expect recent[1] == 1 and recent[4] == 9 and change[1] == 0 and sum(arriving) == 11
expect sum(size) == 5

# Through b, 6 kg cost 3 each and 4 to open; the other 4 kg go straight, at 5 each.
var flow[Arc]: kg <= 10
var open: binary
var offset: free eur
constraint leaves: sum(flow[p, q] for (p, q) in Arc where p == "a") == 10
constraint passes[n in Node where n == "b"]:
    sum(flow[p, n] for (p, n) in Arc) == sum(flow[n, q] for (n, q) in Arc)
constraint narrow: open implies flow["a", "b"] <= 6
constraint shut: not open implies flow["a", "b"] == 0
constraint floor_of_offset: -3 <= offset <= 3
param fee: eur = 4
param rebate: eur/kg = 0.25
let carriage: eur = sum(toll[p, q] * flow[p, q] for (p, q) in Arc)
let refund: eur = rebate * open * flow["a", "c"]
minimize cost: carriage + fee * open - refund + offset
expect cost == 18 + 20 + 4 - 1 - 3

scenario wide {
    drop narrow
    expect cost == 30 + 4 - 3
}

scenario costly extends wide {
    param fee = 30
    option gap = 0
    expect cost == 50 - 3 and cost > wide.cost
}

scenario dearest {
    maximize spent: carriage + offset - fee * open
    expect spent == 53 and cost == 53
}
