"""`--hedge`, against hand calculations, and random models against two other formulations."""

import json
import os
import random
from itertools import product

import highspy
import pytest

import spec_compiler
from tests.browser import browser  # noqa: F401
from tests.support import highs_optimum, scm, solve_both, values

# Each paper costs 1 and sells for 3. Ordering 10, 20 or 30 gives 20, 25 or 22.5 on average.
NEWSVENDOR = """
    param demand = 10
    var order: integer <= 40
    var sold <= demand
    constraint have: sold <= order
    maximize profit: 3 * sold - order
    kpi unsold = order - sold
    scenario low { option probability = 1 / 2 }
    scenario mid { option probability = 1 / 4  param demand = 20 }
    scenario high { option probability = 1 / 4  param demand = 30 }
    scenario rare extends high { param demand = 99 }
"""


def test_a_newsvendor(project):
    result = solve_both(project.load(NEWSVENDOR), hedge=True, only="order")
    hedge = result.hedge
    assert (result.status, result.objective, result.scalars["order"]) == ("optimal", 25, 20)
    assert {n: (o["probability"], o["objective"]) for n, o in hedge["outcomes"].items()} == {
        "low": (0.5, 10),
        "mid": (0.25, 40),
        "high": (0.25, 40),
    }
    assert (hedge["base_plan"], hedge["perfect_foresight"]) == (20, 35)
    assert result.outcomes["low"].scalars["unsold"] == 10
    with pytest.raises(KeyError, match="adapts to each outcome"):
        result["sold"]
    assert "Hedging gains 5 on average" in str(result)
    assert "A perfect forecast would be worth 10 more on average" in str(result)


def test_outcomes_outside_the_worst_share_still_do_their_best(project):
    text = NEWSVENDOR + "scenario never { option probability = 0  param demand = 7 }"
    result = project.load(text).solve(hedge=True, only="order", worst=0.25)
    assert [own["objective"] for own in result.hedge["outcomes"].values()] == [20, 20, 20, 11]
    assert result.objective == result.hedge["worst"]["perfect_foresight"] == 20


def test_a_diff_says_what_each_objective_measures(project):
    spec = project.load(NEWSVENDOR)
    mean = spec.solve(hedge=True, only="order", backend="direct")
    spec.solve(hedge=True, only="order", worst=0.25, backend="direct", out="worst")
    changed = spec_compiler.diff(mean, "worst")
    assert "measure expectation worst 25%" in " ".join(str(changed).split())
    assert changed.objective["change"] == -5
    assert changed.breakdown == {}  # a folder does not name the terms


def test_the_base_plan_is_null_if_it_leaves_an_outcome_with_none(project):
    spec = project.load(NEWSVENDOR + "constraint promise: sold >= demand / 2")
    result = spec.solve(hedge=True, only="order")
    assert (result.objective, result.hedge["base_plan"]) == (25, None)
    assert "leave none in high, a chance of 25%" in " ".join(str(result).split())


def test_a_conflict_names_its_outcomes(project):
    project.spec(NEWSVENDOR + "constraint exact: order == demand")
    done = scm("solve", "model.scm", "--hedge", "--only", "order", "--json")
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (3, "infeasible")
    assert done.stderr.count("exact[") >= 2 and "exact[high]" in done.stderr
    assert "each outcome has a plan by itself" in done.stderr


def test_an_unbounded_outcome_outside_the_worst_share_is_reported(project):
    extra = "scenario lucky { option probability = 0  var gift  maximize more: profit + gift }"
    result = project.load(NEWSVENDOR + extra).solve(hedge=True, only="order", worst=0.5)
    assert result.status == "unbounded" and "`gift`" in result.diagnostics[-1].message


def test_outcomes_may_have_their_own_members_vars_and_rules(project):
    spec = project.load(
        """
        set Shop from shops
        set Item from items
        param need[Shop, Item] = 2
        var stocked[Item]
        var late[Shop, Item]
        constraint enough[i in Item]:
            stocked[i] + sum(late[s, i] for s in Shop) >= sum(need[s, i] for s in Shop)
        param price[Item] from items
        minimize cost: sum(price[i] * stocked[i] for i in Item) + 4 * sum(late)
        scenario one { option probability = 0.5 }
        scenario two {
            option probability = 0.5
            data "more"
            var fine >= 1
            constraint fined: fine >= 3
            minimize total: cost + fine
        }
        """,
        shops="shop\nx\n",
        items="item,price\na,1\nb,3\n",
    )
    project.file("more/shops.csv", "shop\ny\nx\n")
    project.file("more/items.csv", "item,price\nb,3\na,1\n")
    result = solve_both(spec, hedge=True, only="stocked")
    # Only a is worth stocking for both shops: 4 + 6, and half of 2 * 4 + 3.
    assert (result.objective, values(result, "stocked")) == (15.5, {"a": 4, "b": 2})
    project.file("more/items.csv", "item,price\nb,3\nc,1\n")
    with pytest.raises(spec_compiler.SpecError, match=r"`stocked\[c\]` is in `two`, but not in"):
        spec.solve(hedge=True, only="stocked")


@pytest.mark.parametrize(
    ("change", "flags", "code", "told"),
    [
        (("1 / 2", "0.4"), "--only order", 1, "add up to 0.9,"),
        (("1 / 2", "2"), "--only order", 1, "from 0 to 1"),
        (("demand = 30", "demand = 30 minimize c: order"), "--only order", 1, "in their sense"),
        (
            ("demand = 30", "demand = 30 minimize a: order then maximize b: sold"),
            "--only order",
            1,
            "rank other objectives",
        ),
        (("", ""), "", 2, "needs the decisions"),
        (("", ""), "--until 3", 2, "needs a decision that has periods"),
        (("", ""), "--only order --worst 0", 2, "cannot be 0"),
        (("", ""), "--only order --worst a", 2, "like 0.1 or 1/3"),
        (("", ""), "--only order --scenario low", 2, "leave out `--scenario`"),
        (("", ""), "--only order --duals", 2, "does not go with `--duals`"),
        (("", ""), "--only order --fix model.scm", 2, "name them with `--share"),
        (("", ""), "--only order --share order", 2, "choose the decisions to fix"),
        (("", ""), "--share ordr", 2, "`--share` names `ordr`"),
    ],
)
def test_what_cannot_be_hedged_is_refused(project, change, flags, code, told):
    path = project.spec(NEWSVENDOR.replace(*change))
    done = scm("solve", path, "--hedge", "--backend", "direct", *flags.split())
    assert (done.exit_code, told in done.stderr) == (code, True), done.stderr


def test_a_chain_a_module_and_a_study_are_refused(project):
    spec = project.load(NEWSVENDOR)
    with pytest.raises(spec_compiler.SpecError, match="cannot be written as `python`"):
        spec.write("model.py", hedge=True, only="order")
    with pytest.raises(spec_compiler.SpecError, match="does not take `hedge`"):
        spec.compare(hedge=True, only="order")
    chain = project.load("option probability = 1\ncentre one { var x >= 1  minimize z: x }")
    with pytest.raises(spec_compiler.SpecError, match="a chain cannot be hedged"):
        chain.solve(hedge=True, only="x")


def test_a_saved_hedge_fixes_just_what_was_shared(project):
    model = RandomModel(1)
    spec = project.load(model.with_scenarios())
    result = spec.solve(hedge=True, until=1, out=["plan.json", "plan.xlsx", "plan"])
    for form, (name, own) in zip(
        ("plan.json", "plan.xlsx", "plan"), result.outcomes.items(), strict=False
    ):
        fixed = spec.solve(fix=form, scenario=name, backend="direct")
        assert fixed.objective == pytest.approx(own.objective)
        assert (fixed.fix["decisions"]["make"]["held"], len(fixed.diagnostics)) == (2, 1)


def test_only_what_is_shared_is_compared_with_another_plan(project):
    spec = project.load(RandomModel(1).with_scenarios())
    spec.solve(hedge=True, only="make", until=1, out=["hedge.json", "hedge"], backend="direct")
    spec.solve(fix="hedge", scenario="s0", out="plan.json", backend="direct")
    for form in ("hedge.json", "hedge"):
        assert json.loads(scm("diff", "plan.json", form, "--json").stdout)["decisions"] == {}


def test_the_report_says_what_hedging_gains(project, browser):  # noqa: F811
    project.load(NEWSVENDOR).solve(hedge=True, only="order", out="hedge.html")
    browser.open(project.folder / "hedge.html")
    assert browser.texts("#hedge p")[0].startswith("Hedging gains 5 on average")
    assert browser.rows("#outcomes")[-1] == ["(expected)", "–", "25", "20", "35"]
    assert (browser.texts("#plan dd"), browser.errors()) == (["20"], [])


ITEMS, WEEKS = range(2), range(3)


class RandomModel:
    """Lots under a capacity, with backorders. An outcome has its own demand, price and capacity."""

    def __init__(self, seed):
        draw = random.Random(seed)
        weights = [draw.randint(1, 5) for _ in range(draw.randint(3, 4))]
        self.weights, self.chances = weights, [weight / sum(weights) for weight in weights]
        self.base, *self.outcomes = [
            {
                "demand": [[draw.randint(0, 9) for _ in WEEKS] for _ in ITEMS],
                "fine": draw.randint(3, 12),
                "room": [draw.randint(10, 14) for _ in WEEKS],
            }
            for _ in range(len(weights) + 1)
        ]
        self.sign, self.setup = draw.choice((1, -1)), draw.randint(2, 15)
        self.worst = draw.choice((None, None, 0.1, 0.5, 1))
        self.only = draw.choice((None, "make", "running", "make,running"))
        self.until = draw.choice((1, 2) if self.only is None else (None, 1, 2))

    def is_shared(self, name, week):
        named = name in (self.only or "make,running,level,owed").split(",")
        return named and week < (self.until or len(WEEKS))

    def _rules(self, o=""):
        each, index = ("o in Outcome, ", "Outcome, ") if o else ("", "")
        every, fine = f"{each}i in Item, t in Week", "fine[o]" if o else "fine"
        return f"""
            set Item = 1..2
            periods Week = 1..3
            var make[{index}Item, Week]: integer <= 9
            switch running[{every}] {{ quantity make[{o}i, t] }}
            var level[{index}Item, Week]
            var owed[{index}Item, Week]
            constraint enough[{every}]: (level[{o}i, t - 1] else 0) + make[{o}i, t]
                + owed[{o}i, t] - (owed[{o}i, t - 1] else 0) >= demand[{o}i, t] + level[{o}i, t]
            constraint fits[{each}t in Week]: sum(make[{o}i, t] for i in Item) <= room[{o}t]
            let spent{"[o in Outcome]" if o else ""} = 11 + sum(make[{o}i, t] + level[{o}i, t]
                + {self.setup} * running[{o}i, t] + {fine} * owed[{o}i, t] for i in Item, t in Week)
        """

    def _goal(self, expression):
        return f"{'minimize' if self.sign > 0 else 'maximize'} z: {self.sign} * ({expression})\n"

    def with_scenarios(self):
        def data(own):
            return (
                f"param demand[Item, Week] = {own['demand']}\nparam fine = {own['fine']}\n"
                f"param room[Week] = {own['room']}\n"
            )

        return (data(self.base) + self._rules() + self._goal("spent")) + "".join(
            f"scenario s{at} {{\noption probability = {weight} / {sum(self.weights)}\n{data(own)}}}\n"
            for at, (weight, own) in enumerate(zip(self.weights, self.outcomes, strict=True))
        )

    def written_out(self):
        text = f"set Outcome = 1..{len(self.outcomes)}\nparam chance[Outcome] = {self.chances}\n"
        for name, index in (("demand", ", Item, Week"), ("fine", ""), ("room", ", Week")):
            text += f"param {name}[Outcome{index}] = {[own[name] for own in self.outcomes]}\n"
        text += self._rules("o, ")
        for name, week in product(("make", "running", "level", "owed"), WEEKS):
            if self.is_shared(name, week):
                text += f"constraint {name}_{week}[o in Outcome, i in Item]: "
                text += f"{name}[o, i, {week + 1}] == {name}[1, i, {week + 1}]\n"
        if self.worst is None:
            return text + self._goal("sum(chance[o] * spent[o] for o in Outcome)")
        tail = "sum(chance[o] * max(spent[o] - edge, 0) for o in Outcome)"
        return f"{text}var edge: free\n{self._goal(f'edge + {tail} / {self.worst}')}"

    def by_highs(self, outcomes, chances, worst=None):
        h, shared, costs = highspy.Highs(), {}, []
        h.silent()
        h.setOptionValue("mip_rel_gap", 0)
        makers = {"make": lambda: h.addIntegral(ub=9), "running": h.addBinary}
        for own in outcomes:
            x = {}
            for key in product(("make", "running", "level", "owed"), ITEMS, WEEKS):
                known = shared if self.is_shared(key[0], key[2]) else x
                x[key] = known.setdefault(key, makers.get(key[0], h.addVariable)())
            costs.append(11)
            for i, t in product(ITEMS, WEEKS):
                make, running, level, owed = (
                    x[n, i, t] for n in ("make", "running", "level", "owed")
                )
                carried = x["level", i, t - 1] - x["owed", i, t - 1] if t else 0
                h.addConstr(make + carried - level + owed >= own["demand"][i][t])
                h.addConstr(make <= 9 * running)
                costs[-1] = costs[-1] + make + level + self.setup * running + own["fine"] * owed
            for t in WEEKS:
                h.addConstr(sum(x["make", i, t] for i in ITEMS) <= own["room"][t])
        total = sum(chance * cost for chance, cost in zip(chances, costs, strict=True))
        if worst is not None:
            total = edge = h.addVariable()
            for chance, cost in zip(chances, costs, strict=True):
                h.addConstr((beyond := h.addVariable()) >= cost - edge)
                total = total + chance / worst * beyond
        h.minimize(total)
        return self.sign * h.getObjectiveValue()


SEEDS = range(int(os.environ.get("SCM_SEEDS", 12)))


@pytest.mark.parametrize(
    "seed", [pytest.param(s, marks=[pytest.mark.slow] * (s > 0)) for s in SEEDS]
)
def test_a_random_hedge_is_its_deterministic_equivalent(project, seed):
    model = RandomModel(seed)
    optimum = pytest.approx(model.by_highs(model.outcomes, model.chances, model.worst))
    assert project.load(model.written_out()).solve(backend="direct").objective == optimum

    spec = project.load(model.with_scenarios())
    choice = {"hedge": True, "only": model.only, "until": model.until, "worst": model.worst}
    result = solve_both(spec, **choice, method=("whole", None, "search")[seed % 3])
    assert (result.status, result.objective) == ("optimal", optimum)
    spec.write("joint.lp", **choice), spec.write("joint.mps", **choice)
    assert [highs_optimum("joint.lp"), model.sign * highs_optimum("joint.mps")] == [optimum] * 2

    alone = [model.by_highs([own], [1]) for own in model.outcomes]
    foreseen = sum(chance * own for chance, own in zip(model.chances, alone, strict=True))
    assert result.hedge["perfect_foresight"] == pytest.approx(foreseen)
    ends = result.hedge["worst"] or result.hedge
    assert model.sign * (result.objective - ends["perfect_foresight"]) >= -1e-6
    assert ends["base_plan"] is None or model.sign * (ends["base_plan"] - result.objective) >= -1e-6
