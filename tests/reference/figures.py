"""Reading the figures of a compiler's result, and comparing them with the interpreter's."""

from fractions import Fraction

from tests.reference.constructs import CONSTRUCTS
from tests.reference.values import exact, label_of

TOLERANCE = 2e-6


class Disagreement(Exception):
    pass


def figures_of(result):
    """Every reported entry, by its full name and its key."""
    figures = {}
    for prefix, own in [("", result), *((f"{n}.", c) for n, c in (result.centres or {}).items())]:
        figures |= {prefix + name: {(): value} for name, value in own.scalars.items()}
        for name, table in own.tables.items():
            figures[prefix + name] = {tuple(row["index"]): row["value"] for row in table}
    return figures


def chooser_of(figures):
    """Makes the choices of a reported plan."""
    return lambda name, key, *_: rational(figures.get(name, {}).get(key, 0))


def rational(number):
    """The simplest fraction that a solver's value may stand for."""
    for digits in range(7):
        near = Fraction(number).limit_denominator(10**digits)
        if abs(near - number) <= TOLERANCE / 2:
            break
    return exact(near)


def shown(value):
    return float(value) if isinstance(value, Fraction) else value


def same(what, reported, meant):
    if reported is None or meant is None or isinstance(reported, str) or isinstance(meant, str):
        agree = reported == meant
    else:
        agree = abs(reported - meant) <= 5 * TOLERANCE * max(1, abs(meant))
    if not agree:
        raise Disagreement(f"{what} is {reported!r}, but should be {shown(meant)!r}")


def no_worse(what, reported, best, sign):
    """Holds a claimed optimum to the best plan tried, if any. `sign` is 1 where more is better."""
    if best is not None and (reported is None or sign * (best - reported) > TOLERANCE):
        raise Disagreement(f"{what} is {shown(reported)}, but a plan is worth {shown(best)}")


def same_figures(world, figures):
    """Holds each reported var, let, KPI, objective and construct to its value in the world."""
    for declared in world.model.declarations.values():
        if declared.kind in ("var", "let", "kpi", "objective", *CONSTRUCTS):
            parts = [name for name in figures if name.rpartition(".")[0] == declared.name]
            for name in (declared.name, *(part for part in parts if _is_part(world, part))):
                _same_entries(name, figures.get(name, {}), world.entries(name))


def _is_part(world, name):
    """A core spec also reports the helpers that lowering made, which have no meaning here."""
    try:
        return name not in world.model.declarations and bool(world.entries(name))
    except KeyError:
        return False


def _same_entries(name, reported, meant):
    for key in reported.keys() | meant.keys():
        same(f"{name}{list(key)}", reported.get(key, 0), label_of(meant.get(key, "absent")))
