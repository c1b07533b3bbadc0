"""Reading the plans that `--start` and `--fix` give to a case."""

from typing import TYPE_CHECKING

from spec_compiler.matrix.selection import Selection
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.case import Case

if TYPE_CHECKING:
    from spec_compiler.plans.saved import SavedPlan
    from spec_compiler.solving.modes.fix.fix import Fix


def start_of(case: Case, options: SolveOptions) -> "SavedPlan | None":
    """Read the plan to start from, if there is one."""
    if options.start is None:
        return None
    from spec_compiler.plans.reading import read_plan

    return read_plan(options.start, case.core)


def fix_of(case: Case, options: SolveOptions) -> "Fix | None":
    """Read the plan to fix, if there is one, and refuse it if it has none of what is chosen."""
    if options.fix is None:
        return None
    from spec_compiler.plans.reading import read_plan
    from spec_compiler.solving.modes.fix.fix import Fix

    selection = Selection.of(options.fixed, case.core)
    fix = Fix(read_plan(options.fix, case.core), selection)
    fix.check(case.core)
    return fix
