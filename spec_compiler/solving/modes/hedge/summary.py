"""A finished hedge as a `Result`: the shared decisions, with each outcome's plan beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spec_compiler.data.arrays import Floats
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.joint import Joint
from spec_compiler.matrix.risk import Risk
from spec_compiler.matrix.selection import Selection
from spec_compiler.results.figures import figure
from spec_compiler.results.result import Figure, Result, Term
from spec_compiler.solving.modes.hedge.two_stage import Hedge
from spec_compiler.solving.solution import Solution


def hedged_result(
    hedge: Hedge,
    solution: Solution,
    selection: Selection,
    outcomes: Mapping[str, Result],
    store: Store,
) -> Result:
    """Make the result of a hedge. `outcomes` are the parts' own results, if there is a plan.

    `store` has the first part's plan.
    """
    joint = hedge.joint
    objective = joint.parts[0].matrix.objective
    assert objective is not None
    values = [outcomes[part.name].objective if outcomes else None for part in joint.parts]
    result = Result(
        solution.status,
        bound=solution.bound,
        objective_name=objective.name,
        sense=objective.sense,
        hedge=_account(hedge, selection, values),
    )
    if (value := joint.risk.of(values)) is None:
        return result
    bound = value if solution.status == "optimal" else solution.bound
    weights = joint.risk.weights(np.array(values))
    results = [*outcomes.values()]
    ranks = _ranks(joint, solution, results)
    ranks[-1] |= {"value": value, "best": value, "bound": bound}
    figures = _shared(joint, store)
    for rank in ranks:
        total = results[0].figures[rank["name"]]
        figures[rank["name"]] = replace(total, frame=total.frame.with_columns(value=rank["value"]))
    members = {
        root: keys[: selection.periods(root, store)] if store.members[root].time else keys
        for root, keys in results[0].members.items()
    }
    breakdown: dict[str, float] = {}
    for weight, part in zip(weights.tolist(), results, strict=True):
        for name, share in part.breakdown.items():
            breakdown[name] = breakdown.get(name, 0.0) + weight * share
    return replace(
        result,
        objective=value,
        bound=bound,
        gap=replace(solution, objective=value, bound=bound).gap,
        objectives=ranks,
        breakdown=breakdown,
        terms=_terms(results, weights),
        figures=figures,
        members=members,
        outcomes=dict(outcomes),
    )


def _shared(joint: Joint, store: Store) -> dict[str, Figure]:
    first = joint.parts[0]
    return {
        block.var.name: figure(store, block.var, first.shared[block.places])
        for block in first.matrix.columns
        if not block.var.hidden and first.shared[block.places].any()
    }


def _terms(results: Sequence[Result], weights: Floats) -> tuple[Term, ...]:
    """Weigh the outcomes' terms. One whose own weight differs is given by its value alone."""
    alike: dict[str, list[tuple[float, Term]]] = {}
    for weight, result in zip(weights.tolist(), results, strict=True):
        for term in result.terms if weight else ():
            alike.setdefault(term.name, []).append((weight, term))
    return tuple(
        weighted[0][1]._replace(amount=sum(weight * term.amount for weight, term in weighted))
        if len({term.weight for _, term in weighted}) == 1
        else Term(
            name, sum(weight * term.value for weight, term in weighted), doc=weighted[0][1].doc
        )
        for name, weighted in alike.items()
    )


def _ranks(joint: Joint, solution: Solution, results: Sequence[Result]) -> list[dict[str, Any]]:
    """The key `objectives`: each objective in the hedge's measure, in the order of their ranks."""
    ranks = []
    for place, risk in enumerate(joint.risks):
        value = risk.of([result.objectives[place]["value"] for result in results])
        turn = solution.earlier[place] if place < len(solution.earlier) else solution
        reached = [value, turn.objective]
        best = min((v for v in reached if v is not None), key=lambda v: risk.sign * v)
        ranks.append(
            results[0].objectives[place] | {"value": value, "best": best, "bound": turn.bound}
        )
    return ranks


def _earlier_baselines(hedge: Hedge) -> dict[str, dict[str, float | None]]:
    """What the two baselines reach in each objective before the last, in the hedge's measure."""
    joint = hedge.joint
    reached: dict[str, dict[str, float | None]] = {r.let.name: {} for r in joint.matrix.earlier}
    baselines = {
        "base_plan": hedge.baselines.with_base,
        "perfect_foresight": hedge.baselines.wait_and_see,
    }
    for key, solutions in baselines.items():
        plans = [solution.plan for solution in solutions if solution.plan is not None]
        values = joint.values(plans) if len(plans) == len(solutions) else None
        for place, name in enumerate(reached):
            reached[name][key] = None if values is None else joint.risks[place].of([*values[place]])
    return reached


def _account(hedge: Hedge, selection: Selection, values: Sequence[float | None]) -> dict[str, Any]:
    """The key `hedge`."""
    joint = hedge.joint
    baselines = hedge.baselines
    first = joint.parts[0]
    mean = replace(joint.risk, worst=None)
    worst = joint.risk.worst
    with_base = [solution.objective for solution in baselines.with_base]
    wait_and_see = [solution.objective for solution in baselines.wait_and_see]
    rows = zip(joint.parts, values, baselines.with_base, wait_and_see, strict=True)

    def measured(risk: Risk) -> dict[str, float | None]:
        return {
            "base_plan": risk.of(with_base),
            "perfect_foresight": risk.of(wait_and_see),
            "perfect_foresight_bound": risk.of([o.bound for o in baselines.wait_and_see]),
        }

    shared = (b.var.name for b in first.matrix.columns if first.shared[b.places].any())
    return {
        "shared": [name for name in shared if not first.store.model.named[name].hidden],
        "until": selection.until,
        "outcomes": {
            part.name: {
                "probability": part.probability,
                "objective": value,
                "base_plan": based.objective,
                "base_plan_status": based.status,
                "perfect_foresight": foreseen,
            }
            for part, value, based, foreseen in rows
        },
        "expected": mean.of(values),
        "base_status": None if baselines.base is None else baselines.base.status,
        **measured(mean),
        "worst": None if worst is None else {"share": worst, **measured(joint.risk)},
        **({"ranks": _earlier_baselines(hedge)} if joint.matrix.earlier else {}),
    }
