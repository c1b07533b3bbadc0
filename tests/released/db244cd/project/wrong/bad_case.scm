param share = 1
check positive: share > 0 "the share must be above 0"
var x >= share
minimize cost: x

scenario none {
    param share = 0
}
