"""Random scenarios, and values that are set on top of them."""

from fractions import Fraction

from tests.reference.generator import expressions as x
from tests.reference.generator.decisions import constraint, objectives
from tests.reference.generator.draft import label_of

NAMES = ("one", "two", "three")


def related_params(d):
    """Params that rest on each other, so that a change to one reaches the others."""
    for _ in range(d.pick(1, 2, 3)):
        source = d.any_tagged("open")
        index = source.index if source and d.chance(0.5) else x.index(d, 4, scalar=0.5)
        name, head, scope = d.header("p", index)
        value = x.number(d, scope, 0)
        if source:
            value = f"{x.reference(d, scope, source)} + {value}"
        d.declare(f"param {head} = {value}", name, index, "number", "open")


def show_params(d):
    """KPIs that show each param that may be changed, whether or not the plan rests on it."""
    for symbol in d.tagged("open"):
        _, head, scope = d.header("shown", symbol.index)
        d.lines.append(f"kpi {head} = {x.entry(symbol, scope)}")


def _is_changed(d, symbol):
    return any(
        line.startswith((f"param {symbol.name} ", f"param {symbol.name}[")) for line in d.lines
    )


def _overlay(d):
    symbol = d.any_tagged("open")
    if symbol is None or _is_changed(d, symbol):
        return None
    binders, scope = d.bind(symbol.index)
    if scope and " where " not in binders and d.chance(0.6):
        binders += f" where {x.condition(d, scope, 0)}"
    own = x.entry(symbol, scope)
    other = x.reference(d, scope, d.any_tagged("open"))
    value = d.pick(f"2 * {own}", f"{own} + 1", x.number(d, scope), other, f"{other} + 1")
    d.lines.append(f"param {symbol.name}{binders and f'[{binders}]'} = {value}")
    return symbol.name


def _drop(d):
    if not d.inherited:
        return None
    name = d.inherited.pop(d.random.randrange(len(d.inherited)))
    d.droppable.remove(name)
    d.lines.append(f"drop {name}")
    return name


def _new_objective(d):
    if any(line.startswith(("maximize", "minimize")) for line in d.lines):
        return None
    return objectives(d, d.fresh("goal"))


def _new_constraint(d):
    return constraint(d)


def _replaced_instruction(d):
    symbol = d.any_tagged("replaceable")
    if _is_changed(d, symbol):
        return None
    binders, _ = d.bind(symbol.index)
    d.lines.append(f"param {symbol.name}{binders and f'[{binders}]'} = {d.pick(0, 1, 2)}")
    return symbol.name


def _constraint_on_a_centre(d):
    symbol = d.pick(*(s for s in d.tagged("bounded") if s.name.startswith(("last.x", "last.y"))))
    name, head, scope = d.header("c", symbol.index)
    d.lines.append(f"constraint {head}: {x.entry(symbol, scope)} <= {x.size(d, scope)}")
    return name


OUTCOME_CHANGES = {_overlay: 12, _drop: 1.5, _new_constraint: 1.5}
CHANGES = OUTCOME_CHANGES | {_new_objective: 1}
CHAIN_CHANGES = {_overlay: 6, _replaced_instruction: 2, _drop: 1, _constraint_on_a_centre: 1}


def scenario(d, name, parent, changes, *lines):
    """Writes a scenario with some random changes, after the given lines."""

    def write():
        d.lines += lines
        d.inherited = list(d.droppable)
        for _ in range(d.pick(1, 2, 3, 3)):
            d.one_of(changes)

    if parent:
        d.features.add("extends")
    d.block(f"scenario {name}{f' extends {parent}' if parent else ''}", write)


def lineage(d, changes):
    """Writes scenarios of which each extends the one before, and gives their names."""
    names = NAMES[: d.pick(1, 1, 2, 2, 3)]
    for name, parent in zip(names, (None, *names), strict=False):
        scenario(d, name, parent, changes)
    return names


def settings(d):
    """Values for `--set`, by a param's name and an entry's key."""
    values = {}
    symbols = d.tagged("open") * 3 + d.tagged("settable")
    for symbol in d.random.sample(symbols, min(len(symbols), d.pick(1, 2, 3))):
        if symbol.index.is_whole or d.chance(0.2):
            key = tuple(label_of(d.pick(*d.sets[root].labels)) for root in symbol.index.roots)
            values[symbol.name, key] = _value_for(d, symbol)
    return values


def _value_for(d, symbol):
    if "truth" in symbol.tags:
        return d.chance(0.5)
    return d.pick(0, 1, 2) if "whole" in symbol.tags else Fraction(x.literal(d))
