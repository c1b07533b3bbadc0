"""The functions and imports that a generated module may hold, each with those that it uses.

Their text is in templates/helpers.py.j2 and templates/numbers.py.j2.
"""

HELPERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("math", "bisect", "defaultdict"), ()),
    **dict.fromkeys(("entry", "period_at", "between", "require", "Computed", "if_known"), ()),
    "group": ("defaultdict",),
    "shift": ("period_at",),
    "noise": (),
    "equal": ("noise",),
    **dict.fromkeys(("differs", "below", "at_most", "above", "at_least", "row"), ("equal",)),
    "Levels": ("equal", "bisect"),
    "total": ("noise", "math"),
    "snapped": ("noise", "math"),
    **dict.fromkeys(("whole", "floor", "ceil"), ("snapped",)),
    "rounded": ("floor",),
    "all_whole": ("whole",),
    "mean": ("total",),
    "pvariance": ("mean",),
    "variance": ("mean",),
    "pstdev": ("pvariance",),
    "stdev": ("variance",),
    "cv": ("stdev",),
}


def with_needs(name: str) -> set[str]:
    return {name}.union(*map(with_needs, HELPERS[name]))
