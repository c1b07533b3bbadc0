"""The order in which the search looks for a first plan and a bound.

It has the first claim on the cores. Fix and optimise takes those that it leaves, and all of them
once it has ended.
"""

from spec_compiler.solving.search.cores import Priority
from spec_compiler.solving.search.decomposition.joining import from_relaxation, mend_links
from spec_compiler.solving.search.decomposition.pricing import PricedBlocks
from spec_compiler.solving.search.state import Relaxation, SearchState
from spec_compiler.solving.search.steps.kernel_search import solve_kernel
from spec_compiler.solving.search.steps.relax_and_fix import relax_and_fix, relax_and_fix_in_haste
from spec_compiler.solving.search.steps.relaxation import relax, strengthen
from spec_compiler.solving.search.steps.rounding import round_relaxation
from spec_compiler.solving.search.steps.slope_scaling import scale_slopes
from spec_compiler.solving.search.structure.blocks import blocks_of

_QUICK_LP = 200_000  # terms; a larger model's blocks are first tried with no prices, and no LP
_WIDE_GAP = 0.05
_BLOCK_SECONDS, _BLOCK_SIZE = 3.0, 10_000  # for the root bound and a good plan of so many terms
_HASTE = 1 / 30  # of a block's time, for any plan at all


def construct(search: SearchState) -> None:
    model = search.model
    if not model.decisions.any():
        relax(search)
        return
    blocks = blocks_of(model)
    priced = None if blocks is None else PricedBlocks(search, model, blocks)
    if priced is not None and not priced.decisions_link and model.size > _QUICK_LP:
        _price_and_join(priced)
    if search.best.gap > _WIDE_GAP:
        relax(search)
    if search.relaxation is not None:
        round_relaxation(search)
        if priced is not None:
            _blocks_from_relaxation(priced, search.relaxation)
        if priced is None or search.best.plan is None:
            _without_blocks(search)
    elif priced is not None and not priced.seconds:
        _price_and_join(priced)
    if priced is not None:
        _reprice(priced)


def _blocks_from_relaxation(priced: PricedBlocks, relaxation: Relaxation) -> None:
    search = priced.search
    priced.set_prices(relaxation.prices[priced.blocks.links])
    if priced.decisions_link:  # the blocks' own plans would then be hard to join
        from_relaxation(priced, relaxation.point, 0.3 * search.seconds_left, _BLOCK_SECONDS)
        priced.solve_round(0.12 * search.seconds_left, _BLOCK_SECONDS)
    else:
        _price_and_join(priced)


def _without_blocks(search: SearchState) -> None:
    plain = search.model
    scale_slopes(search, 0.25)
    strengthen(search)
    if search.model is not plain:
        round_relaxation(search)
    if search.best.plan is None:
        with search.cores.taken(Priority.FIRST) as core:
            windows = search.spawn(lambda: relax_and_fix(search, 0.3))
            if plain.is_large:
                relax_and_fix_in_haste(search, core)
        if search.best.plan is None:
            solve_kernel(search, 0.1)
        windows.join()
    elif plain.is_large:
        solve_kernel(search, 0.15)


def _price_and_join(priced: PricedBlocks) -> None:
    """A good plan from every block is worth most of the time, if it takes that."""
    search, blocks = priced.search, len(priced.blocks)
    # A larger block needs longer to get through its root node.
    each = _BLOCK_SECONDS * max(1, priced.model.size / blocks / _BLOCK_SIZE)
    whole, rounds = each * blocks / search.cores.count, [each]
    # A hasty round first, so that an early Ctrl-C or a wide `--gap` has a plan.
    if search.best.plan is None and min(whole, search.seconds_left) > max(15, 8 * _HASTE * whole):
        rounds.insert(0, _HASTE * each)
    for most in rounds:
        priced.solve_round(min(whole, 0.9 * search.seconds_left), most)
        if priced.has_plan.all():
            mend_links(priced, priced.point, most)


def _reprice(priced: PricedBlocks) -> None:
    """More rounds, while the prices and not the blocks' own solves make most of the gap."""
    search, best = priced.search, priced.search.best
    budget, idle = search.cores.deadline.within(0.25 * search.seconds_left), 0
    while (
        idle < 4 and budget.left > priced.seconds and best.value - best.bound > 2 * priced.block_gap
    ):
        before = priced.bound
        if not priced.reprice():
            return
        priced.solve_round(budget.left / 2, _BLOCK_SECONDS)
        idle = 0 if priced.bound > before + 0.02 * (best.value - before) else idle + 1
