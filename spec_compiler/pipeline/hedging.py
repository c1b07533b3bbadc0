"""Hedging a spec: its outcomes as cases, what cannot be combined, and the joint model."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from spec_compiler.control import Control
from spec_compiler.diagnostics import Diagnostic, Label, SpecError, error
from spec_compiler.diagnostics.diagnostic import unsilenced
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.declarations import Var
from spec_compiler.ir.model import BASE
from spec_compiler.matrix.joint import Joint, Part
from spec_compiler.matrix.selection import Selection, time_roots
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.given import fix_of, start_of
from spec_compiler.pipeline.solved import Solved, finished, provenance
from spec_compiler.refusals import REFUSED
from spec_compiler.results.provenance import joint_hash
from spec_compiler.results.result import Result
from spec_compiler.semantics.probabilities import wrong_total
from spec_compiler.solving.modes.hedge.given import held_base, held_jointly, shared_start
from spec_compiler.solving.modes.hedge.summary import hedged_result
from spec_compiler.solving.modes.hedge.two_stage import Hedge
from spec_compiler.solving.run import CentreSolution, Run
from spec_compiler.solving.search.statistics import print_statistics
from spec_compiler.solving.solution import planned
from spec_compiler.solving.strategies import strategy_for
from spec_compiler.solving.summary import with_fix


@dataclass
class Outcomes:
    """The scenarios that a hedge builds, each with a run of its own."""

    pattern: Case
    options: SolveOptions
    control: Control

    def __post_init__(self) -> None:
        _refuse_spec(self.pattern)
        self.chances = self.pattern.program.probabilities
        self.cases = {name: replace(self.pattern, scenario=name) for name in self.chances}
        self.runs: dict[str, Run] = {}
        _refuse_objectives([*self.cases.values()])
        self.cases.setdefault(BASE, self.pattern)
        self.selection = self._selection()

    def _selection(self) -> Selection:
        """A name need only be in some outcome. Which of them lacks it is said later."""
        names: list[str] = []
        shared = self.options.shared
        for name in shared.names:
            faults: list[SpecError] = []
            for outcome in self.chances:
                try:
                    alone = shared._replace(names=[name])
                    names += Selection.of(alone, self.cases[outcome].core).names or ()
                except SpecError as fault:
                    faults.append(fault)
            if len(faults) == len(self.chances):
                raise faults[0]
        return Selection(tuple(dict.fromkeys(names)) or None, shared.last_period, shared.until_flag)

    def part(self, name: str) -> Part:
        case = self.cases[name]
        with _within(name):
            run = self.runs[name] = Run(case.instance, self.options, self.control)
            matrix = run.build(None, len(self.cases))
            store = case.instance.store
        if name in self.chances:
            self.selection.check(store)
        # All are built alike, and only the first says why.
        self.options = replace(self.options, backend=run.backend)
        chance = self.chances.get(name, 0) / sum(self.chances.values())
        return Part(name, chance, matrix, store, self.selection.columns(matrix, store))

    def joint(self) -> Joint:
        joint = Joint([*map(self.part, self.chances)], self.options.worst)
        if not joint.shared_width:
            hint = "the vars that are chosen have no entries, up to that period"
            raise self.pattern.misuse("the outcomes would share no decision", hint)
        return joint

    def notes(self) -> Iterator[Diagnostic]:
        model = self.cases[next(iter(self.chances))].core
        timeless = [v.name for v in model.all(Var) if not v.hidden and not time_roots([v], model)]
        if self.selection.names is None and timeless:
            shared = self.options.shared
            message = f"each outcome decides {listing(timeless)} by itself, "
            message += f"as `{shared.until_flag}` needs periods"
            hint = f"to share any of those, name all that is shared with `{shared.names_flag}`"
            yield Diagnostic("not-shared", "note", model.named[timeless[0]].span, message, hint)


def solve_outcomes(case: Case, options: SolveOptions, control: Control) -> Solved:
    """Solve a hedge, and hand each outcome its part of the plan."""
    outcomes = Outcomes(case, options, control)
    first = outcomes.cases[next(iter(outcomes.chances))]
    saved_start = start_of(first, options)
    fix = fix_of(first, options)
    joint = outcomes.joint()
    base = next((part for part in joint.parts if part.name == BASE), None) or outcomes.part(BASE)
    whole = Run(case.instance, outcomes.options, control, saved_start, fix)
    holding = None
    if fix is not None:
        holding = fix.hold(joint.matrix, joint.store, held_jointly(fix, joint))
        base = held_base(fix, joint, base)
    start = shared_start(joint, whole.start_for(joint.parts[0].matrix, joint.parts[0].store))
    hedge = Hedge(joint, base)
    with whole.clock(joint.store) as (context, aside):
        started = time.monotonic()
        strategy = strategy_for(outcomes.options, hedge, holding)
        solution = strategy(joint.matrix, replace(context, start=start))
        seconds = time.monotonic() - started
        whole.explain(solution, hedge.store, aside, holding)
    if options.log:
        print_statistics(joint.matrix.name, solution.statistics)
    whole.solutions.append(CentreSolution(None, joint.matrix, solution, seconds))
    solved: dict[str, Solved] = {}
    plans = [] if solution.plan is None else joint.plans_in(solution.plan)
    for part, plan in zip(joint.parts, plans, strict=False):
        run = outcomes.runs[part.name]
        # The joint optimum need not be this outcome's.
        run.take(CentreSolution(None, part.matrix, planned(part.matrix, plan), seconds))
        solved[part.name] = finished(outcomes.cases[part.name], run)
    results = {name: outcome.result for name, outcome in solved.items()}
    store = outcomes.runs[first.scenario].instance.store
    stores = [outcome.instance.store for outcome in outcomes.cases.values()]
    diagnostics = _diagnostics(outcomes, results, whole, hedge)
    result = replace(
        hedged_result(hedge, solution, outcomes.selection, results, store),
        seconds=seconds,
        about=provenance(case, whole) | {"data_hash": joint_hash(stores)},
        diagnostics=unsilenced(dict.fromkeys(diagnostics), case.program.silences),
    )
    return Solved(
        case, whole.instance, whole.solutions, with_fix(result, whole, first.core), solved
    )


def _diagnostics(
    outcomes: Outcomes, results: Mapping[str, Result], whole: Run, hedge: Hedge
) -> Iterator[Diagnostic]:
    """Those of each outcome, and then those of the joint solve."""
    for name, run in outcomes.runs.items():
        if name in results:
            yield from results[name].diagnostics
        else:
            yield from (*run.instance.store.notes, *run.diagnostics)
    yield from outcomes.notes()
    shares_too_much = all(alone.plan is not None for alone in hedge.baselines.wait_and_see)
    hint = "each outcome has a plan by itself, so too much is shared: name with "
    hint += f"`{outcomes.options.shared.names_flag}` just what is committed, "
    hint += "and leave stocks and sales to adapt"
    for diagnostic in whole.diagnostics:
        is_explained = shares_too_much and diagnostic.code == "infeasible"
        yield replace(diagnostic, hint=hint) if is_explained else diagnostic


@contextmanager
def _within(name: str) -> Iterator[None]:
    try:
        yield
    except SpecError as fault:
        told = (replace(note, message=f"in `{name}`: {note.message}") for note in fault.diagnostics)
        raise SpecError(*told) from None


def _refuse_spec(case: Case) -> None:
    program = case.program
    if program.centres:
        span = program.centres[0].span
        raise error("not-hedged", span, "a chain cannot be hedged", REFUSED["chain", "hedge"])
    if case.scenario != BASE:
        hint = "leave out `--scenario`: the outcomes are all those that have a probability"
        raise case.misuse("a hedge is over several scenarios", hint)
    if not program.probabilities:
        hint = "give each outcome's scenario a line like `option probability = 1 / 3`"
        raise error("not-hedged", program.span, "no scenario has a probability", hint)
    for diagnostic in wrong_total(program):
        raise SpecError(replace(diagnostic, severity="error"))


def _refuse_objectives(cases: list[Case]) -> None:
    first = cases[0].core.objective()
    for case in cases:
        model = case.core
        name = case.scenario
        if (objective := model.objective()) is None or first is None:
            message = f"`{name}` has no objective to take the expectation of"
            raise error("not-hedged", model.span, message, "add `minimize` or `maximize`")
        if _earlier_ranks(case) != _earlier_ranks(cases[0]):
            message = f"`{cases[0].scenario}` and `{name}` rank other objectives before their last"
            raise error(
                "not-hedged", objective.span, message, "give all the outcomes the same ranks"
            )
        if objective.sense != first.sense or (
            objective.unit and first.unit and objective.unit != first.unit
        ):
            what = "unit" if objective.sense == first.sense else "sense"
            message = f"the objectives of `{cases[0].scenario}` and `{name}` differ in their {what}"
            other = Label(first.span, "the other")
            hint = "give all the outcomes one objective"
            raise error("not-hedged", objective.span, message, hint, other)


def _earlier_ranks(case: Case) -> list[tuple[str, str, str | None]]:
    """The name, sense and unit of each objective before the last."""
    return [(let.name, let.as_objective().sense, let.unit) for let in case.core.earlier_ranks()]
