"""What follows a solve: why there is no plan, and what its limits are worth."""
