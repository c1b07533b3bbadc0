## Choose which sites to open, and whom each serves, at the least fixed and delivery cost.
## A customer's demand may be split between sites.
model facility_location
data "data"
unit eur, t

set Site from sites
set Customer from customers
## Which sites can serve which customers.
set Lane within Site * Customer from lanes

## The most that an open site can send.
param capacity[Site]: t >= 0 from sites
## What it costs to have a site open.
param fixed_cost[Site]: eur >= 0 from sites
## What a customer must receive.
param demand[Customer]: t >= 0 from customers
## The price of carrying a tonne along a lane.
param freight[Lane]: eur/t >= 0 from lanes

## What a site sends to a customer.
var ship[Lane]: t

## Whether a site is open. Only then can it send anything, up to its capacity.
switch open[s in Site] {
    quantity sum(ship[s, c] for (s, c) in Lane)
    maximum capacity[s]
}

## A customer gets what it needs, from one site or several.
constraint meet_demand[c in Customer]: sum(ship[s, c] for (s, c) in Lane) == demand[c]

# This rules out no plan, but it tightens the LP relaxation, so proofs come sooner.
## Only an open site serves a customer.
constraint only_if_open[(s, c) in Lane]: ship[s, c] <= demand[c] * open[s]

let fixed: eur = sum(fixed_cost[s] * open[s] for s in Site)
let delivery: eur = sum(freight[s, c] * ship[s, c] for (s, c) in Lane)

minimize cost: fixed + delivery

## How many sites are open.
kpi open_sites = sum(open)
## Share of the open sites' capacity that is used.
kpi utilisation: % = sum(ship) / sum(capacity[s] * open[s] for s in Site)

# The optimum of a separate model, solved with HiGHS.
expect cost == 17590
