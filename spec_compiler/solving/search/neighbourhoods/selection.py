"""Selecting the next kind of neighbourhood, by what each has gained for each second."""

from spec_compiler.solving.search.neighbourhoods.scores import Score, Scoreboard


def select(board: Scoreboard, aim: float) -> tuple[Score, bool]:
    """Pick a kind, and say whether it is picked to explore rather than for its gains.

    A try that is still running counts as taking `aim` seconds.
    """
    params = board.params
    best = max(board.scores, key=lambda score: score.rate)
    pays = best.recent_gain > 0 and board.failures < params.trusted_failures
    are_all_tried = all(score.seconds for score in board.scores)
    share = params.explored if are_all_tried else params.explored_at_first
    if pays and board.exploring_seconds > share * board.seconds:
        return best, False

    def time_served(score: Score) -> float:
        """A kind's time so far, which counts for less if it has often gained."""
        favour = min(1 + score.improvements, params.most_favour)
        return (score.seconds + score.running * aim) / favour

    others = [score for score in board.scores if not (pays and score is best)]
    return min(others or [best], key=time_served), True
