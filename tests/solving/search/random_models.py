"""Seeded planning models, small enough to solve exactly, in the shapes that the search looks for."""

import random

from tests.support import highs_optimum, scm


def planning_model(seed):
    """Odd seeds maximise."""
    rng = random.Random(seed)
    items, weeks = rng.randint(2, 4), rng.randint(4, 6)

    def numbers(*choices):
        return [rng.choice(choices) for _ in range(items)]

    def sometimes(text, share=0.35):
        return text if rng.random() < share else ""

    demand = [[rng.choice([0, 3, 5, 8, 13, 2.5]) for _ in range(weeks)] for _ in range(items)]
    made = rng.choice(["make[i, t]", "0.8 * make[i, t]", "(make[i, t - 1] else 0)"])
    used = sometimes(
        f" + {rng.choice([1, 2, 0.5])} * sum(make[p, t] for p in Item where ord(p) + 1 == ord(i))"
    )
    backlog, trucks, scrap = (rng.random() < 0.3 for _ in range(3))
    costs = "setup_cost[i] * setup[i, t] + holding[i] * store[i, t] + 25 * bought[i, t]"
    costs += " + 4 * store.backlog[i, t]" * backlog + " - 0.4 * scrap[i, t]" * scrap
    cost = f"sum({costs} for i in Item, t in Week)" + " + 11 * sum(truck)" * trucks
    return f"""
        set Item = 1..{items}
        periods Week = 1..{weeks}
        param demand[Item, Week] = {demand}
        param setup_cost[Item] = {numbers(10, 25, 40, 70)}
        param holding[Item] = {numbers(0.5, 1, 2, 3)}
        var make[Item, Week]{sometimes(": integer")} <= {rng.choice([20, 60, 5000])}
        var bought[Item, Week] <= 60
        var scrap[Item, Week] <= {6 * scrap}
        switch setup[i in Item, t in Week] {{ quantity make[i, t] {sometimes("minimum 6")} }}
        stock store[i in Item, t in Week] {{
            inflow {made} + bought[i, t]
            outflow demand[i, t] + scrap[i, t]{used}
            {sometimes("opening 7")} {sometimes("maximum 18")} {"backlog 10" * backlog}
        }}
        {"lots truck[t in Week] { at_least sum(make[i, t] for i in Item) size 15 }" * trucks}
        constraint hours[t in Week]:
            sum(make[i, t] + {rng.choice([0, 2])} * setup[i, t] for i in Item)
            <= {items * rng.choice([8, 12, 30])}
        {f"maximize profit: {rng.choice([100, 2000])} - ({cost})" if seed % 2 else f"minimize cost: {cost}"}
    """


def with_optimum(project, text):
    """The spec, and what plain HiGHS makes of its LP file."""
    spec = project.load(text)
    assert scm("compile", "model.scm", "-o", "model.lp").exit_code == 0
    return spec, highs_optimum("model.lp")
