"""A given plan in a hedge: from the columns of each outcome to those of the joint model."""

from dataclasses import replace

import numpy as np

from spec_compiler.matrix.joint import Joint, Part
from spec_compiler.matrix.views import held_at
from spec_compiler.plans.matching import MatchedPlan
from spec_compiler.solving.context import Start
from spec_compiler.solving.modes.fix.fix import Fix


def held_jointly(fix: Fix, joint: Joint) -> MatchedPlan:
    """Match a plan in every outcome. Its entries are counted as in the first that has their var."""
    matches = [fix.match(part.matrix, part.store) for part in joint.parts]
    columns = np.zeros(joint.matrix.width, dtype=bool)
    listed = columns.copy()
    values = np.zeros(joint.matrix.width)
    counts: dict[str, dict[str, int]] = {}
    for match, places in zip(matches, joint.places, strict=True):
        columns[places] |= match.columns
        listed[places] |= match.listed
        values[places[match.columns]] = match.values[match.columns]
        for name, count in match.counts.items():
            counts.setdefault(name, count)
    return replace(
        matches[0],
        columns=columns,
        values=values,
        listed=listed,
        counts=counts,
        matches=max(match.matches for match in matches),
        remarks=tuple(dict.fromkeys(note for match in matches for note in match.remarks)),
        warnings=tuple(dict.fromkeys(note for match in matches for note in match.warnings)),
    )


def held_base(fix: Fix, joint: Joint, base: Part) -> Part:
    """Hold the plan in a base scenario that is none of the outcomes, as no joint column is its."""
    if base in joint.parts:
        return base
    match = fix.match(base.matrix, base.store)
    values = np.clip(match.values, base.matrix.lower, base.matrix.upper)
    return replace(base, matrix=held_at(base.matrix, match.columns, values))


def shared_start(joint: Joint, start: Start | None) -> Start | None:
    """Keep the shared decisions of a start for the first outcome. The others must adapt anew."""
    if start is None:
        return None
    is_shared = start.columns & joint.parts[0].shared
    places = joint.places[0][is_shared]
    columns = np.zeros(joint.matrix.width, dtype=bool)
    values = np.zeros(joint.matrix.width)
    columns[places] = True
    values[places] = start.values[is_shared]
    return Start(columns, values)
