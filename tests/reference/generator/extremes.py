"""Random `max`, `min` and `abs` of vars."""

from tests.reference.generator import expressions as x


def convex(d, scope, tag="linear", depth=1):
    """An expression of vars that is linear where the model pushes it down."""
    d.features.add("max, min or abs of vars")
    return d.one_of(CONVEX if depth else SIMPLE_CONVEX, scope, tag)


def _term(d, scope, tag):
    return x.linear(d, scope, d.pick(0, 0, 1), tag)


def _term_or_data(d, scope, tag):
    return _term(d, scope, tag) if d.chance(0.6) else x.number(d, scope, 0)


def _abs_of_vars(d, scope, tag):
    return f"abs({_term(d, scope, tag)} - {_term_or_data(d, scope, tag)})"


def _max_of_vars(d, scope, tag):
    function = d.pick("max", "-min")
    return f"({function}({_term(d, scope, tag)}, {_term_or_data(d, scope, tag)}))"


def _peak_of_vars(d, scope, tag):
    root = d.pick("I", "J", "W")
    name = d.fresh("n")
    return f"({d.pick('max', '-min')}({_term(d, scope | {name: root}, tag)} for {name} in {root}))"


def _nested_max(d, scope, tag):
    return f"max({convex(d, scope, tag, 0)}, {_term_or_data(d, scope, tag)})"


def _sum_of_maxima(d, scope, tag):
    binders, inner = d.one_of(x.DOMAINS, scope)
    return f"sum({x.size(d, inner)} * {convex(d, inner, tag, 0)} for {binders})"


def _choice_of_maxima(d, scope, tag):
    then = convex(d, scope, tag, 0)
    return f"(if {x.condition(d, scope)} then {then} else {_term_or_data(d, scope, tag)})"


SIMPLE_CONVEX = {_abs_of_vars: 3, _max_of_vars: 3, _peak_of_vars: 2}
CONVEX = SIMPLE_CONVEX | {_nested_max: 1, _sum_of_maxima: 1, _choice_of_maxima: 1}
