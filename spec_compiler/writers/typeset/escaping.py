"""Users' text as text, in each format's prose and in its mathematics."""

import re
import unicodedata

_LATEX = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "“": r"\textquotedblleft{}",
    "”": r"\textquotedblright{}",
}
# Markdown is read before its mathematics, and GitHub runs no commands inside \text. So these
# signs are set outside it, under names that mean nothing to Markdown or HTML.
_MARKDOWN_MATH = {
    **{sign: f"\\{sign}" for sign in "#$%&_"},
    "\\": r"\backslash",
    "{": r"\lbrace",
    "}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "^": r"\hat{\ }",
    "`": r"\grave{\ }",
    "~": r"\sim",
    "*": r"\ast",
    "<": r"\lt",
    ">": r"\gt",
    "|": r"\vert",
}
_MATH_SIGN = re.compile(f"([{re.escape(''.join(_MARKDOWN_MATH))}])")
_LONGEST_WORD = 14


def printable(text: str) -> str:
    """On one line, and with no control characters."""
    return "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", text))


def latex_text(text: str) -> str:
    """A line may break inside a long word, so that no name runs out of its column."""
    words = []
    for word in printable(text).split(" "):
        pieces = [word]
        if len(word) > _LONGEST_WORD:
            pieces = re.findall(rf"[^_./]{{1,{_LONGEST_WORD}}}[_./]?|.", word)
        words.append(r"\allowbreak{}".join(map(_latex, pieces)))
    return " ".join(words)


def latex_math(text: str, face: str) -> str:
    return rf"\{face}{{{_latex(printable(text))}}}"


def _latex(text: str) -> str:
    escaped = "".join(
        _LATEX.get(c, c if ord(c) < 0x100 else rf"\glyph{{{c}}}{{{ord(c):04X}}}") for c in text
    )
    return re.sub(r"([-,'])(?=\1)", r"\1{}", escaped)  # or the font joins the two


def markdown_text(text: str) -> str:
    escaped = re.sub(r"[\\`*\[\]|~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text).strip())
    for sign, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        escaped = escaped.replace(sign, entity)
    # GitHub finds mathematics after it has read escapes, and documents this way round that.
    escaped = escaped.replace("$", "<span>\\$</span>")
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", escaped)  # or it starts a list


def markdown_math(text: str, face: str) -> str:
    return "".join(
        f"{{{_MARKDOWN_MATH[piece]}}}" if piece in _MARKDOWN_MATH else rf"\{face}{{{piece}}}"
        for piece in _MATH_SIGN.split(printable(text))
        if piece
    )
