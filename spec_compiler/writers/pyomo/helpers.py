"""The functions and imports that a generated module may hold, each with those that it uses.

Their text is in templates/helpers.py.j2 and templates/numbers.py.j2, or for a built-in function
in its entry under functions/.
"""

from textwrap import dedent

from spec_compiler.functions import FUNCTIONS, REDUCTIONS

_OF_FUNCTIONS = [entry.python for entry in FUNCTIONS.values() if entry.python.source]
_OF_REDUCTIONS = [entry.python for entry in REDUCTIONS.values() if entry.python.source]

HELPERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("math", "bisect", "defaultdict"), ()),
    **dict.fromkeys(("entry", "period_at", "between", "require", "Computed", "if_known"), ()),
    **dict.fromkeys(("during", "date_place", "Recurrence", "even_if_empty"), ()),
    "group": ("defaultdict",),
    "shift": ("period_at",),
    "noise": (),
    "equal": ("noise",),
    **dict.fromkeys(("differs", "below", "at_most", "above", "at_least", "row"), ("equal",)),
    "Levels": ("equal", "bisect"),
    "total": ("noise", "math"),
    "snapped": ("noise", "math"),
    "whole": ("snapped",),
    "all_whole": ("whole",),
    **{form.name: form.needs for form in _OF_FUNCTIONS + _OF_REDUCTIONS},
}


def with_needs(name: str) -> set[str]:
    return {name}.union(*map(with_needs, HELPERS[name]))


def function_helpers() -> list[tuple[str, str]]:
    """The name and source of each built-in function's helper, after the helpers that it uses."""
    return [
        (form.name, dedent(form.source).strip())
        for forms in (_OF_FUNCTIONS, _OF_REDUCTIONS)
        for form in sorted(forms, key=lambda form: len(with_needs(form.name)))
    ]
