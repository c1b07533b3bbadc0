"""A model as a paper would print it, in LaTeX or Markdown."""

from spec_compiler.writers.typeset.rendering import typeset

__all__ = ["typeset"]
