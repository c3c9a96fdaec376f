"""The numerics of chains and transforms."""
