"""The papers' closed forms as SymPy expressions, each in its paper's own symbols."""
