"""From a file, a database or a frame to a `Table`, whatever its format."""
