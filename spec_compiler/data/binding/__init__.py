"""From a table's rows to the members of a set and the entries of a param."""
