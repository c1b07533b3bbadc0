"""The neighbourhoods of fix and optimise: their kinds, their scores, and which comes next."""
