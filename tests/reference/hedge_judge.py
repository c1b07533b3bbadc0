"""Judging the compiler's answer to a hedge: the shared decisions, each outcome and the yardsticks."""

from dataclasses import replace
from functools import cached_property

from tests.reference.figures import (
    Disagreement,
    chooser_of,
    figures_of,
    no_worse,
    same,
    same_figures,
    shown,
)
from tests.reference.judge import Judge
from tests.reference.model import probabilities_of
from tests.reference.plans import Problem, best_for, has_plain_mistake, world_of_zeros
from tests.reference.two_stage import best_hedge, mean_of_worst, responses, shared_choice


class HedgeJudge(Judge):
    def __init__(self, case, fixed=None, *, zero_absorbs=False):
        super().__init__(case, fixed, zero_absorbs=zero_absorbs)
        self.selection = case.hedge.selection
        self.share = case.hedge.worst or 1
        self.probabilities = probabilities_of(case.text)
        self.problems = {
            name: Problem(replace(case.model(name), zero_absorbs=zero_absorbs))
            for name in ("base", *self.probabilities)
        }
        self.sign = self.problems["base"].sign

    @cached_property
    def responses(self):
        return {name: responses(problem, self.selection) for name, problem in self.problems.items()}

    def has_mistake(self):
        """The outcomes must have the same shared entries, and there must be some."""
        models = [problem.model for problem in self.problems.values()]
        if any(model.has_ring() or has_plain_mistake(model) for model in models):
            return True
        first, *others = (
            set(self.selection.entries(world_of_zeros(self.problems[name].model)))
            for name in self.probabilities
        )
        return not first or any(entries != first for entries in others)

    def check(self, answer, is_merged):
        outcomes = {name: self.responses[name] for name in self.probabilities}
        is_complete = all(outcome.is_complete for outcome in self.responses.values())
        best = best_hedge(outcomes, self.probabilities, self.share, self.sign)
        if answer.status == "infeasible" and best is None:
            return is_complete
        if answer.status != "optimal":
            raise Disagreement(f"{answer.status}, but the best hedge is worth {shown(best)}")
        worths = {name: self._worth_of(name, answer) for name in outcomes}
        same("the objective", answer.objective, self._mean(worths, self.share))
        same("the expectation", answer.hedge["expected"], self._mean(worths))
        no_worse("the optimum", self._mean(worths, self.share), best, self.sign)
        self._check_foresight(answer.hedge)
        if is_complete:
            self._check_base_plan(answer.hedge)
        return is_complete

    def _mean(self, worths, share=1):
        if None in worths.values():
            return None
        return mean_of_worst(worths, self.probabilities, share, self.sign)

    def _worth_of(self, name, answer):
        """Checks that an outcome's plan keeps to the shared decisions, and makes the best of them."""
        problem = self.problems[name]
        figures = figures_of(answer.outcomes[name])
        world = problem.under(chooser_of(figures))
        same_figures(world, figures)
        shared = figures_of(answer)
        for (var, key), value in self.selection.entries(world).items():
            same(f"the shared {var}{list(key)}", shared.get(var, {}).get(key, 0), value)
        worth = problem.worth(world)
        same(f"the objective of {name}", answer.hedge["outcomes"][name]["objective"], worth)
        best = self.responses[name].best.get(shared_choice(self.selection, world))
        no_worse(f"the outcome {name}", worth, best, self.sign)
        return worth

    def _check_foresight(self, account):
        reported = {name: row["perfect_foresight"] for name, row in account["outcomes"].items()}
        for name, optimum in reported.items():
            best = best_for(self.responses[name].best.values(), self.sign)
            no_worse(f"the foresight of {name}", optimum, best, self.sign)
            if self.responses[name].is_complete:
                same(f"the foresight of {name}", optimum, best)
        self._check_means(account, "perfect_foresight", reported)

    def _check_base_plan(self, account):
        """Its worths must be those of one of the base scenario's optimal choices."""
        reported = {name: row["base_plan"] for name, row in account["outcomes"].items()}
        self._check_means(account, "base_plan", reported)
        base = self.responses["base"].best
        if not base or account["base_status"] is None:
            same("the base plan", account["base_plan"], None)
            return
        optimum = best_for(base.values(), self.sign)
        complaint = None
        for choice in (choice for choice, worth in base.items() if worth == optimum):
            try:
                for name, worth in reported.items():
                    same(f"the base plan in {name}", worth, self.responses[name].best.get(choice))
            except Disagreement as disagreement:
                complaint = disagreement
            else:
                return
        raise complaint

    def _check_means(self, account, yardstick, worths):
        same(yardstick, account[yardstick], self._mean(worths))
        if self.case.hedge.worst is not None:
            worst = self._mean(worths, self.share)
            same(f"the worst {yardstick}", account["worst"][yardstick], worst)
