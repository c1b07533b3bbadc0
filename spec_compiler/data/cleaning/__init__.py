"""A table's clauses, the rows that are no data, and the cells that are in doubt."""
