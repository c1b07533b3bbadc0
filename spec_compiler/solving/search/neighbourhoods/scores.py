"""Keeping score of how each kind of neighbourhood has done."""

from dataclasses import dataclass

from spec_compiler.solving.search.neighbourhoods.kinds import Neighbourhood
from spec_compiler.solving.search.params import FixAndOptimiseParams


@dataclass(eq=False)
class Score:
    """One kind's record. In the `recent` figures, each try weighs less than the next."""

    kind: Neighbourhood
    recent_gain: float = 0.0
    recent_seconds: float = 0.0
    seconds: float = 0.0
    improvements: int = 0
    running: int = 0  # tries that have not ended

    @property
    def rate(self) -> float:
        """The recent gain for each second."""
        return self.recent_gain / max(self.recent_seconds, 1e-9)


class Scoreboard:
    """The scores of all the kinds, and of the tries as a whole."""

    def __init__(self, params: FixAndOptimiseParams) -> None:
        self.params = params
        self.scores: list[Score] = []
        self.seconds = 0.0
        self.exploring_seconds = 0.0
        self.failures = 0  # tries in a row with no improvement
        self.stalls = 0

    @property
    def is_stale(self) -> bool:
        """Whether there is nothing to try, or nothing has improved the plan for long."""
        return not self.scores or self.failures >= self.params.stale_failures

    def aim(self, terms: int) -> float:
        """The seconds that a try should take on a model of that size. Each stall adds to them."""
        params = self.params
        least = min(params.aim_seconds + terms / params.aim_terms, params.most_aim)
        return float(least * params.stall_factor ** min(self.stalls, params.most_stalls))

    def record(
        self,
        score: Score,
        gain: float,
        seconds: float,
        aim: float,
        is_exploring: bool,
        has_improved: bool,
    ) -> None:
        """Take in the result of one try."""
        score.running -= 1
        score.recent_gain = self.params.memory * score.recent_gain + gain
        score.recent_seconds = self.params.memory * score.recent_seconds + seconds
        # A kind that cannot grow pays for a whole try, or its instant ones would crowd out others.
        score.seconds += max(seconds, aim) if score.kind.is_full_size and not gain else seconds
        self.seconds += seconds
        if is_exploring:
            self.exploring_seconds += seconds
        if has_improved:
            score.improvements += 1
            self.failures = 0
        else:
            self.failures += 1
            if self.failures % self.params.failures_per_stall == 0:
                self.stalls += 1
