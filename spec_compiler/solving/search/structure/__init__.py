"""What the search reads from a matrix: its axes, blocks, setups, balances and networks."""
