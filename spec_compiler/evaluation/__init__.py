"""Sets, params and joins, worked out on columns."""
