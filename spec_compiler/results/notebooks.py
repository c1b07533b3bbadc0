"""What the objects of the Python API need in a notebook."""

from html import escape
from importlib import import_module
from typing import Any

import polars as pl


def preformatted(text: str) -> str:
    """The two classes keep Jupyter's MathJax from reading `$` as mathematics."""
    return f'<pre class="tex2jax_ignore mathjax_ignore">{escape(text)}</pre>'


def as_pandas(frame: pl.DataFrame) -> Any:
    columns = {column.name: column.to_numpy() for column in frame.get_columns()}
    return import_module("pandas").DataFrame(columns)
