"""A solved case, and its result with all that needs the spec as it was written."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from spec_compiler.pipeline.case import Case
from spec_compiler.results.provenance import about
from spec_compiler.results.result import Result, Term
from spec_compiler.results.terms import terms_of
from spec_compiler.results.usage import usage_of
from spec_compiler.solvers.protocol import solver_named
from spec_compiler.solving.run import Run
from spec_compiler.solving.summary import result_of


@dataclass(frozen=True)
class Solved:
    """With `centralised`, the case is the merged one. In a hedge, only `outcomes` have plans."""

    case: Case
    run: Run
    result: Result
    outcomes: Mapping[str, "Solved"] = field(default_factory=dict)


def finished(case: Case, run: Run) -> Solved:
    result = replace(result_of(run), about=provenance(case, run))
    return Solved(case, run, _explained(case, run, result))


def provenance(case: Case, run: Run) -> dict[str, object]:
    helpers = sorted({name for stage in run.stages if (name := stage.solution.second_solver)})
    # Results have always had SCIP's version.
    versions = {name: solver_named(name).version() for name in ("scip", run.solver)}
    record = about(case.instance.store, case.files[0], case.settings, run.backend, versions)
    return (
        record | {"solver": run.solver} | ({"second_solver": ", ".join(helpers)} if helpers else {})
    )


def _explained(case: Case, run: Run, result: Result) -> Result:
    """With what needs the spec as it was written: the objectives' terms, and the limits."""
    typed, instance = case.typed, run.instance

    def terms(centre: str | None, part: Result) -> tuple[Term, ...]:
        if (objective := typed.objective(centre)) is None or not part.has_plan:
            return tuple(Term(name, value) for name, value in part.breakdown.items())
        return terms_of(typed, instance, objective)

    centres = {name: replace(one, terms=terms(name, one)) for name, one in result.centres.items()}
    matrices = [stage.matrix for stage in run.stages if result.has_plan]
    usage = usage_of(typed, instance, matrices)
    return replace(result, terms=terms(None, result), centres=centres, usage=usage)
