"""Special functions in exact numbers and balls, where python-flint's own will not do."""
