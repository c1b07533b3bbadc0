"""Saved plans: writing their tables, reading them back, matching them to a model, and diffs."""
