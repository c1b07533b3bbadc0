"""Hedging a spec: its outcomes as cases, what cannot be combined, and the joint model."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from spec_compiler.control import Interrupt
from spec_compiler.diagnostics import Diagnostic, Label, SpecError, error
from spec_compiler.diagnostics.diagnostic import unsilenced
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.declarations import Var
from spec_compiler.ir.model import BASE
from spec_compiler.matrix.choice import Choice, time_roots
from spec_compiler.matrix.joint import Joint, Part
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.solved import Solved, finished, provenance
from spec_compiler.results.provenance import joint_hash
from spec_compiler.semantics.probabilities import wrong_total
from spec_compiler.solving.engine import Watch
from spec_compiler.solving.modes.hedge.summary import hedged_result
from spec_compiler.solving.modes.hedge.two_stage import solve_hedged
from spec_compiler.solving.run import Run, Stage
from spec_compiler.solving.solution import planned


@dataclass
class Outcomes:
    """The scenarios that a hedge builds, each with a run of its own."""

    pattern: Case
    options: SolveOptions

    def __post_init__(self) -> None:
        _refuse_spec(self.pattern)
        self.chances = self.pattern.program.probabilities
        self.cases = {name: replace(self.pattern, scenario=name) for name in self.chances}
        self.runs: dict[str, Run] = {}
        _refuse_objectives([*self.cases.values()])
        self.cases.setdefault(BASE, self.pattern)
        self.choice = self._choice()

    def _choice(self) -> Choice:
        """A name need only be in some outcome. Which of them lacks it is said later."""
        names: list[str] = []
        for name in self.options.names:
            faults: list[SpecError] = []
            for outcome in self.chances:
                try:
                    names += Choice.of([name], None, self.cases[outcome].core).names or ()
                except SpecError as fault:
                    faults.append(fault)
            if len(faults) == len(self.chances):
                raise faults[0]
        return Choice(tuple(dict.fromkeys(names)) or None, self.options.last_period)

    def part(self, name: str) -> Part:
        case = self.cases[name]
        with _within(name):
            run = self.runs[name] = Run(case.instance, self.options)
            matrix, store = run.built(None, len(self.cases)), case.instance.store
        if name in self.chances:
            self.choice.check(store)
        # All are built alike, and only the first says why.
        self.options = replace(self.options, backend=run.backend)
        chance = self.chances.get(name, 0) / sum(self.chances.values())
        return Part(name, chance, matrix, store, self.choice.columns(matrix, store))

    def joint(self) -> Joint:
        joint = Joint([*map(self.part, self.chances)], self.options.worst)
        if not joint.shared_width:
            hint = "the vars that are chosen have no entries, up to that period"
            raise self.pattern.misuse("the outcomes would share no decision", hint)
        return joint

    def notes(self) -> Iterator[Diagnostic]:
        model = self.cases[next(iter(self.chances))].core
        timeless = [v.name for v in model.all(Var) if not v.hidden and not time_roots([v], model)]
        if self.choice.names is None and timeless:
            message = (
                f"each outcome decides {listing(timeless)} by itself, as `--until` needs periods"
            )
            hint = "to share any of those, name all that is shared with `--only`"
            yield Diagnostic("not-shared", "note", model.named[timeless[0]].span, message, hint)


def solve_outcomes(
    case: Case, options: SolveOptions, watch: Watch | None, interrupt: Interrupt
) -> Solved:
    outcomes = Outcomes(case, options)
    joint = outcomes.joint()
    base = next((part for part in joint.parts if part.name == BASE), None) or outcomes.part(BASE)
    whole = Run(case.instance, outcomes.options, watch, None, interrupt)
    with whole.context() as (context, aside):
        started = time.monotonic()
        hedged = solve_hedged(joint, base, replace(context, store=joint.store))
        stage = Stage(None, joint.matrix, hedged.outcome, time.monotonic() - started)
        whole.stages.append(whole.completed(stage, hedged.store, aside))
    solved: dict[str, Solved] = {}
    for part, plan in zip(joint.parts, hedged.plans, strict=False):
        # The joint optimum need not be this outcome's.
        own = planned(part.matrix, plan)
        outcomes.runs[part.name].adopt(Stage(None, part.matrix, own, stage.seconds))
        solved[part.name] = finished(outcomes.cases[part.name], outcomes.runs[part.name])
    results = {name: one.result for name, one in solved.items()}
    found = [
        note
        for name, run in outcomes.runs.items()
        for note in (
            results[name].diagnostics
            if name in results
            else (*run.instance.store.notes, *run.diagnostics)
        )
    ]
    stores = [one.instance.store for one in outcomes.cases.values()]
    found += (*outcomes.notes(), *whole.diagnostics)
    if all(one.plan is not None for one in hedged.baselines.wait_and_see):
        hint = "each outcome has a plan by itself, so too much is shared: name with `--only` just "
        hint += "what is committed, and leave stocks and sales to adapt"
        found = [replace(one, hint=hint) if one.code == "infeasible" else one for one in found]
    result = replace(
        hedged_result(joint, hedged, outcomes.choice, results),
        seconds=stage.seconds,
        about=provenance(case, whole) | {"data_hash": joint_hash(stores)},
        diagnostics=unsilenced(dict.fromkeys(found), case.program.silences),
    )
    return Solved(case, whole, result, solved)


@contextmanager
def _within(name: str) -> Iterator[None]:
    try:
        yield
    except SpecError as fault:
        told = (replace(one, message=f"in `{name}`: {one.message}") for one in fault.diagnostics)
        raise SpecError(*told) from None


def _refuse_spec(case: Case) -> None:
    program = case.program
    if program.centres:
        message = "a chain cannot be hedged: its centres plan in turn, with no joint objective"
        hint = "hedge one centre, written as a spec of its own"
        raise error("not-hedged", program.centres[0].span, message, hint)
    if case.scenario != BASE:
        hint = "leave out `--scenario`: the outcomes are all those that have a probability"
        raise case.misuse("a hedge is over several scenarios", hint)
    if not program.probabilities:
        hint = "give each outcome's scenario a line like `option probability = 1 / 3`"
        raise error("not-hedged", program.span, "no scenario has a probability", hint)
    for found in wrong_total(program):
        raise SpecError(replace(found, severity="error"))


def _refuse_objectives(cases: list[Case]) -> None:
    first = cases[0].core.objective()
    for case in cases:
        model, name = case.core, case.scenario
        if (own := model.objective()) is None or first is None:
            message = f"`{name}` has no objective to take the expectation of"
            raise error("not-hedged", model.span, message, "add `minimize` or `maximize`")
        if ranks := model.earlier_ranks():
            message = f"`{name}` has ranked objectives, and a hedge weighs just one"
            raise error("not-hedged", ranks[0].span, message, "add them up with weights")
        if own.sense != first.sense or (own.unit and first.unit and own.unit != first.unit):
            what = "unit" if own.sense == first.sense else "sense"
            message = f"the objectives of `{cases[0].scenario}` and `{name}` differ in their {what}"
            other, hint = Label(first.span, "the other"), "give all the outcomes one objective"
            raise error("not-hedged", own.span, message, hint, other)
