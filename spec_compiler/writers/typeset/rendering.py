"""A document as text, in either format."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from spec_compiler.diagnostics.bugs import compiling
from spec_compiler.ir.model import Model
from spec_compiler.limits import Limits
from spec_compiler.lowering.lower import lower
from spec_compiler.writers.typeset import boxes, escaping
from spec_compiler.writers.typeset.notation import Prose
from spec_compiler.writers.typeset.outline import Equation, outline
from spec_compiler.writers.typeset.symbols import MathText

_KEPT_LINES = 6


@dataclass(frozen=True)
class _Format:
    template: str
    text: Callable[[str], str]
    math_text: MathText
    inline: Callable[[boxes.Math, float], str]


def _latex_inline(row: boxes.Math, room: float) -> str:
    return " ".join(f"${boxes.tex(line)}$" for line in boxes.lines(row, room - 0.5, 0))


def _markdown_inline(row: boxes.Math, room: float) -> str:
    """A browser breaks it by itself. An underscore between spaces cannot start emphasis."""
    return f"${boxes.tex(row)}$".replace("_{", " _ {")


_FORMATS = {
    "latex": _Format("paper.tex.j2", escaping.latex_text, escaping.latex_math, _latex_inline),
    "markdown": _Format(
        "paper.md.j2", escaping.markdown_text, escaping.markdown_math, _markdown_inline
    ),
}


def typeset(typed: Model, limits: Limits, to: str) -> str:
    """One scenario, printed from the same core IR that is solved."""
    form = _FORMATS[to]
    # Jinja's own delimiters are everywhere in TeX.
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=StrictUndefined,
        variable_start_string="<<",
        variable_end_string=">>",
        trim_blocks=True,
        block_start_string="<@",
        block_end_string="@>",
        comment_start_string="<#",
        comment_end_string="#>",
        keep_trailing_newline=True,
    )
    environment.filters.update(
        text=form.text, inline=form.inline, prose=partial(_prose, form), aligned=_aligned
    )
    with compiling(typed.name, typed.span):
        document = outline(typed, lower(typed, limits), form.math_text)
        return environment.get_template(form.template).render(document=document)


def _prose(form: _Format, runs: Prose, room: float) -> str:
    whole = ""
    for run in filter(None, runs):
        whole += "" if run in (";", ".") else " "
        whole += form.text(run) if isinstance(run, str) else form.inline(run, room)
    return whole.strip()


def _aligned(equation: Equation, keep: str = "") -> str:
    """The `{}` makes a sign that starts a continued line a binary one.

    `keep` forbids a page break between two lines, which only a long equation may have.
    """
    first, *others = map(boxes.tex, equation.lines)
    lead = r"\mathopen{} " if first.startswith("-") else ""  # and this keeps a first one unary
    continued = (r"\qquad {} " + line.removeprefix(r"\qquad ") for line in others)
    joint = f" \\\\{keep * (len(others) < _KEPT_LINES)}\n"
    return joint.join(f"& {line}" for line in (lead + first, *continued))
