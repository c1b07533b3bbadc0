"""The order of the steps. A new step is a file in `steps/`, and a line in `SCHEDULE`.

The steps that look for a first plan and a bound have the first claim on the cores. Fix and optimise
takes those that they leave, and all of them once they have ended.
"""

from collections.abc import Callable
from dataclasses import dataclass

from spec_compiler.solving.search.state import SearchState, Solve, Step
from spec_compiler.solving.search.steps.big_m import TightenBigMs
from spec_compiler.solving.search.steps.fix_and_optimise import FixAndOptimise
from spec_compiler.solving.search.steps.joining import JoinBlocks
from spec_compiler.solving.search.steps.kernel_search import SolveKernel
from spec_compiler.solving.search.steps.lot_sizing import AddLotSizingInequalities
from spec_compiler.solving.search.steps.pricing import BoundByBlocks, PriceBlocks
from spec_compiler.solving.search.steps.relax_and_fix import HastyRelaxAndFix, RelaxAndFix
from spec_compiler.solving.search.steps.relaxation import SolveRelaxation
from spec_compiler.solving.search.steps.repricing import RepriceBlocks
from spec_compiler.solving.search.steps.rounding import RoundRelaxation
from spec_compiler.solving.search.steps.slope_scaling import ScaleSlopes

Schedule = tuple["Step | When | Beside | InBackground", ...]


@dataclass(frozen=True)
class When:
    """A branch. The `condition` is looked at once, when its turn comes."""

    condition: Callable[[SearchState], bool]
    then: Schedule
    otherwise: Schedule = ()


@dataclass(frozen=True)
class Beside:
    """A `step` that runs beside others: those that get a core `ahead` of it, and those `after`."""

    step: Step
    ahead: Schedule
    after: Schedule


@dataclass(frozen=True)
class InBackground:
    """A step that goes on until the search ends, and counts its own calls."""

    step: Step


def _has_plan(state: SearchState) -> bool:
    return state.best.plan is not None


def _lacks_plan(state: SearchState) -> bool:
    return state.best.plan is None


def _is_large(state: SearchState) -> bool:
    return state.uncut_model.is_large


def _has_cuts(state: SearchState) -> bool:
    return state.model is not state.uncut_model


def _needs_lp(state: SearchState) -> bool:
    return not state.model.decisions.any() or state.best.gap > state.params.schedule.wide_gap


def _has_lp_to_round(state: SearchState) -> bool:
    return state.relaxation is not None and bool(state.model.decisions.any())


def _has_blocks(state: SearchState) -> bool:
    return state.priced is not None


def _has_unsolved_blocks(state: SearchState) -> bool:
    return state.priced is not None and not state.priced.round_seconds


def _has_linked_decisions(state: SearchState) -> bool:
    """Whether decisions are in the links, which makes the blocks' own plans hard to join."""
    return state.priced is not None and state.priced.links_have_decisions


def _has_blocks_and_slow_lp(state: SearchState) -> bool:
    is_slow = state.model.size > state.params.schedule.quick_lp_terms
    return _has_blocks(state) and not _has_linked_decisions(state) and is_slow


def _lacks_blocks_or_plan(state: SearchState) -> bool:
    return not _has_blocks(state) or _lacks_plan(state)


_BY_BLOCKS: Schedule = (
    When(_has_linked_decisions, (JoinBlocks(), BoundByBlocks()), otherwise=(PriceBlocks(),)),
)
_BY_WINDOWS: Schedule = (
    Beside(
        RelaxAndFix(),
        ahead=(When(_is_large, (HastyRelaxAndFix(),)),),
        after=(When(_lacks_plan, (SolveKernel(),)),),
    ),
)
_WITHOUT_BLOCKS: Schedule = (
    ScaleSlopes(),
    AddLotSizingInequalities(),
    When(_has_cuts, (RoundRelaxation(),)),
    When(_has_plan, (When(_is_large, (SolveKernel(),)),), otherwise=_BY_WINDOWS),
)
_FROM_THE_LP: Schedule = (
    RoundRelaxation(),
    When(_has_blocks, _BY_BLOCKS),
    When(_lacks_blocks_or_plan, _WITHOUT_BLOCKS),
)
SCHEDULE: Schedule = (
    TightenBigMs(),
    InBackground(FixAndOptimise()),
    When(_has_blocks_and_slow_lp, (PriceBlocks(),)),
    When(_needs_lp, (SolveRelaxation(),)),
    When(_has_lp_to_round, _FROM_THE_LP, otherwise=(When(_has_unsolved_blocks, (PriceBlocks(),)),)),
    When(_has_blocks, (RepriceBlocks(),)),
)


def run_schedule(schedule: Schedule, state: SearchState, solve: Solve) -> None:
    """Run the steps in order. Those in the background may still be running afterwards."""
    for entry in schedule:
        if isinstance(entry, When):
            run_schedule(entry.then if entry.condition(state) else entry.otherwise, state, solve)
        elif isinstance(entry, Beside):
            _run_beside(entry, state, solve)
        elif isinstance(entry, InBackground):
            _start_in_background(entry.step, state, solve)
        else:
            state.recorder.count_call(entry.name)
            entry.run(state, solve, state.clock.left)


def _run_beside(entry: Beside, state: SearchState, solve: Solve) -> None:
    with state.cores.taken():
        wait = state.cores.start(lambda: run_schedule((entry.step,), state, solve))
        run_schedule(entry.ahead, state, solve)
    run_schedule(entry.after, state, solve)
    wait()


def _start_in_background(step: Step, state: SearchState, solve: Solve) -> None:
    state.cores.start(lambda: step.run(state, solve, state.clock.left))
