"""Holding decisions at the values of a given plan."""
