"""Every number that tunes the search, grouped by the step that it tunes.

A size is a count of the matrix's terms. A share of the time is a share of what is left of it.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class PortfolioParams:
    """When the solver on the whole model runs, and when it gives its core to the steps."""

    small_terms: int = 50_000  # up to here, it has a head start
    large_terms: int = 300_000  # beyond this, it is not expected to finish
    huge_terms: int = 3_000_000  # beyond this, it does not begin
    head_start: float = 3.0  # seconds that it has a small model to itself
    close_gap: float = 0.03  # a gap from which it may well finish
    close_share: float = 0.2  # of the time limit: its head start while it is close
    close_seconds: float = 120.0  # or at most
    unlimited_seconds: float = 30  # with no time limit, it gives way after these unless close
    doubt: float = 3  # it is late if its bound needs this many times the time that is left
    first_close_share: float = 0.25  # of the time limit, that a close first run is sure of
    last_close_share: float = 0.1  # and a close second run
    small_share: float = 0.1  # of the time limit, for a run that is not close, on a small model
    medium_share: float = 0.06  # on a medium one
    large_share: float = 0.03  # on a large one
    least_seconds: float = 2  # for a run that is not close
    most_seconds: float = 60  # for a run that is not close
    return_factor: float = 3  # it returns if this many times its vain first run is left
    wait_with_plan: float = 0.6  # seconds past the end for its answer, if the steps have a plan
    wait_without_plan: float = 2.5  # and if they have none
    wait_after_cancel: float = 0.6  # seconds for it to end once the search is over
    few_failures: int = 3  # fewer failed subproblems get no warning
    failed_share: float = 0.5  # nor does this share of all subproblems


@dataclass(frozen=True)
class ScheduleParams:
    """How the time is reckoned, and which steps a model gets."""

    assumed_seconds: float = 120.0  # what a search with no time limit plans for, at first
    assumed_terms: int = 500_000  # a larger model plans for longer, in proportion
    longest_factor: float = 20  # of a long time limit, at most this many times that is shared out
    large_terms: int = 50_000  # beyond this, the whole LP is too slow to solve again and again
    quick_lp_terms: int = 200_000  # beyond this, blocks are first tried with no prices and no LP
    wide_gap: float = 0.05  # if those come within this gap, the LP is not solved
    timed_share: float = 0.5  # of the decisions: with more in periods, a model has a time axis


@dataclass(frozen=True)
class BigMParams:
    work: float = 2e7  # terms to visit in all the rounds of propagation
    most_rounds: int = 30  # of propagation
    settled: float = 1e-3  # bounds that move by less than this share end the propagation
    least_cut: float = 0.05  # the share of an M that is worth cutting off


@dataclass(frozen=True)
class RelaxationParams:
    share: float = 0.6  # of the time, for the LP with all its rows
    lazy_share: float = 0.3  # of the time, for the LP whose rows come as they are broken
    mostly_pairs: float = 0.8  # where this share of the rows are like x <= y, few of them bind


@dataclass(frozen=True)
class LotSizingParams:
    share: float = 0.12  # of the time
    lp_factor: float = 3  # the share must be this many times what the plain LP took
    most_periods: int = 8  # in an inequality
    most_levels: int = 12  # in a bill of materials
    most_terms: int = 3_000_000  # in all the inequalities
    broken_below: float = 0.999  # of its right-hand side, where the LP's point breaks one
    kept_terms: float = 0.6  # of the model's terms; more would slow every subproblem


@dataclass(frozen=True)
class RoundingParams:
    share: float = 0.05  # of the time, at most, for each try
    lp_factor: float = 2  # a try takes at most this many times what the LP took
    extra_seconds: float = 1  # and these


@dataclass(frozen=True)
class SlopeScalingParams:
    share: float = 0.25  # of the time
    lp_factor: float = 5  # the share must be this many times what the LP took
    first_lot: float = 3  # times the LP's quantity
    least_lot: float = 0.1  # of the median quantity, for a setup that the LP hardly uses
    used_memory: float = 0.3  # the weight of the lot assumed so far, for a setup that is used
    unused_memory: float = 0.9  # and for one that is not
    most_rounds: int = 30  # of LPs
    same_rounds: int = 2  # with the same setups, after which it ends
    completion_share: float = 0.05  # of the time, for making the other integers whole
    completion_seconds: float = 1  # and these
    completion_gap: float = 0.01  # at which that ends
    completion_margin: float = 30  # how far an integer may move in it


@dataclass(frozen=True)
class BlockParams:
    """Which blocks are worth solving apart."""

    most_links: float = 0.15  # of the rows
    largest: float = 0.6  # of the decisions, in one block
    fewest_decisions: float = 4  # in the mean block; with fewer, blocks prove no more than the LP


@dataclass(frozen=True)
class PricingParams:
    share: float = 0.9  # of the time, for a round that is to give a plan
    bound_share: float = 0.12  # of the time, for a round that is to give only a bound
    block_seconds: float = 3.0  # for a block's root bound and a good plan
    block_terms: int = 10_000  # a larger block gets longer, in proportion
    least_seconds: float = 0.1  # for a block
    first_plan_seconds: float = 1  # at least, for a block that has no plan yet
    gap: float = 1e-4  # at which a block's solve ends
    haste: float = 1 / 30  # of a block's time, for any plan at all
    haste_after: float = 15  # seconds; a longer round has a hasty one before it
    haste_factor: float = 8  # if there is time for this many hasty ones


@dataclass(frozen=True)
class RepricingParams:
    share: float = 0.25  # of the time, for all the rounds
    round_share: float = 0.5  # of what is left of that, for one round
    master_share: float = 0.05  # of the time, for the LP that gives the prices
    smoothing: float = 0.5  # the weight of the best prices in the next ones
    gap_factor: float = 2  # it goes on while the gap is this many times the blocks' own gaps
    least_gain: float = 0.02  # of the gap; a round that closes less is idle
    idle_rounds: int = 4  # in a row, after which it ends


@dataclass(frozen=True)
class JoiningParams:
    share: float = 0.3  # of the time, for making the blocks whole in turn
    least_patience: float = 0.1  # seconds for a block that has a plan
    least_seconds: float = 0.2  # for a block that has none
    retry_factor: float = 4  # times as long, for a block that must break links
    gap: float = 1e-3  # at which a block's solve ends
    margin: float = 5  # how far an integer may move
    penalty: float = 10  # times the dearest column's cost, for breaking a link
    mending_share: float = 0.3  # of the time, for mending the broken links
    mending_passes: int = 4  # over the blocks
    mending_block_share: float = 0.5  # of a block's seconds, for deciding it anew
    group_terms: int = 400_000  # in the blocks whose LP is solved at once


@dataclass(frozen=True)
class PathParams:
    most_pairs: int = 4_000_000  # of a source and a node
    most_work: int = 50_000_000  # nodes times arcs, which is the work where an arc earns
    lead: int = 2  # better bounds, after which paths or the plain form is used alone
    least_seconds: float = 0.3  # with less, a block is solved as it stands
    wide_gap: float = 0.03  # once paths lead, a block within this gap is not solved plainly
    first_depth: int = 10  # sources for each demand at first
    first_pairs: int = 5_000  # or more, up to so many pairs of a source and a demand
    shallow_share: float = 0.03  # of the demands; if fewer lack sources, the LP is deep enough
    deepening: int = 3  # times as many sources, for a demand that lacks them
    time_factor: float = 2  # a deeper LP needs this many times the last one's seconds
    gap: float = 5e-4  # at which the solve for a plan ends
    patience_share: float = 1 / 3  # of a block's seconds, after which any plan will do


@dataclass(frozen=True)
class KernelParams:
    # A kernel's width, and how far an integer may move. Each is tried if the last has no plan.
    widths: tuple[tuple[float, float], ...] = ((0.0, 6), (0.15, 30), (1.0, 300))
    first_share: float = 0.1  # of the time, after which any first plan will do
    most_share: float = 0.6  # of the time, while there is no plan at all
    later_share: float = 0.15  # of the time, if there is a plan already
    gap: float = 2e-3  # at which it ends


@dataclass(frozen=True)
class RelaxAndFixParams:
    share: float = 0.3  # of the time, for the careful pass
    most_windows: int = 16  # in a pass
    least_periods: int = 2  # in a window
    reopened: tuple[int, ...] = (2, 4)  # windows that are solved as one, where one has no plan
    gap: float = 5e-4  # what a window loses is lost to all the later ones
    tolerable_gap: float = 3e-3  # at which a window ends once its share is spent
    least_patience: float = 1 / 3  # of an even share of all the time, for a careful window
    most_share: float = 0.5  # of the time, for any careful window but the last


@dataclass(frozen=True)
class NeighbourhoodParams:
    """Which kinds of neighbourhood a model gets, and how large they are."""

    indexed_share: float = 0.2  # of the decisions, that a set must index
    widest_terms: int = 400_000  # beyond this, freeing every continuous column takes too long
    kernel_width: float = 0.05  # on a large model, but along time it is 0
    first_decisions: float = 60  # that a neighbourhood along a set frees at first
    first_periods: float = 2  # but at least these periods
    first_members: float = 0.4  # or these members
    first_share: float = 1 / 3  # and at most this share of the set
    first_disputed: float = 30  # decisions that the LP disputes, at first
    least_disputed: float = 2.0  # and at least
    most_disputed: float = 1e7  # and at most
    least_members: float = 0.15  # of one member's periods
    most_share: float = 0.8  # of a set
    short_from: int = 8  # periods, from which more members are also freed for a short span
    short_span: float = 0.3  # of the periods
    short_factor: float = 3  # times as many members
    short_members: float = 2  # and at least
    whole_span: float = 0.9  # a span of this share of the periods takes them all
    least_span: int = 2  # periods
    least_margin: int = 3  # periods on each side of a window, whose continuous columns are free
    loose_ties: float = 1e-3  # of the mean tie, which any member has to those that are picked
    indifference: float = 0.05  # the weight of a decision that the LP does not care about
    # A try that takes these shares of its aim changes the size by those factors.
    time_shares: tuple[float, ...] = (0.15, 0.6, 1.3, 2)
    size_factors: tuple[float, ...] = (1.5, 1, 1, 0.8)


@dataclass(frozen=True)
class FixAndOptimiseParams:
    aim_seconds: float = 0.25  # that a try should take
    aim_terms: int = 400_000  # and one second more for each so many terms
    most_aim: float = 3  # seconds, before any stall
    overrun: float = 3  # times the aim, at which a try is stopped
    failures_per_stall: int = 10  # tries in a row with no gain
    stall_factor: float = 1.5  # each stall makes the aim this many times longer
    most_stalls: int = 8  # that count for that
    stale_failures: int = 20  # in a row, after which the solver may return
    trusted_failures: int = 3  # in a row, after which the best kind is no longer favoured
    explored: float = 0.15  # of the time, for the kinds that pay less
    explored_at_first: float = 0.6  # and while some are untried
    most_favour: int = 8  # times the time of a kind that has never gained
    memory: float = 0.7  # the weight of a kind's past, against its latest try
    margins: tuple[float, ...] = (3, 3, 12, 50)  # how far an integer may move, in a large model
    wide_margins: tuple[float, ...] = (12, 200, math.inf)  # and in a small one
    least_gain: float = 0.01  # of the free decisions' share of the gap, for a gain to count
    widest_gap: float = 0.05  # a wider gap counts as this one
    effort: float = 0.5  # a small model's subproblems need a plan more than a proof


@dataclass(frozen=True)
class SearchParams:
    """The numbers of a whole search."""

    seed: int = 0  # of every random choice
    portfolio: PortfolioParams = PortfolioParams()
    schedule: ScheduleParams = ScheduleParams()
    big_m: BigMParams = BigMParams()
    relaxation: RelaxationParams = RelaxationParams()
    lot_sizing: LotSizingParams = LotSizingParams()
    rounding: RoundingParams = RoundingParams()
    slope_scaling: SlopeScalingParams = SlopeScalingParams()
    blocks: BlockParams = BlockParams()
    pricing: PricingParams = PricingParams()
    repricing: RepricingParams = RepricingParams()
    joining: JoiningParams = JoiningParams()
    paths: PathParams = PathParams()
    kernel: KernelParams = KernelParams()
    relax_and_fix: RelaxAndFixParams = RelaxAndFixParams()
    neighbourhoods: NeighbourhoodParams = NeighbourhoodParams()
    fix_and_optimise: FixAndOptimiseParams = FixAndOptimiseParams()


DEFAULTS = SearchParams()
