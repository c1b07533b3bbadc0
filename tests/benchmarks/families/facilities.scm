## Which depots to open, when each customer may be served from any of them.
model facilities

set Depot from depots
set Customer from customers

param fixed_cost[Depot] >= 0 from depots
param capacity[Depot] >= 0 from depots
param depot_x[Depot] from depots(x)
param depot_y[Depot] from depots(y)
param demand[Customer] >= 0 from customers
param customer_x[Customer] from customers(x)
param customer_y[Customer] from customers(y)
param distance[d in Depot, c in Customer] =
    sqrt((depot_x[d] - customer_x[c]) ^ 2 + (depot_y[d] - customer_y[c]) ^ 2)

var open[Depot]: binary
var share[Depot, Customer] <= 1

constraint served[c in Customer]: sum(share[d, c] for d in Depot) == 1
constraint room[d in Depot]:
    sum(demand[c] * share[d, c] for c in Customer) <= capacity[d] * open[d]
constraint only_if_open[d in Depot, c in Customer]: share[d, c] <= open[d]

minimize cost:
    sum(fixed_cost[d] * open[d] for d in Depot)
    + sum(10 * distance[d, c] * demand[c] * share[d, c] for d in Depot, c in Customer)
