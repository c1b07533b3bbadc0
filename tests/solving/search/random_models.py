"""Seeded planning models, small enough to solve exactly, in the shapes that the search looks for."""

import random

from tests.support import highs_optimum, scm


def planning_model(seed):
    """Odd seeds maximise."""
    rng = random.Random(seed)
    items = rng.randint(2, 4)
    weeks = rng.randint(4, 6)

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


def distribution_model(seed):
    """Each item flows from two plants through two depots. Odd seeds maximise what is sold."""
    rng = random.Random(seed)

    def table(low, high, *sizes):
        return [
            table(low, high, *sizes[1:]) if sizes[1:] else rng.randint(low, high)
            for _ in range(sizes[0])
        ]

    cost = """sum(setup_cost[i, p] * setup[i, p, t] for i in Item, p in Plant, t in Week) + sum(store)
        + sum(freight[p, d] * ship[i, p, d, t] for i in Item, p in Plant, d in Depot, t in Week)
        + sum(fare[d, c] * sell[i, d, c, t] for i in Item, d in Depot, c in Customer, t in Week)"""
    return f"""
        set Item = 1..3
        set Plant = 1..2
        set Depot = 1..2
        set Customer = 1..3
        periods Week = 1..4
        param demand[Item, Customer, Week] = {table(0, 12, 3, 3, 4)}
        param setup_cost[Item, Plant] = {table(20, 90, 3, 2)}
        param freight[Plant, Depot] = {table(0, 4, 2, 2)}
        param fare[Depot, Customer] = {table(0, 4, 2, 3)}
        var make[Item, Plant, Week] <= {rng.choice([45, 1000])}
        var ship[Item, Plant, Depot, Week]
        var sell[Item, Depot, Customer, Week]
        switch setup[i in Item, p in Plant, t in Week] {{ quantity make[i, p, t] }}
        stock store[i in Item, d in Depot, t in Week] {{
            inflow sum(ship[i, p, d, t] for p in Plant)
            outflow sum(sell[i, d, c, t] for c in Customer)
            opening {rng.choice([0, 9])}
        }}
        constraint dispatch[i in Item, p in Plant, t in Week]:
            0.9 * make[i, p, t] == sum(ship[i, p, d, t] for d in Depot)
        constraint serve[i in Item, c in Customer, t in Week]:
            sum(sell[i, d, c, t] for d in Depot) {"<=" if seed % 2 else ">="} demand[i, c, t]
        constraint hours[p in Plant, t in Week]:
            sum(make[i, p, t] for i in Item) <= {rng.choice([70, 400])}
        {f"maximize profit: 9 * sum(sell) - ({cost})" if seed % 2 else f"minimize cost: {cost}"}
    """
