"""Whole random specs. A seed names one."""

from dataclasses import replace

from tests.reference.comparison import Case
from tests.reference.generator import expressions as x
from tests.reference.generator.data import DATA, sets
from tests.reference.generator.decisions import constraint, decisions, joined, objective_terms
from tests.reference.generator.draft import Draft


def generate(seed):
    d = Draft(seed)
    sets(d)
    for _ in range(d.pick(1, 2, 3, 4)):
        d.one_of(DATA)
    how = d.one_of({_single_model: 6, _chain: 1})
    if d.chance(0.15):
        d.random.shuffle(d.lines)
        d.features.add("shuffled statements")
    return Case("\n".join(d.lines) + "\n", features=frozenset(d.features), **how)


def _objective(d, name):
    sense = d.pick("maximize", "minimize")
    d.lines.append(f"{sense} {name}: {joined(objective_terms(d, sense))}")
    return name


def _single_model(d):
    decisions(d)
    if d.chance(0.98):
        _objective(d, "goal")
    return _scenarios(d, CHANGES) if d.chance(0.25) else {}


def _block(d, opening, write):
    """Puts the lines that `write` adds in braces."""
    outer, d.lines = d.lines, []
    write()
    d.lines = [*outer, "\n    ".join([f"{opening} {{", *d.lines]) + "\n}"]


def _overlay(d):
    symbol = d.any_tagged("open")
    if symbol is None or any(line.startswith(f"param {symbol.name}") for line in d.lines):
        return None
    binders, scope = d.bind(symbol.index)
    if scope and " where " not in binders and d.chance(0.6):
        binders += f" where {x.condition(d, scope, 0)}"
    value = d.pick(
        f"2 * {x.entry(symbol, scope)}", f"{x.entry(symbol, scope)} + 1", x.number(d, scope)
    )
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
    return _objective(d, d.fresh("goal"))


def _new_constraint(d):
    return constraint(d)


CHANGES = {_overlay: 8, _drop: 2, _new_objective: 1.5, _new_constraint: 1}


def _scenarios(d, changes):
    def write():
        d.inherited = list(d.droppable)
        for _ in range(d.pick(1, 2)):
            d.one_of(changes)

    _block(d, "scenario one", write)
    if d.chance(0.65):
        return {"scenario": "one"}
    d.features.add("extends")
    _block(d, "scenario two extends one", write)
    return {"scenario": "two"}


def _receive(d, sent):
    """An instruction counts as linear here, since a merged chain allows it nowhere else."""
    name, head, scope = d.header("r", sent.index)
    value = x.entry(sent, scope)
    value = d.pick(value, value, f"2 * {value}", f"{value} - 1", f"{value} / 2", f"3 - {value}")
    kind = d.pick("", "", "", ": integer", " >= 0")
    d.features.add(f"receive {kind.strip(': ')}".strip())
    tags = ("linear", "bounded", "received", "replaceable")
    d.declare(f"receive {head}{kind} = {value}", name, sent.index, *tags)


def _param_from_an_instruction(d):
    received = d.any_tagged("received")
    name, head, scope = d.header("p", received.index)
    line = f"param {head} = {x.entry(received, scope)} + {x.size(d, scope)}"
    d.features.add("param from an instruction")
    d.declare(line, name, received.index, "linear", "bounded", "received")


def _replaced_instruction(d):
    symbol = d.any_tagged("replaceable")
    if any(line.startswith(f"param {symbol.name}") for line in d.lines):
        return None
    binders, _ = d.bind(symbol.index)
    d.lines.append(f"param {symbol.name}{binders and f'[{binders}]'} = {d.pick(0, 1, 2)}")
    return symbol.name


def _constraint_on_a_centre(d):
    symbol = d.pick(*(s for s in d.tagged("bounded") if s.name.startswith(("last.x", "last.y"))))
    name, head, scope = d.header("c", symbol.index)
    d.lines.append(f"constraint {head}: {x.entry(symbol, scope)} <= {x.size(d, scope)}")
    return name


def _centre(d, name, sent, shared):
    def write():
        for symbol in d.random.sample(sent, min(len(sent), d.pick(1, 2))):
            _receive(d, symbol)
        if sent and d.chance(0.2):
            _param_from_an_instruction(d)
        decisions(d, continuous=0.2 if name == "last" else 0)
        sense = d.pick("maximize", "minimize")
        parts = {"local": [], "interdependence": [], "anticipated": []}
        for term in objective_terms(d, sense):
            parts[d.pick("local", "local", *parts)].append(term)
        written = " ".join(f"{part} {joined(terms)}" for part, terms in parts.items() if terms)
        d.lines.append(f"{sense} goal {{ {written} }}")

    d.symbols, d.droppable = list(shared), []
    _block(d, f"centre {name}", write)
    return [replace(symbol, name=f"{name}.{symbol.name}") for symbol in d.symbols[len(shared) :]]


def _chain(d):
    shared, sent, is_merged = list(d.symbols), [], d.chance(0.55)
    for name in ["first", "last"] if d.chance(0.85) else ["first", "middle", "last"]:
        d.plans, d.most_plans = 1, 8 if is_merged else 30
        own = _centre(d, name, sent, shared)
        sent += [s for s in own if "bounded" in s.tags and "received" not in s.tags]
    how = {}
    if d.chance(0.25):
        d.symbols, d.droppable = shared + own, [f"last.{name}" for name in d.droppable]
        changes = {_overlay: 3, _replaced_instruction: 2, _drop: 1, _constraint_on_a_centre: 1}
        how = _scenarios(d, changes)
    if is_merged:
        d.features.add("merged chain")
        how |= {"centralised": True, "with_anticipated": d.chance(0.3)}
    return how
