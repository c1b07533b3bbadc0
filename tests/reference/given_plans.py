"""The plans that `--fix` is given: a result that the compiler saved, or CSV files made by hand."""

import math
import random
from dataclasses import dataclass

from tests.reference.decisions import DECIDED_PARTS, Fixed, decided_names
from tests.reference.figures import figures_of, rational
from tests.reference.plans import candidates, world_of_zeros
from tests.reference.values import Infeasible, Refused

# The name of the file for each form of a saved plan. A `result` is passed on as an object.
SAVED = {"result": None, "json": "plan.json", "folder": "plan", "workbook": "plan.xlsx"}
HAND_MADE = "hand-made"
_DRAWS = 5


@dataclass
class GivenPlan:
    """What the compiler is given, and what it means to the interpreter."""

    argument: object
    fixed: Fixed


def saved_plan(spec, case, folder):
    """The compiler's own plan for the scenario of the case's `fix`, or None if it has none."""
    result = spec.solve(scenario=case.fix.scenario, backend="direct", explain_time=0)
    if not result.has_plan:
        return None
    argument = result
    if name := SAVED[case.fix.form]:
        argument = folder / name
        result.write(argument)
    model = case.model(case.fix.scenario)
    tables = {}
    for name, rows in figures_of(result).items():
        if _is_decision(model, name):
            tables[name] = {key: rational(value) for key, value in rows.items()}
    return GivenPlan(argument, Fixed(case.fix.selection, tables))


def _is_decision(model, name):
    try:
        declared, part = model.find(name)
    except Refused:
        return False
    return part in DECIDED_PARTS.get(declared.kind, ())


def hand_made_plan(case, folder):
    """Random values for some vars, which mostly keep the rules, or None if those have no entries."""
    draw = random.Random(case.fix.seed)
    world = _random_world(case.model(), draw)
    plan_folder = folder / f"by_hand_{case.fix.seed}"
    plan_folder.mkdir(exist_ok=True)
    tables = {}
    for declared in world.model.declarations.values():
        is_named = declared.name in case.fix.selection.only
        if declared.kind in ("var", "switch") and (is_named or not tables or draw.random() < 0.5):
            (name,) = decided_names(world, declared)
            if rows := _rows_to_write(world.entries(name), draw):
                tables[name] = rows
                _write_table(plan_folder / f"{name}.csv", rows)
            elif is_named:
                return None
    return GivenPlan(plan_folder, Fixed(case.fix.selection, tables)) if tables else None


def _random_world(model, draw):
    """The first of a few random plans that keeps every rule, or else the last."""

    def chooser(name, key, low, high, whole, ends_only):
        return draw.choice(candidates(low, high, ends_only))

    world = world_of_zeros(model)
    for _ in range(_DRAWS):
        world.follow(chooser)
        try:
            world.settle(model.declarations.values())
        except Infeasible:
            continue
        return world
    world.follow(chooser, is_lenient=True)
    return world


def _rows_to_write(entries, draw):
    """The entries in a random order, with short decimals and without some of the zeros."""
    keys = draw.sample(list(entries), len(entries))
    kept = keys[:1] + [key for key in keys[1:] if entries[key] or draw.random() < 0.5]
    return {key: rational(math.floor(entries[key] * 100) / 100) for key in kept}


def _write_table(path, rows):
    width = len(next(iter(rows)))
    lines = [[*(f"key{place}" for place in range(width)), "value"]]
    lines += [[*key, f"{float(value):g}"] for key, value in rows.items()]
    path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines), encoding="utf-8")
