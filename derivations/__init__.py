"""The catalogue: each paper's results as claims."""
