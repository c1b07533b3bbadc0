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
    """Make the result of a run that has ended."""
    result = _result(run)
    model = run.instance.model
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
    instance = run.instance
    last = run.solutions[-1]
    store = instance.store
    model = instance.model
    seconds = sum(solved.seconds for solved in run.solutions)
    warnings = []
    if last.solution.plan is not None:
        store.scenario_values[None, "total_time"] = seconds
        warnings = figures.work_out_kpis(instance)
    diagnostics = unsilenced(
        dict.fromkeys((*store.notes, *run.diagnostics, *warnings)), model.silences
    )
    if not model.centres:
        return Result(**_fields(instance, last), diagnostics=diagnostics)
    centres = {solved.centre or "": _centre(instance, solved) for solved in run.solutions}
    chain = Result(last.solution.status, seconds=seconds, centres=centres, diagnostics=diagnostics)
    if last.solution.plan is None:
        return chain
    total = float(store.values["total_criterion"].data[0])
    sense = chain_sense(model)
    proven = all(solved.solution.status == "optimal" for solved in run.solutions)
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


def _fields(instance: Instance, solved: CentreSolution) -> dict[str, Any]:
    solution = solved.solution
    objective = solved.matrix.objective
    fields: dict[str, Any] = {"status": solution.status, "seconds": solved.seconds}
    fields |= {"objective": solution.objective, "bound": solution.bound, "gap": solution.gap}
    if objective is not None:
        name = objective.name.removeprefix(f"{solved.centre}.")
        fields |= {"objective_name": name, "sense": objective.sense}
        fields["objectives"] = [*_objectives(instance, solved)]
    if solved.prices is not None:
        fields |= {"prices": solved.prices, "integers_fixed": bool(solved.matrix.integer.any())}
    if solution.objective is not None:
        fields["figures"] = figures.figures_of(instance.store, solved.centre)
        if objective is not None:
            fields["breakdown"] = figures.breakdown(instance, objective, solution.objective)
    return fields


def _objectives(instance: Instance, solved: CentreSolution) -> Iterator[dict[str, Any]]:
    """List the objectives by rank. `value` is in the plan, and `best` what its own turn reached."""
    model = instance.model
    last = model.objective(solved.centre)
    earlier = [let.as_objective() for let in model.earlier_ranks(solved.centre)]
    unreached = itertools.repeat(Solution("no_solution"))
    turns = itertools.chain(solved.solution.earlier, [solved.solution], unreached)
    for objective, solution in zip([*earlier, last] if last else [], turns, strict=False):
        value = solved.solution.objective
        best = solution.objective
        if value is not None and best is not None and objective is not last:
            value = float(instance.store.values[objective.name].data[0]) + 0.0
            best = min(best, value) if objective.sense == "minimize" else max(best, value)
        name = objective.name.removeprefix(f"{solved.centre}.")
        reached = {"value": value, "best": best}
        yield {"name": name, "sense": objective.sense, **reached, "bound": solution.bound}


def _centre(instance: Instance, solved: CentreSolution) -> CentreResult:
    store = instance.store
    model = instance.model
    fields = _fields(instance, solved)
    objective = solved.matrix.objective
    if objective is not None and solved.solution.plan is not None:
        for part in d.PARTS:
            fields[part] = float(store.values[f"{objective.name}.{part}"].data[0]) + 0.0
    received = {}
    senders = {}
    for param in model.all(d.Param):
        if param.centre == solved.centre and param.received:
            name = param.title.removeprefix(f"{solved.centre}.")
            received[name] = figures.figure(store, model.named.get(param.title, param))
            others = {model.named[used].centre for used in uses(param)}
            senders[name] = [c for c in model.stages if c in others and c and c != solved.centre]
    return CentreResult(**fields, received=received, senders=senders)
