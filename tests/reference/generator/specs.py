"""Whole random specs. A seed names one."""

from dataclasses import replace

from tests.reference.case import ROUTES, Case
from tests.reference.generator import expressions as x
from tests.reference.generator import replanning, scenarios
from tests.reference.generator.data import DATA, sets
from tests.reference.generator.decisions import (
    decisions,
    first_ranks,
    joined,
    objective_terms,
    objectives,
)
from tests.reference.generator.draft import Draft

# The slips that may be refused by their form, even where the data makes them harmless.
_REFUSABLE = {"max pushed either way": "not-linear", "else left out": "outside-horizon"}


def generate(seed):
    d = Draft(seed)
    sets(d)
    for _ in range(d.pick(1, 2, 3, 4)):
        d.one_of(DATA)
    how = d.one_of({_single_model: 12, _model_with_scenarios: 5, _hedged_model: 1.3, _chain: 2.4})
    if "ranks" not in d.features and d.chance(0.15):
        d.random.shuffle(d.lines)
        d.features.add("shuffled statements")
    # A core spec has no scenarios, and its `max` is a plain var, which may stay loose.
    has_core = d.features.isdisjoint({"--fix", "--hedge", "max, min or abs of vars"})
    return Case(
        "\n".join(d.lines) + "\n",
        routes=ROUTES if has_core else ROUTES[:2],
        may_refuse=frozenset(code for feature, code in _REFUSABLE.items() if feature in d.features),
        features=frozenset(d.features),
        **how,
    )


def _flags(d, names, decided):
    """How to solve a spec whose scenarios, if it has any, have those `names`."""
    how = {"scenario": names[-1]} if names else {}
    if d.chance(0.55 if names else 0.06) and (settings := scenarios.settings(d)):
        d.features.add("--set on a scenario" if names else "--set")
        how["settings"] = settings
    if d.chance(0.2 if names else 0.09):
        how["fix"] = replanning.fix(d, decided, names)
    return how


def _single_model(d):
    decisions(d)
    if d.chance(0.98):
        objectives(d, "goal")
    return _flags(d, (), d.tagged("decision"))


def _model_with_scenarios(d):
    scenarios.related_params(d)
    d.most_plans = 50
    decisions(d)
    objectives(d, "goal")
    scenarios.show_params(d)
    return _flags(d, scenarios.lineage(d, scenarios.CHANGES), d.tagged("decision"))


def _hedged_model(d):
    scenarios.related_params(d)
    d.most_plans = 30
    d.ranked_share = 0
    decisions(d, continuous=0.1)
    objectives(d, "goal")
    how = {"hedge": replanning.hedge(d)}
    if d.chance(0.2) and (settings := scenarios.settings(d)):
        d.features.add("--set on a hedge")
        how["settings"] = settings
    return how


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


def _centre(d, name, sent, shared):
    def write():
        for symbol in d.random.sample(sent, min(len(sent), d.pick(1, 2))):
            _receive(d, symbol)
        if sent and d.chance(0.2):
            _param_from_an_instruction(d)
        decisions(d, continuous=0.2 if name == "last" else 0)
        then = first_ranks(d)
        sense = d.pick("maximize", "minimize")
        parts = {"local": [], "interdependence": [], "anticipated": []}
        for term in objective_terms(d, sense):
            parts[d.pick("local", "local", *parts)].append(term)
        written = " ".join(f"{part} {joined(terms)}" for part, terms in parts.items() if terms)
        d.lines.append(f"{then}{sense} goal {{ {written} }}")

    d.symbols, d.droppable = list(shared), []
    d.block(f"centre {name}", write)
    return [replace(symbol, name=f"{name}.{symbol.name}") for symbol in d.symbols[len(shared) :]]


def _chain(d):
    shared = list(d.symbols)
    sent = []
    decided = []
    is_merged = d.chance(0.55)
    if is_merged:
        d.ranked_share = 0
    for name in ["first", "last"] if d.chance(0.85) else ["first", "middle", "last"]:
        d.plans = 1
        d.most_plans = 8 if is_merged else 30
        own = _centre(d, name, sent, shared)
        sent += [s for s in own if "bounded" in s.tags and "received" not in s.tags]
        decided += [symbol for symbol in own if "decision" in symbol.tags]
    d.symbols = shared + own
    d.droppable = [f"last.{name}" for name in d.droppable]
    names = scenarios.lineage(d, scenarios.CHAIN_CHANGES) if d.chance(0.25) else ()
    how = _flags(d, names, decided)
    if is_merged:
        d.features.add("merged chain")
        how |= {"centralised": True, "with_anticipated": d.chance(0.3)}
    return how
