"""A binary that a curve or a bound keeps from ever being 0."""

import pytest

RUNS = """
    periods Week = 1..2
    set Point = 1..{count}
    param q[Point] = [{zero}10, 20, 30]
    param c[Point] = [{zero}100, 140, 160]
    param demand[Week] = [0, 20]
    var make[Week] <= 30
    switch on[t in Week] {{ quantity make[t] minimum 10 }}
    curve run[t in Week] {{ quantity make[t] points k in Point at q[k] value c[k] }}
    stock store[t in Week] {{ inflow make[t] outflow demand[t] }}
    minimize cost: sum(run) + sum(store)
"""
LINES = """
    set Line = {a, b}
    set Point = 1..2
    param q[Point] = [10, 30]
    var make[Line] <= 30
"""
EACH = "switch on[l in Line] { quantity make[l] }"
BINARY = "var on[Line]: binary constraint c[l in Line]:"


def curve(quantity, binders="[m in Line]", at="q[k]"):
    return f"curve run{binders} {{ quantity {quantity} points k in Point at {at} value q[k] }}"


def told(project, text):
    remarks = project.load(f"{text} minimize cost: sum(on)").check()
    return [remark for remark in remarks if remark.code in ("never-off", "always-on")]


def test_the_warning_names_the_curve(project):
    result = project.solve(RUNS.format(count=3, zero=""))
    (warning,) = result.diagnostics
    assert (warning.code, warning.severity, warning.span.line) == ("never-off", "warning", 8)
    assert "`on[1]`" in warning.message and "the curve `run[1]` starts at 10" in warning.message
    assert "add a point with `at` 0 and `value` 0" in warning.hint
    assert result.objective == 2 * 100 + 10


def test_the_point_that_it_advises_lets_the_plant_stand_still(project):
    result = project.solve(RUNS.format(count=4, zero="0, "))
    assert result.objective == 140 and not result.diagnostics


@pytest.mark.parametrize(
    "text",
    [
        f"{EACH} let hours[l in Line] = 2 * make[l] {curve('hours[m]')}",
        f"switch on[n in 1..1] {{ quantity sum(make) }} {curve('make[m]')}",
        f"{BINARY} make[l] <= 30 * on[l] {curve('make[m]')}",
        f"{BINARY} not on[l] implies make[l] <= 0 {curve('make[m]')}",
        f"{EACH} lots n[l in Line] {{ quantity make[l] size 5 }} {curve('5 * n[m]')}",
        f"""{EACH} {curve("make[m]", at='q[k] - 10 * (m == "a")')}""",
    ],
)
def test_a_curve_that_keeps_a_binary_on_is_found(project, text):
    assert [remark.code for remark in told(project, LINES + text)] == ["never-off"]


@pytest.mark.parametrize(
    "text",
    [
        f"{EACH} {curve('sum(make)', binders='')}",
        f"{EACH} {curve('make[m] + 10 * (1 - on[m])')}",
        f"{EACH} {curve('make[m]', at='q[k] - 10')}",
        f"{EACH} var buy[Line] {curve('make[m] + buy[m]')}",
        f"{EACH} constraint must[l in Line]: on[l] == 1 {curve('make[m]')}",
        f"{EACH} constraint demand[l in Line]: make[l] >= 10",
        f"{EACH} lots n[l in Line] {{ quantity make[l] size 5 }}",
        f"{EACH} discount d[l in Line] {{ quantity make[l] tiers k in Point from q[k] all_units 1 }}",
        'var run[l in Line] >= 5 * (l == "a") <= 9 switch on[l in Line] { quantity run[l] }',
    ],
)
def test_what_can_be_off_or_is_meant_to_be_on_is_quiet(project, text):
    assert told(project, LINES + text) == []


def test_a_lower_bound_on_every_entry_gets_a_note(project):
    (note,) = told(project, LINES.replace("<= 30", ">= 5 <= 30") + EACH)
    assert (note.code, note.severity) == ("always-on", "note")
    assert "`make`" in note.message and "`minimum`" in note.hint
