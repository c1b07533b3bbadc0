## Where to open depots: first for the least cost, and then, close to that, for the least CO2.
model network_design
data "data"
unit eur, t, km, kg

set Site from sites
set Town from towns
## The throughputs for which a depot's running cost is known.
set Size from running_costs

param site_lat[Site] from sites(latitude)
param site_lon[Site] from sites(longitude)
param town_lat[Town] from towns(latitude)
param town_lon[Town] from towns(longitude)
## What a town takes in a year.
param demand[Town]: t >= 0 from towns
## A year's rent.
param rent[Site]: eur >= 0 from sites
## What a depot emits for each tonne that it handles, which depends on its power.
param site_co2[Site]: kg/t >= 0 from sites(co2)
param throughput[Size]: t >= 0 from running_costs
param running_cost[Size]: eur >= 0 from running_costs
param freight_rate: eur/(t*km) = 0.11
param truck_co2: kg/(t*km) = 0.08
## How much longer a road is than the straight line.
param detour: 1 = 1.25
## The share of the least cost that may be spent on top, to save CO2.
param allowance: 1 >= 0 = 0.03

param distance[s in Site, c in Town]: km =
    detour * great_circle(site_lat[s], site_lon[s], town_lat[c], town_lon[c])

## What a depot sends to a town in a year.
var ship[Site, c in Town]: t <= demand[c]
let handled[s in Site]: t = sum(ship[s, c] for c in Town)

## Whether a depot is open.
switch open[s in Site] {
    quantity handled[s]
    maximum max(throughput)
}

## A depot's running cost, which rises ever more slowly with its throughput.
curve running[s in Site]: eur {
    quantity handled[s]
    points k in Size
    at throughput[k]
    value running_cost[k]
}

## Every town gets what it takes.
constraint served[c in Town]: sum(ship[s, c] for s in Site) == demand[c]

let haulage: t*km = sum(distance[s, c] * ship[s, c] for s in Site, c in Town)
let rents = sum(rent[s] * open[s] for s in Site)
let road_co2 = truck_co2 * haulage
let depot_co2 = sum(site_co2[s] * handled[s] for s in Site)

## Rent, running costs and freight for a year.
minimize cost: rents + sum(running) + freight_rate * haulage within allowance * cost
## A year's emissions.
then minimize co2: road_co2 + depot_co2

## How many depots are open.
kpi depots = sum(open)
## How far the average tonne travels.
kpi mean_distance: km = haulage / sum(demand)

# The optimum of a separate model, solved with HiGHS.
expect co2 == 689436.6 within 0.5

## With nothing to spend on CO2, which then only breaks ties.
scenario cheapest {
    param allowance = 0
    expect cost == 1363398.2 within 0.5
}
