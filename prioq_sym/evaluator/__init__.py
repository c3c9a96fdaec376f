"""From a SymPy tree to a Result."""
