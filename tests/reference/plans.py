"""Finding the best plans by trying them all.

Whole choices within finite bounds are tried in full. A continuous one is tried at its ends and at
the whole numbers between them, and a construct's slack at its ends alone. So the best plan found
is always feasible, and is the optimum if the search says that it was complete.
"""

import math
from dataclasses import dataclass, field

from tests.reference.constructs import CONSTRUCTS
from tests.reference.expressions import evaluate
from tests.reference.values import INF, Infeasible, Refused, Unsupported
from tests.reference.world import World

MOST_PLANS = 200_000
# How far a var with no bound is followed.
REACH = 4


@dataclass
class Problem:
    """One centre given the earlier ones, or with `is_merged` all centres at once."""

    model: object
    centre: str | None = None
    earlier: dict = field(default_factory=dict)
    is_merged: bool = False
    with_anticipated: bool = False

    def __post_init__(self):
        own = [
            declared
            for declared in self.model.declarations.values()
            if declared.kind != "kpi" and (self.is_merged or declared.centre in (None, self.centre))
        ]
        # Rules come first, so that a broken one cuts off every plan that starts the same way.
        self.declarations = sorted(own, key=lambda d: d.kind not in ("constraint", *CONSTRUCTS))
        centres = self.model.centres if self.is_merged else [self.centre]
        self.sign = sign_of(self.model, centres)
        self.first_ranks = [] if self.is_merged else self.model.ranks(self.centre)[:-1]

    def world(self):
        return World(self.model, self.earlier, is_merged=self.is_merged)

    def under(self, chooser):
        """The world of one plan. Raises `Infeasible` if the plan breaks a rule."""
        world = self.world()
        world.follow(chooser)
        world.settle(self.declarations)
        return world

    def worth(self, world):
        if self.is_merged:
            parts = ["local", "interdependence", *["anticipated"] * self.with_anticipated]
            return chain_total(world, parts)
        objective = self.model.objective(self.centre)
        return world.entry(objective.name, ()) if objective else 0


def sign_of(model, centres):
    """1 where more is better, which it is unless all the centres minimise."""
    objectives = filter(None, map(model.objective, centres))
    return -1 if all(objective.type == ("min",) for objective in objectives) else 1


def chain_total(world, parts):
    model = world.model
    return sign_of(model, model.centres) * sum(
        sign_of(model, [centre]) * world.entry(f"{objective.name}.{part}", ())
        for centre in model.centres
        if (objective := model.objective(centre))
        for part in parts
    )


class _Odometer:
    """Makes the choices of one plan after another, changing the latest choice first."""

    def __init__(self):
        self.wheels, self.place, self.is_complete = [], 0, True

    def __call__(self, name, key, low, high, whole, ends_only):
        if self.place == len(self.wheels):
            values = candidates(low, high, ends_only)
            self.is_complete &= whole and len(values) == high - low + 1
            self.wheels.append(values)
        self.place += 1
        return self.wheels[self.place - 1][-1]

    def advance(self):
        self.place = 0
        while self.wheels and len(self.wheels[-1]) == 1:
            self.wheels.pop()
        if self.wheels:
            self.wheels[-1].pop()
        return bool(self.wheels)


def candidates(low, high, ends_only):
    """The values at which a choice is tried."""
    if ends_only:
        return [end for end in (low, high) if abs(end) < INF]
    low = min(high, 0) - REACH if low == -INF else low
    high = max(low, 0) + REACH if high == INF else high
    return sorted({low, high, *range(math.ceil(low), math.floor(high) + 1)})


@dataclass
class Plan:
    """A feasible plan. `ranked` has the value of each objective but the last."""

    worth: object
    choices: dict
    ranked: dict


@dataclass
class Search:
    """`best` is None if there are no `plans`. `ties` has the choices of each plan worth that much."""

    plans: list
    best: object
    ties: list
    is_complete: bool


def feasible_plans(problem, describe):
    """What `describe` makes of the world of each feasible plan, and whether all plans were tried.

    Raises `Refused` if the spec has a mistake, whether or not it has a plan.
    """
    world = problem.world()
    world.follow(_Odometer(), is_lenient=True)
    world.settle(problem.declarations)
    odometer = _Odometer()
    plans = []
    rules = [d for d in problem.declarations if d.kind not in ("set", "periods", "check")]
    rules = [d for d in rules if d.kind != "param" or problem.is_merged]
    for _ in range(MOST_PLANS):
        world.follow(odometer)
        try:
            world.settle(rules)
        except Infeasible:
            pass
        else:
            plans.append(describe(world))
        if not odometer.advance():
            return plans, odometer.is_complete
    raise Unsupported(f"it has more than {MOST_PLANS} plans")


def search(problem):
    """Finds the best plans, rank by rank."""

    def describe(world):
        ranked = {rank.name: world.entry(rank.name, ()) for rank in problem.first_ranks}
        return Plan(problem.worth(world), world.choices, ranked)

    plans, is_complete = feasible_plans(problem, describe)
    rivals = plans
    for rank in problem.first_ranks if plans else ():
        optimum = best_for([plan.ranked[rank.name] for plan in rivals], sign_of_rank(rank))
        rivals = within_limit(rivals, rank, limit_of(problem, rank, optimum))
    best = best_for([plan.worth for plan in rivals], problem.sign)
    ties = [plan.choices for plan in rivals if plan.worth == best]
    return Search(plans, best, ties, is_complete)


def best_for(worths, sign):
    """The best of some values, or None. `sign` is 1 where more is better."""
    return max(worths, key=lambda worth: sign * worth, default=None)


def sign_of_rank(rank):
    return -1 if rank.type == ("min",) else 1


def limit_of(problem, rank, optimum):
    """The worst that a rank may become, for the sake of those after it."""
    allowance = evaluate(problem.world(), {rank.name: optimum}, rank.body) if rank.body else 0
    if allowance < 0:
        raise Refused(f"{rank.name} has a negative `within`")
    return optimum - sign_of_rank(rank) * allowance


def within_limit(plans, rank, limit):
    return [plan for plan in plans if sign_of_rank(rank) * (plan.ranked[rank.name] - limit) >= 0]


def replay(choices):
    return lambda name, key, *_: choices[name, key]


def world_of_zeros(model):
    """All centres under the plan that is nearest to 0, whatever rules that breaks."""
    world = World(model, is_merged=True)
    world.follow(lambda name, key, low, high, *_: min(max(low, 0), high), is_lenient=True)
    return world


def has_plain_mistake(model):
    """Whether any centre or KPI has a mistake that shows before solving."""
    return _is_refused(world_of_zeros(model))


def _is_refused(world):
    try:
        world.settle(world.model.declarations.values())
    except Refused:
        return True
    return False


def endings(model, earlier=None):
    """Yields each way in which solving may end. An early centre's ties can give a chain several."""
    earlier = earlier or {}
    waiting = [centre for centre in model.solving_order() if centre not in earlier]
    problem = Problem(model, waiting[0], earlier)
    try:
        found = search(problem)
    except Refused:
        yield "refused"
        return
    if found.best is None:
        yield "infeasible"
    for choices in found.ties:
        world = problem.under(replay(choices))
        if waiting[1:]:
            yield from endings(model, earlier | {waiting[0]: world})
        else:
            yield "refused" if _is_refused(world) else "optimal"
