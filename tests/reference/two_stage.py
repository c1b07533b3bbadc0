"""What a hedge means: one choice of the shared decisions, of which each outcome makes the best."""

from dataclasses import dataclass

from tests.reference.functions import divide
from tests.reference.plans import feasible_plans


@dataclass
class Responses:
    """An outcome's best worth for each choice of the shared decisions that leaves it a plan."""

    best: dict
    is_complete: bool


def shared_choice(selection, world):
    """The shared decisions of a world's plan, as a key. Zeros are left out."""
    return frozenset((entry, value) for entry, value in selection.entries(world).items() if value)


def responses(problem, selection):
    def describe(world):
        return shared_choice(selection, world), problem.worth(world)

    plans, is_complete = feasible_plans(problem, describe)
    plans.sort(key=lambda plan: problem.sign * plan[1])
    return Responses(dict(plans), is_complete)


def mean_of_worst(values, probabilities, share, sign):
    """The mean of the worst `share` of the outcomes. `sign` is 1 where more is better."""
    total = 0
    left = share
    for name in sorted(values, key=lambda name: sign * values[name]):
        taken = min(probabilities[name], left)
        total += taken * values[name]
        left -= taken
    return divide(total, share)


def best_hedge(outcomes, probabilities, share, sign):
    """The best worth of a choice that leaves every outcome a plan, or None if there is none."""
    common = set.intersection(*(set(outcome.best) for outcome in outcomes.values()))
    worths = [
        mean_of_worst(
            {name: outcome.best[choice] for name, outcome in outcomes.items()},
            probabilities,
            share,
            sign,
        )
        for choice in common
    ]
    return max(worths, key=lambda worth: sign * worth, default=None)
