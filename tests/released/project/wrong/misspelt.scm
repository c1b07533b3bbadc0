param price = 2
var x
minimize cost: prise * x
