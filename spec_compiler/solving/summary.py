"""A finished run as a `Result`."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from spec_compiler.diagnostics.diagnostic import unsilenced
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import uses
from spec_compiler.lowering.objective import chain_sense
from spec_compiler.matrix.instance import Instance
from spec_compiler.results import figures
from spec_compiler.results.result import CentreResult, Result
from spec_compiler.solving.run import CentreSolution, Run
from spec_compiler.solving.solution import Solution


def result_of(run: Run) -> Result:
    result, model = _result(run), run.instance.model
    if result.has_plan:
        result = replace(result, members=figures.members_of(run.instance.store))
    return with_fix(result, run, model)


def with_fix(result: Result, run: Run, model: Model) -> Result:
    """Add the account of what `--fix` has held, if it was given."""
    if run.fix is None:
        return result
    account = unsilenced(run.fix.diagnostics(model), model.silences)
    return replace(result, fix=run.fix.as_json(), diagnostics=(*account, *result.diagnostics))


def _result(run: Run) -> Result:
    instance, last = run.instance, run.stages[-1]
    store, model = instance.store, instance.model
    seconds, warnings = sum(stage.seconds for stage in run.stages), []
    if last.solution.plan is not None:
        store.outcomes[None, "total_time"] = seconds
        warnings = figures.work_out_kpis(instance)
    diagnostics = unsilenced(
        dict.fromkeys((*store.notes, *run.diagnostics, *warnings)), model.silences
    )
    if not model.centres:
        return Result(**_fields(instance, last), diagnostics=diagnostics)
    centres = {stage.centre or "": _centre(instance, stage) for stage in run.stages}
    chain = Result(last.solution.status, seconds=seconds, centres=centres, diagnostics=diagnostics)
    if last.solution.plan is None:
        return chain
    total, sense = float(store.values["total_criterion"].data[0]), chain_sense(model)
    proven = all(stage.solution.status == "optimal" for stage in run.stages)
    return replace(
        chain,
        status="optimal" if proven else "feasible",
        objective=total,
        bound=total if proven else None,
        gap=0.0 if proven else None,
        objective_name="total_criterion",
        sense=sense,
        breakdown={
            f"{name}.{part}": (1 if centre.sense == sense else -1) * value + 0.0
            for name, centre in centres.items()
            for part in d.CRITERION_PARTS
            if (value := getattr(centre, part)) is not None
        },
        figures=figures.figures_of(store, None),
    )


def _fields(instance: Instance, stage: CentreSolution) -> dict[str, Any]:
    outcome, objective = stage.solution, stage.matrix.objective
    fields: dict[str, Any] = {"status": outcome.status, "seconds": stage.seconds}
    fields |= {"objective": outcome.objective, "bound": outcome.bound, "gap": outcome.gap}
    if objective is not None:
        name = objective.name.removeprefix(f"{stage.centre}.")
        fields |= {"objective_name": name, "sense": objective.sense}
        fields["objectives"] = [*_objectives(instance, stage)]
    if stage.prices is not None:
        fields |= {"prices": stage.prices, "integers_fixed": bool(stage.matrix.integer.any())}
    if outcome.objective is not None:
        fields["figures"] = figures.figures_of(instance.store, stage.centre)
        if objective is not None:
            fields["breakdown"] = figures.breakdown(instance, objective, outcome.objective)
    return fields


def _objectives(instance: Instance, stage: CentreSolution) -> Iterator[dict[str, Any]]:
    """`value` is in the plan, and `best` what its own turn reached."""
    model, last = instance.model, instance.model.objective(stage.centre)
    earlier = [let.as_objective() for let in model.earlier_ranks(stage.centre)]
    unreached = itertools.repeat(Solution("no_solution"))
    outcomes = itertools.chain(stage.solution.earlier, [stage.solution], unreached)
    for objective, outcome in zip([*earlier, last] if last else [], outcomes, strict=False):
        value, best = stage.solution.objective, outcome.objective
        if value is not None and best is not None and objective is not last:
            value = float(instance.store.values[objective.name].data[0]) + 0.0
            best = min(best, value) if objective.sense == "minimize" else max(best, value)
        name, reached = (
            objective.name.removeprefix(f"{stage.centre}."),
            {"value": value, "best": best},
        )
        yield {"name": name, "sense": objective.sense, **reached, "bound": outcome.bound}


def _centre(instance: Instance, stage: CentreSolution) -> CentreResult:
    store, fields = instance.store, _fields(instance, stage)
    objective, model = stage.matrix.objective, instance.model
    if objective is not None and stage.solution.plan is not None:
        for part in d.PARTS:
            fields[part] = float(store.values[f"{objective.name}.{part}"].data[0]) + 0.0
    received, senders = {}, {}
    for param in model.all(d.Param):
        if param.centre == stage.centre and param.received:
            name = param.title.removeprefix(f"{stage.centre}.")
            received[name] = figures.figure(store, model.named.get(param.title, param))
            others = {model.named[used].centre for used in uses(param)}
            senders[name] = [c for c in model.stages if c in others and c and c != stage.centre]
    return CentreResult(**fields, received=received, senders=senders)
