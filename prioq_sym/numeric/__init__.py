"""Exact inputs in, correctly rounded digits out."""
