"""A solved case as people see it: as text, a workbook or a page. A hedge shows what is shared."""

from collections.abc import Sequence
from dataclasses import replace

from spec_compiler.matrix.selection import Selection
from spec_compiler.pipeline.solved import Solved
from spec_compiler.reports import grid_text, grids
from spec_compiler.reports.grids import Grid
from spec_compiler.reports.hedge_text import hedge_text
from spec_compiler.reports.terminal import summary


def text(
    solved: Solved, title: str, names: Sequence[str], width: int, advice: str = grid_text.ADVICE
) -> str:
    """Give the summary, followed by the figures of those `names`, or else by the plan."""
    result = solved.result
    if not result.has_plan:
        return summary(title, result)
    if not solved.outcomes:
        plan = grid_text.plan_text(solved.case.typed, solved.instance, result, names, width, advice)
        return summary(title, result) + plan
    parts = [summary(title, result), hedge_text(result, width)]
    whole = [name for name in names if name in result.figures and name != result.objective_name]
    if not names or whole:
        shared = [grid for grid in _shared(solved) if not names or grid.name in whole]
        parts.append(grid_text.shared_text(shared, bool(names), width, advice))
    adapting = [name for name in names if name not in whole or (result.hedge or {})["until"]]
    for name, outcome in solved.outcomes.items() if adapting else ():
        figures = grid_text.plan_text(
            outcome.case.typed, outcome.instance, outcome.result, adapting, width
        )
        parts.append(f"\nIn {name}\n{figures}")
    return "".join(parts)


def workbook(solved: Solved) -> tuple[bytes, list[str]]:
    """Make the workbook, and a note for each thing that a sheet could not hold."""
    from spec_compiler.reports.workbook import workbook

    if solved.outcomes:
        limits = [
            replace(grid, name=f"{name}.{grid.name}")
            for name, outcome in solved.outcomes.items()
            for grid in _limits(outcome)
        ]
        return workbook(solved.result, _shared(solved), limits)
    typed = solved.case.typed
    instance = solved.instance
    decided = [grids.grid_of(typed, instance, v) for v in grids.decisions(typed, instance.store)]
    return workbook(solved.result, decided, _limits(solved))


def page(solved: Solved) -> str:
    if not solved.outcomes:
        from spec_compiler.reports.html import plan_report

        return plan_report(solved.case.typed, solved.instance, solved.matrices, solved.result)
    from spec_compiler.reports.html.hedge import hedge_report

    return hedge_report(solved.case.program, solved.result, _shared(solved))


def _limits(solved: Solved) -> list[Grid]:
    store = solved.instance.store
    return [grids.limit_grid(store, name, usage) for name, usage in solved.result.usage.items()]


def _shared(solved: Solved) -> list[Grid]:
    hedge = solved.result.hedge or {}
    first = next(iter(solved.outcomes.values()))
    selection = Selection(tuple(hedge["shared"]), hedge["until"])
    return grids.chosen_grids(first.instance.store, selection)
