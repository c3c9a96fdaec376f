"""The M/M/1 queue, with or without an N-policy."""
