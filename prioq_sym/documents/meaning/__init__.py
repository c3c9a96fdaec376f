"""What the formulas of a manuscript mean: its steps, its notation, and what is in force at each step."""
