"""Solving a two-stage model over several outcomes."""
