# Every word that later releases give a meaning is a unit or a name here.
unit table, transit, curve

periods points = 1..2
set mod = {at, value, lead}
param lead[points]: integer transit = [1, 2]
param scheduled: integer curve = 3
param great_circle: integer table default 4
var transit[points]: integer transit
constraint curve[at in points]: transit[at] >= lead[at]
var number: integer curve
expect[at in points] transit[at] == lead[at]
var exp: integer curve
constraint ln: number + exp >= scheduled

stock value[at in points]: integer transit {
    inflow transit[at]
    outflow lead[at]
    maximum lead[at]
}

kpi sin = great_circle * count(mod)
let cos = sum(transit) + sum(value)
let atan2 = number + 2 * exp
param acos: transit/curve = 1
minimize asin: cos + acos * atan2
expect asin == 1 + 2 + 3 and sin == 12
