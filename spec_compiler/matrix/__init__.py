"""One MILP as arrays, and views of it: fixed, relaxed, scaled and cut by index."""
