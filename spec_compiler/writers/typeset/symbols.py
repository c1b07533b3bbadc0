"""A symbol for each name: itself if it is short, and otherwise an abbreviation of its own.

A part, such as `inventory.backlog`, is a superscript on its statement's symbol. Centres may reuse
each other's symbols, so one from another centre carries that centre's name.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import count

from spec_compiler.functions import RESERVED_SYMBOLS
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import descendants
from spec_compiler.writers.typeset.boxes import SCRIPT, Box, text_width

# Sets a user's text in mathematics, in a face such as "text" or "textit".
MathText = Callable[[str, str], str]

_SHORT, _SHORT_PART, _SHORT_CENTRE = 6, 7, 12
_FUNCTIONS = (*RESERVED_SYMBOLS, "pow")  # a power that is too wide is set as `pow(a, b)`
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True))


def abbreviations(names: Iterable[str], taken: Iterable[str], short: int) -> dict[str, str]:
    """Names of up to `short` letters choose first, so that they keep themselves."""
    used, chosen = set(taken), {}
    for name in sorted(dict.fromkeys(names), key=lambda name: not _is_short(name, short)):
        chosen[name] = next(s for s in _candidates(name, short) if s not in used)
        used.add(chosen[name])
    return chosen


def _is_short(name: str, short: int) -> bool:
    return len(name) <= short and name.isalnum()


def _candidates(name: str, short: int) -> Iterator[str]:
    if _is_short(name, short):
        yield name
    spaced = "".join(f" {b}" if a.islower() and b.isupper() else b for a, b in _neighbours(name))
    first, *others = re.findall(r"[^\W_]+", spaced)[:4] or ["x"]
    if others:
        initials = "".join(other[0] for other in others)
        forms = [first[:size] + initials for size in (1, 2, 3, 4)]
        forms += [first[:2] + initials + others[-1][1:size] for size in (2, 3)]
    else:
        syllable = re.match(r"(?i)[^aeiouy]*[aeiouy]+([^aeiouy])(?:(?!\1)[^aeiouy])?", first)
        sizes = (min(max(syllable.end(), 3), _SHORT) if syllable else 4, 4, 5, 6, 3)
        forms = [first[:size] for size in sizes]
    yield from forms
    yield from (f"{forms[0]}{number}" for number in count(2))


def _neighbours(name: str) -> Iterator[tuple[str, str]]:
    return zip(f" {name}", name, strict=False)


def local_name(found: d.Declaration) -> str:
    return found.name.removeprefix(f"{found.centre}.") if found.centre else found.name


class Symbols:
    def __init__(self, model: Model, text: MathText) -> None:
        self.model, self.text = model, text
        nodes = (node for found in model.declarations for node in descendants(found))
        indices = (node.name for node in nodes if type(node) is x.Index)
        self._indices = abbreviations(indices, (), _SHORT)
        self._centres = abbreviations((c.name for c in model.centres), (), _SHORT_CENTRE)
        parts: dict[str | None, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for found in model.declarations:
            if isinstance(found, d.Set | d.Param | d.Var | d.Let | d.Kpi | d.Objective):
                head, _, part = local_name(found).partition(".")
                parts[found.centre][head] += [part] if part else []
        taken = [*self._indices.values(), *_FUNCTIONS]
        self._heads: dict[str | None, dict[str, str]] = {}
        self._heads[None] = abbreviations(parts[None], taken, _SHORT)
        taken += self._heads[None].values()
        for centre in model.centres:
            self._heads[centre.name] = abbreviations(parts[centre.name], taken, _SHORT)
        self._parts = {
            (centre, head): abbreviations(part_names, (), _SHORT_PART)
            for centre, heads in parts.items()
            for head, part_names in heads.items()
        }

    def index(self, name: str) -> Box:
        letters = self._indices[name]
        if numbered := re.fullmatch(r"(\D)([0-9]+)", letters):
            stem = self._letters(numbered[1], "it")
            return Box(f"{stem}_{{{numbered[2]}}}", text_width(letters) + 0.1)
        return Box(self._letters(letters, "it"), text_width(letters) + 0.05)

    def of(self, name: str, seen_from: str | None, subscript: Box | None = None) -> Box:
        """Sets are upright, and all else is italic."""
        found = self.model.named[name]
        head, _, part = local_name(found).partition(".")
        letters = self._heads[found.centre][head]
        marks = [self._parts[found.centre, head][part]] if part else []
        if found.centre is not None and found.centre != seen_from:
            marks.append(f"({self._centres[found.centre]})")
        symbol = self._letters(letters, "rm" if isinstance(found, d.Set) else "it")
        scripts = SCRIPT * text_width(" ".join(marks))
        if marks:
            symbol += f"^{{{self.text(' '.join(marks), 'text')}}}"
        if subscript:
            symbol += f"_{{{subscript.tex}}}"
            scripts = max(scripts, subscript.width)
        return Box(symbol, text_width(letters) + scripts + 0.1)

    def _letters(self, letters: str, face: str) -> str:
        if letters in _GREEK:
            return f"\\{_GREEK[letters]}"
        if not letters.isascii():
            return self.text(letters, f"text{face}")
        return letters if len(letters) == 1 and face == "it" else rf"\math{face}{{{letters}}}"
