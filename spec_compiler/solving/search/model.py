"""What `modes/fix/rounding.py` imports from the search."""

from spec_compiler.solving.sparse import by_row, with_columns, with_terms

__all__ = ["by_row", "with_columns", "with_terms"]
