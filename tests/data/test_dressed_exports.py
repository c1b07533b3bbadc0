"""Clean tables are read in silence. As exports, they give the same numbers or say why not.

`python -m tests.data.test_dressed_exports FIRST END` tries more seeds, and counts the outcomes.
"""

import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest

import spec_compiler
from spec_compiler.api.spec import case_of
from spec_compiler.reports import inputs
from tests.data import dressing
from tests.support import Project

_MOST_HINTS = 8  # that one file may need


def read(project, clean, text, clauses, option=""):
    """Give whether the clean table's members and numbers were read, and the warnings and errors."""
    path = project.folder / project.spec(option + dressing.spec(clean, clauses), t=text.encode())
    instance = case_of(spec_compiler.load(path), None, None, None).instance
    try:
        instance.work(instance.static_data)
    except spec_compiler.SpecError as fault:
        return False, [said for said in fault.diagnostics if said.severity != "note"]
    items, weeks, qty = inputs.described(instance, inputs.selected(instance, None), everything=True)
    is_right = (
        {(item, week): value for item, week, value in qty.entries}
        == {key: float(value) for key, value in clean.amounts.items()}
        and {item for (item,) in items.entries} == {item for item, _ in clean.amounts}
        and [week for (week,) in weeks.entries] == clean.weeks
    )
    return is_right, [said for said in instance.store.notes if said.severity != "note"]


def clean_outcome(project, seed):
    clean = dressing.clean_table(seed)
    is_right, said = read(project, clean, dressing.plain(clean).text, [])
    return "FALSE ALARM" if said else "quiet" if is_right else "WRONG"


def dressed_outcome(project, seed):
    """Read an export, and follow the hints until nothing is said."""
    clean = dressing.clean_table(seed)
    export = dressing.dressed(clean, seed)
    clauses = [*export.clauses]
    option = ""
    for hints in range(_MOST_HINTS):
        is_right, said = read(project, clean, export.text, clauses, option)
        if not said:
            return "WRONG" if not is_right else "right after the hints" if hints else "right"
        words = " ".join(f"{one.message} {one.hint}" for one in said)
        if "option decimal" in words:
            option = f'option decimal = "{export.dress["locale"][2]}"'
            continue
        if not any(cause in words for cause in export.causes):
            return "RIGHT BUT TOLD" if is_right else "NO CAUSE NAMED"
        advised = (re.search(r"add `(.+?)` to `table t`", one.hint or "") for one in said)
        if (clause := next((match[1] for match in advised if match), None)) is None:
            return "NO CLAUSE GIVEN"
        clauses.append(clause)
    return "HINTS DO NOT HELP"


def failures(outcome, project, seeds):
    outcomes = {seed: outcome(project, seed) for seed in seeds}
    return {seed: result for seed, result in outcomes.items() if result.isupper()}


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 150), marks=pytest.mark.slow)])
def test_clean_tables_give_no_warning(project, seeds):
    assert failures(clean_outcome, project, seeds) == {}


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 150), marks=pytest.mark.slow)])
def test_exports_give_the_clean_numbers_or_name_the_cause(project, seeds):
    assert failures(dressed_outcome, project, seeds) == {}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for outcome in (clean_outcome, dressed_outcome):
            seeds = range(*map(int, sys.argv[1:]))
            results = {seed: outcome(Project(Path(folder)), seed) for seed in seeds}
            print(dict(Counter(results.values())))
            print({seed: result for seed, result in results.items() if result.isupper()})
