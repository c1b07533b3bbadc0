"""The cells of a table as texts, keys and numbers."""
