"""Random uses of `--fix` and `--hedge`."""

from fractions import Fraction

from tests.reference.case import Fix, Hedge
from tests.reference.decisions import Selection
from tests.reference.generator.draft import label_of
from tests.reference.generator.scenarios import NAMES, OUTCOME_CHANGES, scenario
from tests.reference.given_plans import HAND_MADE

_FORMS = (*[HAND_MADE] * 8, *["json"] * 4, *["result"] * 2, "folder", "workbook")
_PROBABILITIES = (
    ("1 / 2", "1 / 2"),
    ("0.2", "0.8"),
    ("2 / 3", "1 / 3"),
    ("1", "0"),
    ("0.5", "0.3", "0.2"),
)


def _selection(d, flag, decisions, *, may_be_all):
    """Some of the decisions, by their names, by a period, or both."""
    if may_be_all and d.chance(0.25):
        return Selection()
    chosen = d.random.sample(decisions, min(len(decisions), d.pick(1, 1, 2)))
    timed = [symbol for symbol in decisions if "W" in symbol.index.roots]
    until = None
    if timed and d.chance(0.7):
        chosen = list(dict.fromkeys([d.pick(*timed), *chosen[1:]]))
        until = label_of(d.pick(*d.sets["W"].labels))
        d.features.add(f"{flag} --until")
        if d.chance(0.35):
            return Selection(until=until)
    d.features.add(f"{flag} --only")
    return Selection(tuple(symbol.name for symbol in chosen), until)


def fix(d, decisions, scenarios):
    """A plan made by hand, or saved from `base` or one of the scenarios."""
    form = d.pick(*_FORMS)
    d.features |= {"--fix", f"--fix {form}"}
    if form == HAND_MADE:
        decisions = [symbol for symbol in decisions if "plain" in symbol.tags]
    selection = _selection(d, "--fix", decisions, may_be_all=True)
    return Fix(form, selection, d.pick("base", *scenarios), d.random.randrange(10**6))


def hedge(d):
    """Writes the outcomes, one of which may be the spec itself."""
    d.features.add("--hedge")
    probabilities = list(d.pick(*_PROBABILITIES))
    if d.chance(0.4):
        d.lines.append(f"option probability = {probabilities.pop()}")
    constraints = list(d.droppable)
    parent = None
    for name, probability in zip(NAMES, probabilities, strict=False):
        if parent is None:
            d.droppable = list(constraints)
        scenario(d, name, parent, OUTCOME_CHANGES, f"option probability = {probability}")
        parent = name if d.chance(0.3) else None
    worst = None
    if d.chance(0.4):
        d.features.add("--hedge --worst")
        worst = Fraction(d.pick("0.1", "1/3", "0.5", "0.75"))
    return Hedge(_selection(d, "--hedge", d.tagged("decision"), may_be_all=False), worst)
