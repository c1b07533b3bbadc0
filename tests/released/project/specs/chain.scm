## A fleet books trucks, and dispatch pays for what does not fit on them.
periods Week = 1..2
param demand[Week] = [25, 8]

centre fleet {
    var trucks[Week]: integer <= 2
    var carried[t in Week] <= demand[t]
    constraint fits[t in Week]: carried[t] <= 10 * trucks[t]
    maximise profit {
        local -7 * sum(trucks) - sum(carried)
        anticipated 5 * sum(carried)
    }
}

center dispatch {
    receive payload[t in Week] = 10 * fleet.trucks[t]
    var load[t in Week] <= demand[t]
    target room[t in Week] {
        quantity load[t]
        goal payload[t]
        under 0
        over 2
    }
    maximize profit {
        local 5 * sum(load)
        interdependence -sum(room)
    }
}

kpi booked = sum(fleet.trucks)
expect booked == 3 and dispatch.profit.interdependence == -10
expect total_criterion == -21 - 28 + 165 - 10
expect consistency == 116 / 106 and total_time >= 0

scenario no_trucks {
    param dispatch.payload[t in Week] = 0
    constraint light: dispatch.load[1] <= 20
    expect dispatch.profit == 3 * 28
}
