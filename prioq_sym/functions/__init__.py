"""One record for each special function."""
