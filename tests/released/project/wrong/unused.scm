param spare = 2
var x
constraint least: x >= 1
minimize cost: x
