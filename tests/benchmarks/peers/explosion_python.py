"""explosion.scm in plain Python, with no checks: explosion_python.py FOLDER."""

import csv
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import accumulate
from pathlib import Path


def rows(name):
    return [*csv.reader(Path(sys.argv[1], f"{name}.csv").read_text().splitlines())][1:]


items = {item: (int(lead), int(on_hand)) for item, lead, on_hand in rows("items")}
parents, demand, released = {item: {} for item in items}, defaultdict(lambda: [0] * 26), {}
for parent, component, quantity in rows("bom"):
    parents[component][parent] = int(quantity)
for item, week, quantity in rows("demand"):
    demand[item][int(week) - 1] = int(quantity)
for item in TopologicalSorter(parents).static_order():
    (lead, on_hand), needed = items[item], [*accumulate(demand[item])]
    for parent, quantity in parents[item].items():
        needed = [
            own + quantity * theirs for own, theirs in zip(needed, released[parent], strict=True)
        ]
    released[item] = [max(0, needed[min(t + lead, 25)] - on_hand) for t in range(26)]
print(sum(map(sum, released.values())))
