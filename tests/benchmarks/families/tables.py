"""Tables for the specs in this folder. All are synthetic, except those read from a public file."""

import csv
import math
import random


def _write(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, (header, rows) in tables.items():
        with open(folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])
    return folder


def assembly(folder, items=200, weeks=24, levels=5, seed=1):
    """Each part goes into one to three items of the level above. Machines are 80% full."""
    rng, width = random.Random(seed), items // levels
    demand = [(i, t, rng.randint(20, 180)) for i in range(width) for t in range(1, weeks + 1)]
    recipes = [
        (part, (part // width - 1) * width + parent, 1)
        for part in range(width, items)
        for parent in rng.sample(range(width), rng.choice([1, 1, 2, 3]))
    ]
    weekly = [sum(n for i, _, n in demand if i == item) / weeks for item in range(items)]
    for part, parent, usage in recipes:
        weekly[part] += usage * weekly[parent]
    holding = [rng.uniform(0.05, 0.15) for _ in range(items)]
    for part, parent, usage in reversed(recipes):
        holding[parent] += usage * holding[part]
    rows, load = [], [0.0] * (2 * levels)
    for item in range(items):
        machine, cycle = 2 * (item // width) + item % 2, rng.uniform(2, 6)
        setup_cost, setup_time = holding[item] * weekly[item] * cycle**2 / 2, rng.randint(10, 50)
        unit_time = round(rng.uniform(50, 150) / weekly[item], 3)
        load[machine] += unit_time * weekly[item] + setup_time / cycle
        costs = (round(setup_cost), round(holding[item], 2))
        rows.append((item, machine, unit_time, setup_time, *costs, math.ceil(weekly[item] * weeks)))
    return _write(
        folder,
        items=("item machine unit_time setup_time setup_cost holding largest_lot", rows),
        machines=("machine capacity", [(m, round(hours / 0.8)) for m, hours in enumerate(load)]),
        recipes=("part parent usage", recipes),
        demand=("item week demand", demand),
    )


def trucks(folder, items=40, shops=40, weeks=13, seed=1):
    """A shop sells about half a pallet of an item in a week. Supply is a third above demand."""
    rng = random.Random(seed)
    pallets = [rng.choice([24, 36, 48, 60, 96]) for _ in range(items)]
    rates = [[rng.uniform(0.1, 0.9) for _ in range(shops)] for _ in range(items)]
    demand = [
        (i, s, t, round(pallets[i] * rates[i][s] * rng.uniform(0.5, 1.5)))
        for i in range(items)
        for s in range(shops)
        for t in range(1, weeks + 1)
    ]
    goods = [
        (i, size, round(rng.uniform(2, 6) / size, 3), round(rng.uniform(80, 200) / size, 2))
        for i, size in enumerate(pallets)
    ]
    supply = [(*row, math.ceil(4 / 3 * sum(rate))) for row, rate in zip(goods, rates, strict=True)]
    return _write(
        folder,
        items=("item pallet holding margin supply", supply),
        shops=(
            "shop truck_cost room",
            [(s, rng.randint(300, 900), 1.5 * items) for s in range(shops)],
        ),
        demand=("item shop week demand", demand),
    )


def facilities(folder, depots=200, customers=600, seed=1):
    """After Cornuéjols, Sridharan and Thizy (1991), with five times the capacity that is needed."""
    rng = random.Random(seed)

    def place():
        return round(rng.random(), 4), round(rng.random(), 4)

    demand = [rng.randint(5, 35) for _ in range(customers)]
    sizes = [rng.uniform(10, 160) for _ in range(depots)]
    sizes = [round(size * 5 * sum(demand) / sum(sizes)) for size in sizes]
    costs = [round(rng.uniform(0, 90) + rng.uniform(100, 110) * math.sqrt(size)) for size in sizes]
    rows = [(d, costs[d], sizes[d], *place()) for d in range(depots)]
    return _write(
        folder,
        depots=("depot fixed_cost capacity x y", rows),
        customers=("customer demand x y", [(c, n, *place()) for c, n in enumerate(demand)]),
    )


def pigment(folder, path):
    """From a `.psp` file of CSPLib's problem 58."""
    numbers = map(int, path.read_text().split())
    periods, items = range(1, next(numbers) + 1), range(next(numbers))
    demand = [(i, t, next(numbers)) for i in items for t in periods]
    holding = next(numbers)
    return _write(
        folder,
        demand=("item period demand", demand),
        settings=("holding", [[holding]]),
        changeovers=("before after cost", [(i, j, next(numbers)) for i in items for j in items]),
    )


def trigeiro(folder, path):
    """From a file of Trigeiro, Thomas and McClain (1989), for the shipped model `lot_sizing`."""
    numbers = map(float, path.read_text().split())
    items, periods = int(next(numbers)), range(1, int(next(numbers)) + 1)
    _, capacity = next(numbers), next(numbers)
    rows = [(i, *(next(numbers) for _ in range(4))) for i in range(items)]
    blocks = [range(first, min(first + 15, items)) for first in range(0, items, 15)]
    return _write(
        folder,
        items=("item unit_time holding_cost setup_time setup_cost", rows),
        periods=("period capacity", [(t, capacity) for t in periods]),
        demand=(
            "item period demand",
            [(i, t, next(numbers)) for b in blocks for t in periods for i in b],
        ),
    )
