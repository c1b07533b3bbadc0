"""A hedge in words: its outcomes, what it gains, and what a perfect forecast would be worth."""

import math
from collections.abc import Iterator, Mapping
from textwrap import wrap
from typing import Any

from spec_compiler.diagnostics.phrases import listing
from spec_compiler.diagnostics.text import printable
from spec_compiler.reports import comparison
from spec_compiler.reports.wording import amount_text, number
from spec_compiler.results.result import Result, Scalar

_SAME = 1e-7  # two objectives that differ by less than this share are equal
_BASELINES = {
    "base_plan": "the base scenario's own decisions",
    "perfect_foresight": "a perfect forecast",
}
_COLUMNS = {"objective": "hedged", "base_plan": "base plan", "perfect_foresight": "if foreseen"}


def hedge_text(result: Result, width: int) -> str:
    headers, rows = outcome_table(result)
    shares: list[Scalar] = [None if row[1] is None else f"{row[1]:.2%}" for row in rows]
    columns = [
        [header, *comparison.formatted(shares if at == 1 else [row[at] for row in rows])]
        for at, header in enumerate(headers)
    ]
    lines = ["", *(f"  {line}" for line in comparison.grid(columns, left=1))]
    own = [comparison.row_of(name, one) for name, one in result.outcomes.items()]
    if kpis := comparison.kpi_columns(own):
        names = ["outcome", *result.outcomes]
        lines += ["", *(f"  {line}" for line in comparison.grid([names, *kpis], left=1))]
    lines += ["", *(line for sentence in sentences(result) for line in wrap(sentence, width))]
    return "".join(f"{printable(line)}\n" for line in lines)


def outcome_table(result: Result) -> tuple[list[str], list[list[Any]]]:
    """Each outcome's objective under the three plans, and under that the means."""
    hedge = result.hedge or {}

    def row(name: str, share: float | None, values: Mapping[str, Scalar]) -> list[Any]:
        return [name, share, *(values[key] for key in _COLUMNS)]

    rows = [row(name, own["probability"], own) for name, own in hedge["outcomes"].items()]
    rows.append(row("(expected)", None, hedge | {"objective": hedge["expected"]}))
    if worst := hedge["worst"]:
        rows.append(row("(worst share)", worst["share"], worst | {"objective": result.objective}))
    return ["outcome", "probability", *_COLUMNS.values()], rows


def sentences(result: Result) -> Iterator[str]:
    """Say what hedging gains, and what a perfect forecast would be worth.

    With ranked objectives, each is said of the first rank in which it makes a difference.
    """
    words = _Words(result)
    yield words.in_earlier_rank("base_plan") or words.gain()
    if words.hedge["worst"] is not None:
        yield words.price()
    yield words.in_earlier_rank("perfect_foresight") or words.forecast()


class _Words:
    def __init__(self, result: Result) -> None:
        assert result.hedge is not None and result.objective is not None
        self.hedge = result.hedge
        self.value = result.objective
        self.is_proven = result.status == "optimal"
        self.result = result
        self.sign = 1 if result.sense == "maximize" else -1
        self.unit = result.figures[result.objective_name or ""].unit
        worst = self.hedge["worst"]
        self.own = worst or self.hedge  # the baselines, in the measure that was optimised
        self.where = f"in the worst {100 * worst['share']:.3g}%" if worst else "on average"

    def amount(self, value: float) -> str:
        return amount_text(number(value), self.unit)

    def ahead(self, value: float, other: float) -> float:
        """By how much the first is the better."""
        apart = self.sign * (value - other)
        return apart if abs(apart) > _SAME * max(abs(value), abs(other)) else 0.0

    def in_earlier_rank(self, baseline: str) -> str | None:
        """Set the hedge beside a baseline in the first earlier objective where the two differ."""
        for rank in self.result.objectives[:-1]:
            name = rank["name"]
            other = self.hedge["ranks"][name][baseline]
            if other is None or math.isclose(rank["value"], other, rel_tol=_SAME, abs_tol=_SAME):
                continue
            unit = self.result.figures[name].unit
            theirs = amount_text(number(other), unit)
            ours = amount_text(number(rank["value"]), unit)
            return (
                f"With {_BASELINES[baseline]}, {name} would be {theirs} {self.where}, against "
                f"{ours} with the hedge. That ranks before {self.result.objective_name}."
            )
        return None

    def gain(self) -> str:
        if (based := self.own["base_plan"]) is None:
            return self._no_base_plan()
        statuses = [own["base_plan_status"] for own in self.hedge["outcomes"].values()]
        about = "" if {self.hedge["base_status"], *statuses} == {"optimal"} else "about "
        if (gain := self.ahead(self.value, based)) <= 0:
            found = "gains nothing" if self.is_proven else "has found no gain"
            return f"Hedging {found}: the base scenario's own decisions do as well {self.where}."
        return (
            f"Hedging gains {about}{self.amount(gain)} {self.where}: the base scenario's own "
            f"decisions would give {self.amount(based)}."
        )

    def _no_base_plan(self) -> str:
        outcomes = self.hedge["outcomes"]
        status = self.hedge["base_status"]
        failing = [
            name for name, own in outcomes.items() if own["base_plan_status"] == "infeasible"
        ]
        if failing:
            chance = sum(outcomes[name]["probability"] for name in failing)
            names = listing(failing).replace("`", "")
            return (
                "Hedging gains a plan that holds in every outcome: the base scenario's own "
                f"decisions leave none in {names}, a chance of {100 * chance:.3g}%."
            )
        why = "there was no time to try the base scenario's own decisions"
        if status in (None, "infeasible", "unbounded"):
            why = f"the base scenario {f'is {status}' if status else 'has other decisions'}"
        return f"What hedging gains is not known: {why}."

    def price(self) -> str:
        text = f"On average it gives {self.amount(self.hedge['expected'])}"
        if (based := self.hedge["base_plan"]) is None:
            return f"{text}."
        gain = self.ahead(self.hedge["expected"], based)
        how = f"{self.amount(abs(gain))} {'better' if gain > 0 else 'worse'} than"
        return f"{text}, which is {how if gain else 'the same as'} with the base scenario's."

    def forecast(self) -> str:
        foreseen = self.own["perfect_foresight"]
        most = self.own["perfect_foresight_bound"]
        if foreseen is None:
            return "What a perfect forecast would be worth is not known: an outcome is unbounded."
        worth = self.ahead(foreseen, self.value)
        text = "A perfect forecast would be worth"
        if self.is_proven and most is not None and not self.ahead(most, foreseen):
            if worth <= 0:
                return f"{text} nothing more {self.where}."
            text += f" {self.amount(worth)} more {self.where}"
            return f"{text}: it would give {self.amount(foreseen)}."
        text += f" about {self.amount(max(worth, 0))} more {self.where}"
        if most is None:
            return f"{text}; the solves stopped before they proved that."
        return f"{text}, and at most {self.amount(max(self.ahead(most, self.value), 0))}."
