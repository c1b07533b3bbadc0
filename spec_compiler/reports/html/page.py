"""The shell of any report: one file with its styles, scripts and data, and no use of a network."""

import json
from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from spec_compiler.reports import wording
from spec_compiler.reports.html.columns import Payload

_TEMPLATES = Path(__file__).parent / "templates"
_SHARED_SCRIPTS = ("page.js", "tables.js", "charts.js")


def render(
    template: str,
    payload: Payload,
    styles: Sequence[str] = (),
    scripts: Sequence[str] = (),
    **context: Any,
) -> str:
    """`template` extends shell.html. `styles` and `scripts` name the files that it adds."""
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    code = [plotly, *map(_read, (*_SHARED_SCRIPTS, *scripts))]
    shell = {
        "now": wording.now_text(),
        "policy": _policy(code),
        "styles": [Markup(_read(name)) for name in ("page.css", *styles)],
        "scripts": [Markup(text) for text in code],
        "pieces": {key: _embedded(content) for key, content in payload.pieces.items()},
    }
    return _environment().get_template(template).render(shell | context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "heading": wording.heading,
        "number": wording.number,
        "percent": wording.percent,
        "unit": wording.unit_text,
    }
    return environment


def _read(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def _embedded(content: Any) -> Markup:
    """With no `<` left, no text can end the script element or open a comment in it."""
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


def _policy(scripts: Sequence[str]) -> str:
    """Only these very scripts run, and nothing is fetched. Plotly writes its styles inline."""
    hashes = " ".join(
        f"'sha256-{b64encode(sha256(s.encode()).digest()).decode()}'" for s in scripts
    )
    return (
        f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )
