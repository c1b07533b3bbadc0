"""What a solve gives its caller: figures under the spec's own names."""
