"""Good plans for large models, by a search that follows the model's own sets and periods."""
