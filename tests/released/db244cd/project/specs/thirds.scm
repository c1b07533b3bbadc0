## A plan that cannot be written down exactly.
set Line = {a, b, c}
var load[Line]
constraint even[l in Line]: 3 * load[l] == 100
minimize total: sum(load)
expect total == 100
