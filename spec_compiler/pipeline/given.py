"""Reading the plans that `--start` and `--fix` give to a case."""

from typing import TYPE_CHECKING

from spec_compiler.matrix.choice import Choice
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case

if TYPE_CHECKING:
    from spec_compiler.solving.modes.fix.fix import Fix
    from spec_compiler.solving.modes.fix.given import GivenPlan


def start_of(case: Case, options: SolveOptions) -> "GivenPlan | None":
    """Read the plan to start from, if there is one."""
    if options.start is None:
        return None
    from spec_compiler.reports.given import read_given

    return read_given(options.start, case.core)


def fix_of(case: Case, options: SolveOptions) -> "Fix | None":
    """Read the plan to fix, if there is one, and refuse it if it has none of what is chosen."""
    if options.fix is None:
        return None
    from spec_compiler.reports.given import read_given
    from spec_compiler.solving.modes.fix.fix import Fix

    choice = Choice.of(options.fixed, case.core)
    fix = Fix(read_given(options.fix, case.core), choice)
    fix.check(case.core)
    return fix
