"""A solved case, and its result with all that needs the spec as it was written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.pipeline.case import Case
from spec_compiler.results.provenance import about
from spec_compiler.results.result import Result, Term
from spec_compiler.results.terms import terms_of
from spec_compiler.results.usage import usage_of
from spec_compiler.solvers.protocol import solver_named
from spec_compiler.solving.run import CentreSolution, Run
from spec_compiler.solving.summary import result_of


@dataclass(frozen=True)
class Solved:
    """A case with its result. `instance` has the plan, and `solutions` how each centre got it.

    With `centralised`, the case is the merged one. In a hedge, only `outcomes` have plans.
    """

    case: Case
    instance: Instance
    solutions: Sequence[CentreSolution]
    result: Result
    outcomes: Mapping[str, "Solved"] = field(default_factory=dict)

    @property
    def matrices(self) -> dict[str | None, Matrix]:
        """The matrix of each centre that has a plan."""
        return {s.centre: s.matrix for s in self.solutions if s.solution.plan is not None}


def finished(case: Case, run: Run) -> Solved:
    """Make the result of a run that has ended."""
    result = replace(result_of(run), about=provenance(case, run))
    return Solved(case, run.instance, run.solutions, _explained(case, run, result))


def provenance(case: Case, run: Run) -> dict[str, object]:
    """Give a result's key `about`: what was solved, and by what."""
    helpers = sorted({name for solved in run.solutions if (name := solved.solution.second_solver)})
    # Results have always had SCIP's version.
    versions = {name: solver_named(name).version() for name in ("scip", run.solver)}
    record = about(case.instance.store, case.files[0], case.settings, run.backend, versions)
    return (
        record | {"solver": run.solver} | ({"second_solver": ", ".join(helpers)} if helpers else {})
    )


def _explained(case: Case, run: Run, result: Result) -> Result:
    """Add what needs the spec as it was written: the objectives' terms, and the limits."""
    typed = case.typed
    instance = run.instance

    def terms(centre: str | None, part: Result) -> tuple[Term, ...]:
        if (objective := typed.objective(centre)) is None or not part.has_plan:
            return tuple(Term(name, value) for name, value in part.breakdown.items())
        return terms_of(typed, instance, objective)

    centres = {
        name: replace(part, terms=terms(name, part)) for name, part in result.centres.items()
    }
    matrices = [solved.matrix for solved in run.solutions if result.has_plan]
    usage = usage_of(typed, instance, matrices)
    return replace(result, terms=terms(None, result), centres=centres, usage=usage)
