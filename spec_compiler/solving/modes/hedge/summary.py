"""A finished hedge as a `Result`: the shared decisions, with each outcome's plan beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.choice import Choice
from spec_compiler.matrix.joint import Joint
from spec_compiler.matrix.risk import Risk
from spec_compiler.results.figures import figure
from spec_compiler.results.result import Figure, Result, Term
from spec_compiler.solving.modes.hedge.two_stage import Hedged


def hedged_result(
    joint: Joint, hedged: Hedged, choice: Choice, outcomes: Mapping[str, Result]
) -> Result:
    """`outcomes` are the parts' own results, if there is a plan."""
    outcome, objective = hedged.outcome, joint.parts[0].matrix.objective
    assert objective is not None
    values = [outcomes[part.name].objective if outcomes else None for part in joint.parts]
    result = Result(
        outcome.status,
        bound=outcome.bound,
        objective_name=objective.name,
        sense=objective.sense,
        hedge=_account(joint, hedged, choice, values),
    )
    if (value := joint.risk.of(values)) is None:
        return result
    bound = value if outcome.status == "optimal" else outcome.bound
    weights, own = joint.risk.weights(np.array(values)), [*outcomes.values()]
    total = own[0].figures[objective.name]
    figures = _shared(joint) | {
        objective.name: replace(total, frame=total.frame.with_columns(value=value))
    }
    store = joint.parts[0].store
    members = {
        root: keys[: choice.periods(root, store)] if store.members[root].time else keys
        for root, keys in own[0].members.items()
    }
    rank = {"name": objective.name, "sense": objective.sense, "value": value, "best": value}
    breakdown: dict[str, float] = {}
    for weight, one in zip(weights.tolist(), own, strict=True):
        for name, share in one.breakdown.items():
            breakdown[name] = breakdown.get(name, 0.0) + weight * share
    return replace(
        result,
        objective=value,
        bound=bound,
        gap=replace(outcome, objective=value, bound=bound).gap,
        objectives=[rank | {"bound": bound}],
        breakdown=breakdown,
        terms=_terms(own, weights),
        figures=figures,
        members=members,
        outcomes=dict(outcomes),
    )


def _shared(joint: Joint) -> dict[str, Figure]:
    first = joint.parts[0]
    return {
        block.var.name: figure(first.store, block.var, first.shared[block.places])
        for block in first.matrix.columns
        if not block.var.hidden and first.shared[block.places].any()
    }


def _terms(results: Sequence[Result], weights: Floats) -> tuple[Term, ...]:
    """A term whose own weight differs between the outcomes is given by its value alone."""
    alike: dict[str, list[tuple[float, Term]]] = {}
    for weight, result in zip(weights.tolist(), results, strict=True):
        for term in result.terms if weight else ():
            alike.setdefault(term.name, []).append((weight, term))
    return tuple(
        own[0][1]._replace(amount=sum(weight * term.amount for weight, term in own))
        if len({term.weight for _, term in own}) == 1
        else Term(name, sum(weight * term.value for weight, term in own), doc=own[0][1].doc)
        for name, own in alike.items()
    )


def _account(
    joint: Joint, hedged: Hedged, choice: Choice, values: Sequence[float | None]
) -> dict[str, Any]:
    """The key `hedge`."""
    baselines, first = hedged.baselines, joint.parts[0]
    mean, worst = replace(joint.risk, worst=None), joint.risk.worst
    with_base = [one.objective for one in baselines.with_base]
    wait_and_see = [one.objective for one in baselines.wait_and_see]
    rows = zip(joint.parts, values, baselines.with_base, wait_and_see, strict=True)

    def yardstick(risk: Risk) -> dict[str, float | None]:
        return {
            "base_plan": risk.of(with_base),
            "perfect_foresight": risk.of(wait_and_see),
            "perfect_foresight_bound": risk.of([o.bound for o in baselines.wait_and_see]),
        }

    shared = (b.var.name for b in first.matrix.columns if first.shared[b.places].any())
    return {
        "shared": [name for name in shared if not first.store.model.named[name].hidden],
        "until": choice.until,
        "outcomes": {
            part.name: {
                "probability": part.probability,
                "objective": value,
                "base_plan": based.objective,
                "base_plan_status": based.status,
                "perfect_foresight": own,
            }
            for part, value, based, own in rows
        },
        "expected": mean.of(values),
        "base_status": None if baselines.base is None else baselines.base.status,
        **yardstick(mean),
        "worst": None if worst is None else {"share": worst, **yardstick(joint.risk)},
    }
