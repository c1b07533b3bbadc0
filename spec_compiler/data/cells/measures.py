"""The units and currencies that exports name, and whether two of them can be the same."""

import re
from typing import NamedTuple

from spec_compiler.ir.units import TIME_UNITS

# For each kind of thing, its units: each with its usual symbol first, and its other spellings.
_SPELLINGS = {
    "money": "eur euro euros €, usd us$, gbp £, jpy yen, cny rmb yuan, inr ₹, chf, cad c$, aud a$, "
    "nzd, sek, nok, dkk, pln zł, czk kč, huf, ron, brl r$, mxn, zar, krw ₩, sgd, hkd, thb, aed, "
    "keur teur k€, meur m€, kusd k$, musd m$, kgbp k£, cent cents",
    "mass": "kg kgs kgm kilo kilos kilogram kilograms, g gr gram grams, mg, "
    "t to mt tne ton tons tonne tonnes tonnen, kt, lb lbs, oz",
    "volume": "l ltr litre litres liter liters, ml, cl, hl, m3 m³ cbm, gal gallon gallons, bbl",
    "length": "m mtr metre metres meter meters, mm, cm, km, ft feet, mi mile miles",
    "count": "pc pcs pce piece pieces ea each st stk stück unit units, dozen doz dz, "
    "case cases cs box boxes bx carton cartons ctn, pack packs pk, pallet pallets pal plt",
    "energy": "wh, kwh, mwh, gwh, gj",
    "power": "kw, mw, gw",
}
# Signs that several currencies share.
_SHARED = {
    "$": "usd cad aud nzd mxn sgd hkd brl",
    "dollar": "usd cad aud nzd sgd hkd",
    "dollars": "usd cad aud nzd sgd hkd",
    "¥": "jpy cny",
}
# The kinds in which an amount of goods is given.
GOODS = ("mass", "volume", "length", "count")


class Measure(NamedTuple):
    """A unit or a currency, as the kind of thing that it measures and the units that it may be."""

    kind: str
    symbols: frozenset[str]

    def fits(self, other: "Measure") -> bool:
        return not self.symbols.isdisjoint(other.symbols)


_MEASURES = {
    **{
        word: Measure(kind, frozenset(spellings.split()[:1]))
        for kind, units in _SPELLINGS.items()
        for spellings in units.split(",")
        for word in spellings.split()
    },
    **{sign: Measure("money", frozenset(codes.split())) for sign, codes in _SHARED.items()},
    **{word: Measure("time", frozenset([unit])) for word, unit in TIME_UNITS.items()},
}


def measure(word: str) -> Measure | None:
    return _MEASURES.get(word.casefold().strip(" .[]()"))


class Rate(NamedTuple):
    """The known measures of a unit such as `eur/kg`, above its line and below it."""

    above: list[Measure]
    below: list[Measure]

    @staticmethod
    def of(text: str | None) -> "Rate":
        above, *below = re.split(r"(?i)/|\b(?:per|pro|je)\b", (text or "").replace("^3", "3"))
        return Rate(_measures_in(above), _measures_in("*".join(below)))

    @property
    def measures(self) -> list[Measure]:
        return [*self.above, *self.below]


def _measures_in(text: str) -> list[Measure]:
    return [known for word in text.split("*") if (known := measure(word))]


def contradicts(stated: Rate, declared: Rate) -> bool:
    """Whether a file's unit names another unit of some kind than the declared one does.

    A file often leaves a part out, as in `EUR` or `kg` over a price in `eur/kg`.
    """
    if not stated.below:
        return _clash(stated.above, declared.above) or _clash(
            [own for own in stated.above if own.kind != "time" and not _kin(own, declared.above)],
            declared.below,
        )
    return _clash(stated.above, declared.above) or _clash(stated.below, declared.below)


def _kin(own: Measure, others: list[Measure]) -> list[Measure]:
    return [other for other in others if other.kind == own.kind]


def _clash(stated: list[Measure], declared: list[Measure]) -> bool:
    return any((kin := _kin(own, declared)) and not any(map(own.fits, kin)) for own in stated)


def names_unit(text: str, unit: str) -> bool:
    """Whether a text beside a number is the declared unit, or that unit without its `/...`."""
    if text.casefold().replace(" ", "") in (unit.casefold(), unit.casefold().partition("/")[0]):
        return True
    stated = Rate.of(text)
    declared = Rate.of(unit)
    if len(stated.above) != 1 or len(declared.above) != 1 or re.search(r"[*^]", unit + text):
        return False
    has_line = re.search(r"(?i)/|\b(per|pro|je)\b", text) is not None
    fits_below = bool(stated.below) and any(map(stated.below[0].fits, declared.below))
    return stated.above[0].fits(declared.above[0]) and (fits_below or not has_line)
