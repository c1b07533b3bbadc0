"""The interpreter's `--set`, `--fix` and `--hedge`, held to answers that are worked out by hand."""

from dataclasses import replace
from fractions import Fraction

import pytest

import spec_compiler
from tests.reference.case import Case, Fix, Hedge
from tests.reference.comparison import compare
from tests.reference.decisions import Fixed, Selection
from tests.reference.figures import Disagreement
from tests.reference.given_plans import HAND_MADE, SAVED
from tests.reference.hedge_judge import HedgeJudge
from tests.reference.judge import Judge
from tests.reference.model import model_of, probabilities_of
from tests.reference.plans import Problem, search
from tests.reference.two_stage import best_hedge, responses

FOLLOWING = """
set I = {u, v}
param a = 1
param p[i in I] = a * ord(i)
param b = 0
maximize worth: b
scenario indirect { param b = sum(p) param a = 5 }
scenario partly { param b = sum(p) param p[i in I where i == "u"] = 8 }
scenario capped { param b = sum(p) param p[i in I where p[i] > 1] = 8 }
"""


@pytest.mark.parametrize(
    ("scenario", "settings", "worth"),
    [
        ("indirect", {("p", ("v",)): 50}, 1 + 50),
        ("indirect", {("a", ()): 9}, 1 + 2),
        ("indirect", {("b", ()): 9}, 9),
        ("partly", {("p", ("u",)): 30, ("p", ("v",)): 50}, 1 + 50),
        ("capped", {("p", ("u",)): 30}, 1 + 2),
    ],
)
def test_what_is_set_reaches_the_entries_that_a_scenario_leaves(scenario, settings, worth):
    assert search(Problem(model_of(FOLLOWING, scenario, settings))).best == worth


WEEKS = """
periods W = 1..2
var make[W]: integer <= 2
var extra: binary
stock store[t in W] { inflow make[t] outflow 1 }
maximize worth: 10 * sum(make) + 100 * extra - sum(store)
"""


@pytest.mark.parametrize(
    ("selection", "worth"),
    [
        # Week 2 has no row, so nothing is made for its demand.
        (Selection(), None),
        # Making 1 and then 2 leaves 1 in the store. `extra` has no period, and stays free.
        (Selection(until=1), 30 + 100 - 1),
        (Selection(("make", "extra"), 1), 30 - 1),
        (Selection(("extra",)), 40 - 3),
    ],
)
def test_a_fixed_plan_holds_what_is_chosen(selection, worth):
    fixed = Fixed(selection, {"make": {(1,): 1}, "extra": {(): 0}})
    assert search(Problem(replace(model_of(WEEKS), fixed=fixed))).best == worth


@pytest.mark.parametrize("form", [*SAVED, HAND_MADE])
def test_each_form_of_plan_is_fixed(form, tmp_path):
    case = Case(WEEKS, fix=Fix(form, Selection(until=1)), features=frozenset(["--fix"]))
    verdict = compare(case, tmp_path, ["direct"])
    assert (verdict.disagreements, verdict.unused) == ([], frozenset())


def test_an_answer_that_leaves_the_fixed_plan_is_caught():
    fixed = Fixed(Selection(), {"extra": {(): 0}})
    with pytest.raises(Disagreement, match="the objective is 137"):
        Judge(Case(WEEKS), fixed).outcome(spec_compiler.loads(WEEKS).solve(backend="direct"))


NEWS = """
param demand = 1
var order: integer <= 4
var sold: integer <= demand
constraint have: sold <= order
maximize profit: 3 * sold - order
scenario usual { option probability = 1 / 2 }
scenario busy { option probability = 0.5 param demand = 3 }
"""
ORDER = Selection(("order",))


# Orders of 1, 2 and 3 earn (2, 2), (1, 4) and (0, 6). The worst 3/4 weighs those as 2 to 1.
@pytest.mark.parametrize(("share", "worth"), [(1, 3), (Fraction(1, 2), 2), (Fraction(3, 4), 2)])
def test_a_hedge_shares_what_is_chosen(share, worth):
    probabilities = probabilities_of(NEWS)
    outcomes = {name: responses(Problem(model_of(NEWS, name)), ORDER) for name in probabilities}
    assert best_hedge(outcomes, probabilities, share, 1) == worth


@pytest.mark.parametrize(
    ("text", "options", "complaint"),
    [
        (NEWS, {"only": ["order"], "worst": 0.5}, "the optimum is 2, but a plan is worth 3"),
        (NEWS.replace("<= 4", "<= 2"), {"only": ["order"]}, "but a plan is worth 3"),
        (NEWS, {"only": ["sold"], "set": {"demand": 0}}, "but a plan is worth 3"),
    ],
)
def test_the_answer_to_another_hedge_is_caught(text, options, complaint):
    answer = spec_compiler.loads(text).solve(hedge=True, backend="direct", **options)
    with pytest.raises(Disagreement, match=complaint):
        HedgeJudge(Case(NEWS, hedge=Hedge(ORDER))).outcome(answer)


def test_a_rank_that_is_given_up_is_caught():
    text = "var x: integer <= 4 maximize most: x within 1 then minimize least: x"
    answer = spec_compiler.loads(text.replace("within 1", "within 2")).solve(backend="direct")
    with pytest.raises(Disagreement, match="most is worse than the 3"):
        Judge(Case(text)).outcome(answer)
