## Every keyword that is not reserved, as a name.
var model
constraint model_least: model >= 1
var import
constraint import_least: import >= 2
var unit
constraint unit_least: unit >= 3
var data
constraint data_least: data >= 4
var option
constraint option_least: option >= 5
var drop
constraint drop_least: drop >= 6
var centre
constraint centre_least: centre >= 7
var center
constraint center_least: center >= 8
var scenario
constraint scenario_least: scenario >= 9
var extends
constraint extends_least: extends >= 10
var set
constraint set_least: set >= 11
var periods
constraint periods_least: periods >= 12
var within
constraint within_least: within >= 13
var union
constraint union_least: union >= 14
var param
constraint param_least: param >= 15
var receive
constraint receive_least: receive >= 16
var from
constraint from_least: from >= 17
var across
constraint across_least: across >= 18
var var
constraint var_least: var >= 19
var default
constraint default_least: default >= 20
var let
constraint let_least: let >= 21
var kpi
constraint kpi_least: kpi >= 22
var check
constraint check_least: check >= 23
var constraint
constraint constraint_least: constraint >= 24
var minimize
constraint minimize_least: minimize >= 25
var minimise
constraint minimise_least: minimise >= 26
var maximize
constraint maximize_least: maximize >= 27
var maximise
constraint maximise_least: maximise >= 28
var local
constraint local_least: local >= 29
var interdependence
constraint interdependence_least: interdependence >= 30
var anticipated
constraint anticipated_least: anticipated >= 31
var expect
constraint expect_least: expect >= 32
var infeasible
constraint infeasible_least: infeasible >= 33
var stock
constraint stock_least: stock >= 34
var switch
constraint switch_least: switch >= 35
var lots
constraint lots_least: lots >= 36
var discount
constraint discount_least: discount >= 37
var target
constraint target_least: target >= 38
var cover
constraint cover_least: cover >= 39
var tiers
constraint tiers_least: tiers >= 40
var opening
constraint opening_least: opening >= 41
var inflow
constraint inflow_least: inflow >= 42
var outflow
constraint outflow_least: outflow >= 43
var minimum
constraint minimum_least: minimum >= 44
var maximum
constraint maximum_least: maximum >= 45
var backlog
constraint backlog_least: backlog >= 46
var opening_backlog
constraint opening_backlog_least: opening_backlog >= 47
var quantity
constraint quantity_least: quantity >= 48
var at_least
constraint at_least_least: at_least >= 49
var size
constraint size_least: size >= 50
var upto
constraint upto_least: upto >= 51
var all_units
constraint all_units_least: all_units >= 52
var incremental
constraint incremental_least: incremental >= 53
var goal
constraint goal_least: goal >= 54
var under
constraint under_least: under >= 55
var over
constraint over_least: over >= 56
var max_under
constraint max_under_least: max_under >= 57
var max_over
constraint max_over_least: max_over >= 58
var supply
constraint supply_least: supply >= 59
var exactly
constraint exactly_least: exactly >= 60
var ahead
constraint ahead_least: ahead >= 61
var penalty
constraint penalty_least: penalty >= 62

set Word = {
    model, import, unit, data, option, drop, centre, center, scenario, extends, set, periods,
    within, union, param, receive, from, across, var, default, let, kpi, check, constraint,
    minimize, minimise, maximize, maximise, local, interdependence, anticipated, expect, infeasible,
    stock, switch, lots, discount, target, cover, tiers, opening, inflow, outflow, minimum, maximum,
    backlog, opening_backlog, quantity, at_least, size, upto, all_units, incremental, goal, under,
    over, max_under, max_over, supply, exactly, ahead, penalty
}
param größe = 2

minimize total:
    größe + model + import + unit + data + option + drop + centre + center + scenario + extends
    + set + periods + within + union + param + receive + from + across + var + default + let + kpi
    + check + constraint + minimize + minimise + maximize + maximise + local + interdependence
    + anticipated + expect + infeasible + stock + switch + lots + discount + target + cover + tiers
    + opening + inflow + outflow + minimum + maximum + backlog + opening_backlog + quantity
    + at_least + size + upto + all_units + incremental + goal + under + over + max_under + max_over
    + supply + exactly + ahead + penalty
expect total == 2 + 62 * 63 / 2 and count(Word) == 62
