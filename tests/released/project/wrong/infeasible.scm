var x <= 1
constraint more: x >= 2
minimize cost: x
