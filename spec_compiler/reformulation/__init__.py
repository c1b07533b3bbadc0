"""The tools that constructs and lowering use to write vars and rows: a builder, and big-Ms."""
