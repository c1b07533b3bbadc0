"""Solving a model block by block, for the steps that price and join blocks."""
