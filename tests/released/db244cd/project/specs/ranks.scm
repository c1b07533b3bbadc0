## Service comes first, then cost, then smoke.
model ranks
option solver = "highs"
option method = "whole"

var served <= 50
var diesel
var electric
constraint fleet: 5 * (diesel + electric) >= served

maximize service: served within 0.02 * service
then minimize cost: 100 * diesel + 120 * electric within 60
then minimize smoke: 7 * diesel
# 49 are served by 9.8 vans, for 980. The allowance of 60 makes 3 of them electric.
expect served == 49 and cost == 980 + 60 and electric == 60 / 20 and smoke == 7 * 6.8
