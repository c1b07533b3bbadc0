var x >= 1
minimize cost: x
expect cost == 2
