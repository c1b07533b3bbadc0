"""Judging the compiler's answer to one case.

An answer is right if its plan is feasible, every figure that it reports is what the interpreter
makes of that plan, and no plan that the interpreter tried is better.
"""

from dataclasses import dataclass, replace

import spec_compiler
from tests.reference.figures import (
    TOLERANCE,
    Disagreement,
    chooser_of,
    figures_of,
    no_worse,
    rational,
    same,
    same_figures,
    shown,
)
from tests.reference.functions import divide
from tests.reference.model import model_of, scenarios_of
from tests.reference.plans import (
    Problem,
    best_for,
    chain_total,
    endings,
    has_plain_mistake,
    limit_of,
    search,
    sign_of_rank,
    within_limit,
    world_of_zeros,
)
from tests.reference.values import Infeasible, Refused
from tests.reference.world import World


@dataclass
class Unloadable:
    """A refusal of the whole text, which comes before any scenario is picked."""

    error: spec_compiler.SpecError


class Judge:
    """`fixed` is the plan that the case keeps to, if it has one."""

    def __init__(self, case, fixed=None, *, zero_absorbs=False):
        self.case = case
        self.fixed = fixed
        self.model = replace(case.model(), fixed=fixed, zero_absorbs=zero_absorbs)
        self._searches = {}

    def outcome(self, answer, is_merged=False):
        """How the case ended, in a few words. Raises `Disagreement` if the answer is wrong."""
        if isinstance(answer, Unloadable | spec_compiler.SpecError):
            return self._refusal(answer)
        try:
            is_complete = self.check(answer, is_merged)
        except Refused as reason:
            if not self.model.zero_absorbs:
                lenient = type(self)(self.case, self.fixed, zero_absorbs=True)
                return f"{lenient.outcome(answer, is_merged)}, with a factor skipped"
            raise Disagreement(f"{answer.status}, but it has a mistake: {reason}") from reason
        except Infeasible as reason:
            raise Disagreement(f"its plan is infeasible: {reason}") from reason
        return f"{answer.status}, {'all' if is_complete else 'a grid of'} plans tried"

    def check(self, answer, is_merged):
        """Checks a result, and says whether all plans were tried."""
        return self._merged(answer) if is_merged else self._chain(answer)

    def has_mistake(self):
        """Whether the case has a plain mistake, or one that solving meets."""
        return has_plain_mistake(self.model) or "refused" in endings(self.model)

    def _refusal(self, answer):
        error = answer.error if isinstance(answer, Unloadable) else answer
        first = next(d for d in error.diagnostics if d.severity == "error")
        text = self.case.text
        others = scenarios_of(text) if isinstance(answer, Unloadable) else []
        if not (
            first.code in self.case.may_refuse
            or (first.code == "cycle" and self.model.has_ring())
            or (first.code == "nothing-fixed" and self._holds_nothing())
            or any(has_plain_mistake(model_of(text, scenario)) for scenario in others)
            or self.has_mistake()
        ):
            raise Disagreement(f"refused with {first.code}: {first.message}")
        return f"refused with {first.code}"

    def _holds_nothing(self):
        """Whether the plan to fix has no table for any chosen entry, or no row that is one."""
        if has_plain_mistake(self.model):
            return False
        chosen = self.fixed.selection.entries(world_of_zeros(self.model))
        tables = {name: self.fixed.tables[name] for name, _ in chosen if name in self.fixed.tables}
        rows = {(name, key) for name, table in tables.items() for key in table}
        return not tables or (bool(rows) and rows.isdisjoint(chosen))

    def _search(self, problem):
        key = (
            problem.is_merged,
            problem.centre,
            *(tuple(w.choices.items()) for w in problem.earlier.values()),
        )
        if key not in self._searches:
            self._searches[key] = search(problem)
        return self._searches[key]

    def _stage(self, problem, answer, figures):
        """The world of the answer's plan, or None if it rightly has none, and the search."""
        tried = self._search(problem)
        if answer.status == "infeasible" and tried.best is None:
            return None, tried
        if answer.status != "optimal":
            raise Disagreement(f"{answer.status}, but the best plan is worth {shown(tried.best)}")
        world = problem.under(chooser_of(figures))
        worth = problem.worth(world)
        if problem.is_merged or self.model.objective(problem.centre):
            same("the objective", answer.objective, worth)
        rivals = _check_first_ranks(problem, answer, world, tried)
        best = best_for([plan.worth for plan in rivals], problem.sign)
        no_worse("the optimum", worth, best, problem.sign)
        return world, tried

    def _merged(self, answer):
        problem = Problem(self.model, is_merged=True, with_anticipated=self.case.with_anticipated)
        figures = figures_of(answer)
        world, tried = self._stage(problem, answer, figures)
        if world:
            self._check_figures(world, figures)
        return tried.is_complete

    def _chain(self, answer):
        figures = figures_of(answer)
        earlier = {}
        is_complete = True
        for centre in self.model.solving_order():
            own = answer if centre is None else answer.centres.get(centre)
            if (
                own is None
                and answer.status == "infeasible"
                and "infeasible" in endings(self.model)
            ):
                return False
            if own is None:
                raise Disagreement(f"{answer.status}, with nothing for the centre {centre}")
            world, tried = self._stage(Problem(self.model, centre, dict(earlier)), own, figures)
            is_complete &= tried.is_complete
            if world is None:
                same("the status", answer.status, "infeasible")
                return is_complete
            earlier[centre] = world
        same("the status", answer.status, "optimal")
        if centre is not None:
            total = chain_total(World(self.model, earlier), ["local", "interdependence"])
            same("the objective", answer.objective, total)
        self._check_figures(world, figures)
        return is_complete

    def _check_figures(self, world, figures):
        same_figures(world, figures)
        if self.model.centres != (None,):
            total = chain_total(world, ["local", "interdependence"])
            same("total_criterion", figures["total_criterion"][()], total)
            if total:
                share = divide(chain_total(world, ["local"]), total)
                same("consistency", figures["consistency"][()], share)


def _check_first_ranks(problem, answer, world, tried):
    """Checks each rank but the last, and gives the plans tried that keep within them all.

    A rank's optimum may lie between the plans tried, so its limit is set by the reported one.
    """
    rivals = tried.plans
    for rank, reported in zip(problem.first_ranks, answer.objectives, strict=False):
        sign = sign_of_rank(rank)
        optimum = rational(reported["best"])
        best = best_for([plan.ranked[rank.name] for plan in rivals], sign)
        no_worse(f"the optimum of {rank.name}", optimum, best, sign)
        if tried.is_complete:
            same(f"the optimum of {rank.name}", reported["best"], best)
        limit = limit_of(problem, rank, optimum)
        if sign * (limit - world.entry(rank.name, ())) > TOLERANCE:
            raise Disagreement(f"{rank.name} is worse than the {shown(limit)} that it may become")
        rivals = within_limit(rivals, rank, limit)
    return rivals
