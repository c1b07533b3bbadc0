"""The report of a hedge: what is shared, and then its outcomes side by side."""

from collections.abc import Sequence

from spec_compiler.ir.model import Program
from spec_compiler.plans.reading import read_plan
from spec_compiler.reports.alterations import alterations
from spec_compiler.reports.comparison import row_of
from spec_compiler.reports.grids import Grid
from spec_compiler.reports.hedge_text import outcome_table, sentences
from spec_compiler.reports.html import page, study
from spec_compiler.reports.html.columns import Payload
from spec_compiler.reports.html.grids import card_of
from spec_compiler.reports.notices import notices_of
from spec_compiler.reports.terminal import measure_words
from spec_compiler.reports.wording import heading
from spec_compiler.results.result import Result


def hedge_report(program: Program, result: Result, shared: Sequence[Grid]) -> str:
    payload, unit = Payload(), result.figures[result.objective_name or ""].unit
    cases = {
        name: study.Described(
            program.scenarios[name].doc, alterations(program, name, {}), read_plan(own)
        )
        for name, own in result.outcomes.items()
    }
    headers, rows = outcome_table(result)
    for row in rows:
        row[1] = None if row[1] is None else 100 * row[1]
    units = (None, "%", unit, unit, unit)
    columns = [
        study.table_column(heading(header), [row[at] for row in rows], units[at])
        for at, header in enumerate(headers)
    ]
    compared = [row_of(name, outcome) for name, outcome in result.outcomes.items()]
    return page.render(
        "hedge.html",
        payload,
        study.STYLES,
        (*study.SCRIPTS, "grid.js"),
        **study.side_by_side(compared, cases, notices_of(result), payload),
        name=program.name,
        doc=program.doc,
        result=result,
        unit=unit,
        measure=measure_words(result),
        sentences=[*sentences(result)],
        outcomes=payload.table(columns),
        single=[grid for grid in shared if not grid.axes],
        shared=[card_of(grid, "Shared", payload) for grid in shared if grid.axes],
    )
