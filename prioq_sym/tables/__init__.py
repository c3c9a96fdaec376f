"""Tables: sweep a quantity over a grid, write the result, and audit tables from elsewhere."""
